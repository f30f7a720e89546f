import { closeSync, openSync, readFileSync, renameSync, rmSync, type Stats, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from '../errors.js';
import { asProvenance, type Provenance } from '../provenance/provenance.js';
import { RECORD_FOLDER, stampOf } from './stamps.js';

/** A lock is held for three calls of the file system, so one this old was left by a killed run. */
const STALE_LOCK_MS = 2000;
const RETRY_MS = 5;

/** What a run notes of a file it wrote. Each file has a record of its own, so runs that share a folder cannot clash. */
export interface ResultRecord {
  readonly scopeflowRecord: 1;
  /** The result's size and time of modification. The first releases listed those of the result it replaced too. */
  readonly stamps: readonly string[];
  /** For a folder, the stamp of all that is in it. */
  readonly content?: string;
  /** The names of the files that were written with it, and without which it is not whole. */
  readonly companions?: readonly string[];
  readonly build: string;
  readonly graph: string;
  readonly node: string;
  readonly fingerprint: string;
  readonly inputs: readonly string[];
  readonly provenance?: Provenance;
  /** It holds frames of a rig's camera that are saved nowhere else. */
  readonly acquired?: true;
}

export const DAMAGED = 'damaged';

const beside = (result: string, ending: string): string =>
  join(dirname(result), RECORD_FOLDER, basename(result) + ending);

export const recordPath = (result: string): string => beside(result, '.json');
const lockPath = (result: string): string => beside(result, '.lock');

const isTexts = (value: unknown): boolean => Array.isArray(value) && value.every((each) => typeof each === 'string');

function read(path: string): ResultRecord | typeof DAMAGED | undefined {
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'].includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
  try {
    const record = JSON.parse(text) as ResultRecord;
    const { stamps, inputs, companions = [], build, graph, node, fingerprint } = record;
    const isWhole = [stamps, inputs, companions, [build, graph, node, fingerprint]].every(isTexts);
    return isWhole && (record.provenance === undefined || asProvenance(record.provenance)) ? record : DAMAGED;
  } catch {
    return DAMAGED;
  }
}

/** Whether a run wrote this very file, and nothing has changed it since. */
export const vouchesFor = (record: ReturnType<typeof read>, stats: Stats): record is ResultRecord =>
  typeof record === 'object' && record.stamps.includes(stampOf(stats));

/** The record of a result that is there; if possible, one that vouches for it. */
export function recordOf(result: string, stats: Stats): ResultRecord | typeof DAMAGED | undefined {
  const record = read(recordPath(result));
  if (vouchesFor(record, stats)) return record;
  // Another run is about to move it into place, has just done so, or was killed before it could.
  const pending = read(lockPath(result));
  return vouchesFor(pending, stats) ? pending : read(recordPath(result));
}

function breakLock(result: string): void {
  const stats = statSync(result, { throwIfNoEntry: false });
  if (stats && vouchesFor(read(lockPath(result)), stats)) renameSync(lockPath(result), recordPath(result));
  else rmSync(lockPath(result), { force: true });
}

async function waitForLock(result: string): Promise<void> {
  const since = Date.now();
  const first = statSync(lockPath(result), { throwIfNoEntry: false });
  // The clock of a file server may be wrong either way, so the time that counts is that spent waiting here.
  while (first && statSync(lockPath(result), { throwIfNoEntry: false })?.mtimeMs === first.mtimeMs) {
    if (Date.now() - since > STALE_LOCK_MS) return breakLock(result);
    await sleep(RETRY_MS);
  }
}

/**
 * Has `replace` put a result in place, and records it. The new record is its own lock until the result is there: so
 * two runs cannot leave the record of one beside the file of the other, and after a crash at any point a record
 * vouches for whichever file is left.
 */
export async function commit(result: string, record: ResultRecord, replace: () => void): Promise<void> {
  let lock: number | undefined;
  while (lock === undefined) {
    try {
      lock = openSync(lockPath(result), 'wx');
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
      await waitForLock(result);
    }
  }
  try {
    try {
      writeFileSync(lock, `${JSON.stringify(record)}\n`);
    } finally {
      closeSync(lock);
    }
    replace();
  } catch (error) {
    rmSync(lockPath(result), { force: true });
    throw error;
  }
  renameSync(lockPath(result), recordPath(result));
}
