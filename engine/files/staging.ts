import { mkdirSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { errorCode } from '../errors.js';
import { RECORD_FOLDER } from './record.js';

const HOST = hostname().replace(/[^\w-]/g, '_');
let count = 0;

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) !== 'ESRCH';
  }
}

/** Removes the unfinished results that a killed process of this machine left in a folder. */
export function removeAbandoned(folder: string): void {
  try {
    for (const name of readdirSync(join(folder, RECORD_FOLDER))) {
      const [, host, pid] = /^([\w-]*)\.(\d+)\.\d+\.partial$/.exec(name) ?? [];
      if (host === HOST && !isRunning(Number(pid)))
        rmSync(join(folder, RECORD_FOLDER, name), { recursive: true, force: true });
    }
  } catch {
    // There are no records yet, or the folder is not ours to tidy; writing will say so if that matters.
  }
}

/** A temporary folder on the same disk as a result, from which the result can be renamed into place. */
export class Staging {
  readonly path: string;
  /** The topmost folder that had to be made for it. */
  readonly #made: string;

  constructor(folder: string) {
    this.path = join(folder, RECORD_FOLDER, `${HOST}.${process.pid}.${count++}.partial`);
    this.#made = mkdirSync(this.path, { recursive: true }) ?? this.path;
  }

  /** Once everything in it has been moved out. */
  close(): void {
    rmdirSync(this.path);
  }

  /** Removes it with what it holds, and the folders made for it if they are still empty. */
  async discard(): Promise<void> {
    try {
      await rm(this.path, { recursive: true, force: true });
      for (let folder = dirname(this.path); folder.length >= this.#made.length; folder = dirname(folder))
        rmdirSync(folder);
    } catch {
      // Another result has been put there meanwhile.
    }
  }
}
