import { createHash, randomUUID } from 'node:crypto';
import { readdirSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';

export const RECORD_FOLDER = '.scopeflow';

/** What tells an input from another of its name. One that is not there has only its path. */
export interface Input {
  readonly path: string;
  readonly size?: number;
  /** In ISO 8601. */
  readonly modified?: string;
  /** Of a folder: a hash of the names, sizes and times of its files. */
  readonly digest?: string;
}

/** Changes whenever a file does. */
export const stampOf = (stats: Stats): string =>
  `${stats.isDirectory() ? 'folder' : stats.size}@${Math.floor(stats.mtimeMs)}`;

/** Changes whenever a file below a folder does, but not when the folder moves. Links to folders are not followed. */
export function folderStampOf(top: string): string {
  const hash = createHash('sha256');
  const visit = (folder: string, prefix: string): void => {
    for (const entry of readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = join(folder, entry.name);
      const stats = entry.isDirectory() ? undefined : statSync(path, { throwIfNoEntry: false });
      if (stats) hash.update(`${prefix}${entry.name}\0${stampOf(stats)}\0`);
      else if (entry.isDirectory() && entry.name !== RECORD_FOLDER) visit(path, `${prefix}${entry.name}/`);
    }
  };
  try {
    visit(top, '');
  } catch {
    // What cannot be read has no stamp that could be met again. Its reader will say why.
    return randomUUID();
  }
  return hash.digest('hex').slice(0, 32);
}

export function inputAt(path: string): Input {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) return { path, digest: folderStampOf(path) };
    return { path, size: stats.size, modified: new Date(Math.floor(stats.mtimeMs)).toISOString() };
  } catch {
    return { path };
  }
}

export const isPresent = ({ size, digest }: Input): boolean => size !== undefined || digest !== undefined;

export const isSameInput = (a: Input, b: Input): boolean =>
  a.size === b.size && a.modified === b.modified && a.digest === b.digest;
