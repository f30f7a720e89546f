import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './folders.js';

export const CLI = join(ROOT, 'dist', 'cli.js');

/** Runs the built command line in a folder. */
export function scopeflow(folder: string, ...words: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...words], {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  return { status, stdout, stderr };
}
