import { createHash, randomUUID } from 'node:crypto';
import { readdirSync, readFileSync, renameSync, type Stats, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

export const RECORD_FOLDER = '.scopeflow';

/** What a run notes of a file it wrote. Each file has a record of its own, so runs that share a folder cannot clash. */
export interface ResultRecord {
  readonly scopeflowRecord: 1;
  /** The result's size and time of modification. While it replaces an earlier result, that one's is listed too. */
  readonly stamps: readonly string[];
  readonly build: string;
  readonly graph: string;
  readonly node: string;
  readonly fingerprint: string;
  readonly inputs: readonly string[];
}

/** Changes whenever a file does. */
export const stampOf = (stats: Stats): string =>
  `${stats.isDirectory() ? 'folder' : stats.size}@${Math.floor(stats.mtimeMs)}`;

/** Changes whenever a file below a folder does. Links to folders are not followed. */
export function folderStampOf(top: string): string {
  const hash = createHash('sha256');
  const visit = (folder: string): void => {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      const stats = entry.isDirectory() ? undefined : statSync(path, { throwIfNoEntry: false });
      if (stats) hash.update(`${path}\0${stampOf(stats)}\0`);
      else if (entry.isDirectory() && entry.name !== RECORD_FOLDER) visit(path);
    }
  };
  try {
    visit(top);
  } catch {
    // What cannot be read has no stamp that could be met again. Its reader will say why.
    return randomUUID();
  }
  return hash.digest('hex');
}

const recordPath = (result: string): string => join(dirname(result), RECORD_FOLDER, `${basename(result)}.json`);

/** Whether a run wrote this file, and nothing has changed it since. A record that cannot be read vouches for nothing. */
export function isRecorded(result: string, stats: Stats): boolean {
  try {
    return (JSON.parse(readFileSync(recordPath(result), 'utf8')) as ResultRecord).stamps.includes(stampOf(stats));
  } catch {
    return false;
  }
}

/** `scratch` is an unused path below the folder of records: the record, like the result, appears whole or not at all. */
export function writeRecord(result: string, record: ResultRecord, scratch: string): void {
  writeFileSync(scratch, `${JSON.stringify(record)}\n`);
  renameSync(scratch, recordPath(result));
}
