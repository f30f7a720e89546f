import { mkdirSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { errorCode } from '../errors.js';
import { allowed } from './confine.js';
import { RECORD_FOLDER } from './stamps.js';

const HOST = hostname().replace(/[^\w-]/g, '_');
const MOST_IDLE = 64;
let count = 0;

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) !== 'ESRCH';
  }
}

/** A path among a folder's records for something unfinished. */
export const unusedPathIn = (folder: string): string =>
  join(allowed(join(folder, RECORD_FOLDER), 'write'), `${HOST}.${process.pid}.${count++}.partial`);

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

/** Removes a folder and those above it up to `top`, as far as they are empty. */
function removeEmpty(folder: string, top: string): void {
  try {
    for (; folder.length >= top.length; folder = dirname(folder)) rmdirSync(folder);
  } catch {
    // A result lies there.
  }
}

/**
 * Temporary folders on the same disk as the results, from which those can be renamed into place. They are used again
 * within a run, since making and removing one takes longer than writing a small image.
 */
export class Staging implements Disposable {
  readonly #idle: { folder: string; path: string }[] = [];
  /** For each folder of results, the topmost folder that had to be made for it. */
  readonly #made = new Map<string, string>();
  readonly #scratch: string[] = [];

  /** Lends an empty folder to `use`, which must leave it empty unless it fails. */
  async within(folder: string, use: (path: string) => Promise<void>): Promise<void> {
    const index = this.#idle.findLastIndex((idle) => idle.folder === folder);
    const path = index < 0 ? this.#make(folder) : this.#idle.splice(index, 1)[0].path;
    try {
      await use(path);
    } catch (error) {
      await rm(path, { recursive: true, force: true }).catch(() => {});
      throw error;
    }
    this.#idle.push({ folder, path });
    for (const oldest of this.#idle.splice(0, this.#idle.length - MOST_IDLE)) removeEmpty(oldest.path, oldest.path);
  }

  /** An empty folder that is removed at the end, with all that is in it. */
  scratch(folder: string): string {
    const path = this.#make(folder);
    this.#scratch.push(path);
    return path;
  }

  /** Also removes the folders that were made for results that never came. */
  [Symbol.dispose](): void {
    for (const path of this.#scratch.splice(0)) rmSync(path, { recursive: true, force: true });
    for (const { path } of this.#idle.splice(0)) removeEmpty(path, path);
    for (const [folder, top] of [...this.#made].reverse()) removeEmpty(join(folder, RECORD_FOLDER), top);
  }

  #make(folder: string): string {
    const path = unusedPathIn(folder);
    if (!this.#made.has(folder)) removeAbandoned(folder);
    const top = mkdirSync(path, { recursive: true }) ?? path;
    if (!this.#made.has(folder)) this.#made.set(folder, top);
    return path;
  }
}
