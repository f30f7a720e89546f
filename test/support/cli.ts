import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './folders.js';

export const CLI = join(ROOT, 'dist', 'cli.js');

const PROGRESS_LINE = /^.*: \d+%(, .* left)?\n/gm;

/** Runs the built command line in a folder. Progress is left out, as it depends on the machine's speed. */
export function scopeflow(folder: string, ...words: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...words], {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  return { status, stdout, stderr: stderr.replace(PROGRESS_LINE, '') };
}
