import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The project's root. This module runs as, or stands in for, its twin under build/. */
export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

const made: string[] = [];

/** A temporary folder holding these files. It is removed after the test file. */
export function folderWith(files: Record<string, string | Uint8Array> = {}): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'scopeflow-')));
  made.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Every file below a folder, hidden ones too, with forward slashes. */
export function filesBelow(folder: string): string[] {
  const entries = readdirSync(folder, { recursive: true }) as string[];
  return entries
    .filter((entry) => statSync(join(folder, entry)).isFile())
    .map((entry) => entry.replaceAll('\\', '/'))
    .sort();
}

export function removeFolders() {
  for (const folder of made.splice(0)) rmSync(folder, { recursive: true, force: true });
}
