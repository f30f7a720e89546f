import { accessSync, constants, existsSync, lstatSync, readdirSync, renameSync, type Stats, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { fileError, ScopeflowError } from '../errors.js';
import { BUILD } from '../version.js';
import { acquiredIsThere, isAcquired } from './acquired.js';
import { allowed } from './confine.js';
import { isRecorded, RECORD_FOLDER, type ResultRecord, stampOf, writeRecord } from './record.js';
import { Staging } from './staging.js';

export type Origin = Pick<ResultRecord, 'node' | 'fingerprint' | 'inputs'>;

/** The same for every path and link that leads to a file. Some network disks have no file numbers. */
function identityOf(path: string): string | undefined {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats && (stats.ino === 0n ? path : `${stats.dev}:${stats.ino}`);
}

/** Writes the results of one run, and sees that none replaces what it must not. */
export class Results implements Disposable {
  readonly written: string[] = [];
  readonly #inputs = new Set<string | undefined>();
  readonly #inputFolders = new Set<string>();
  readonly #writable = new Set<string>();
  readonly #staging = new Staging();

  constructor(
    private readonly graph: string,
    private readonly force: boolean,
    private readonly overwriteAcquired = false,
  ) {}

  /** Notes a file as an input of the run. The folders that hold it must not be replaced either. */
  protect(path: string): void {
    this.#inputs.add(identityOf(path));
    for (let folder = dirname(path); !this.#inputFolders.has(folder); folder = dirname(folder)) {
      this.#inputFolders.add(folder);
      this.#inputs.add(identityOf(folder));
    }
  }

  /** Refuses a path that cannot be written, or holds an input or something that no run wrote. Gives what is there and may go. */
  check(path: string): Stats | undefined {
    try {
      const present = lstatSync(allowed(path, 'write'), { throwIfNoEntry: false });
      this.#checkWritable(dirname(path));
      if (!present) return undefined;
      const identity = identityOf(path);
      if (identity !== undefined && this.#inputs.has(identity)) {
        throw new ScopeflowError(
          'this is or holds an input of the run, which is never replaced; write to another path',
        );
      }
      if (isAcquired(path) && !isRecorded(path, present)) {
        if (this.overwriteAcquired) return present;
        throw acquiredIsThere();
      }
      if (this.force || isRecorded(path, present)) return present;
      throw new ScopeflowError(
        'it exists, and scopeflow did not write it or it has been changed since; move it away, or use --force to replace it',
      );
    } catch (error) {
      throw fileError(error, 'write', path);
    }
  }

  /** See `Subject.save`. */
  async save(
    path: string,
    origin: Origin,
    signal: AbortSignal,
    write: (staged: string) => Promise<void>,
  ): Promise<void> {
    const folder = dirname(path);
    try {
      await this.#staging.within(folder, async (staging) => {
        await write(join(staging, basename(path)));
        signal.throwIfAborted();
        // The named file goes last, so that it never points to a companion that is not there yet.
        const names = readdirSync(staging).sort((a, b) => Number(a === basename(path)) - Number(b === basename(path)));
        const present = names.map((name) => this.check(join(folder, name)));
        for (const [index, name] of names.entries())
          await this.#replace(join(folder, name), present[index], staging, origin);
      });
    } catch (error) {
      // The temporary name would mean nothing to the user.
      if (error instanceof ScopeflowError && error.file?.startsWith(join(folder, RECORD_FOLDER)))
        error.file = undefined;
      throw fileError(error, 'write', path);
    }
  }

  [Symbol.dispose](): void {
    this.#staging[Symbol.dispose]();
  }

  #checkWritable(folder: string): void {
    if (this.#writable.has(folder)) return;
    if (existsSync(folder) || dirname(folder) === folder) accessSync(folder, constants.W_OK);
    else this.#checkWritable(dirname(folder));
    this.#writable.add(folder);
  }

  async #replace(path: string, present: Stats | undefined, staging: string, origin: Origin): Promise<void> {
    const staged = join(staging, basename(path));
    const stats = statSync(staged);
    if (present?.isDirectory() && !stats.isDirectory())
      throw new ScopeflowError('cannot write: a folder has that name; choose another');
    const stamps = [stampOf(stats), ...(present && isRecorded(path, present) ? [stampOf(present)] : [])];
    // The record comes first: after a crash in between, the next run still knows the file as its own.
    writeRecord(
      path,
      { scopeflowRecord: 1, stamps, build: BUILD, graph: this.graph, ...origin },
      join(staging, '.record'),
    );
    const aside = present && stats.isDirectory() ? join(staging, '.replaced') : undefined;
    if (aside) renameSync(path, aside);
    renameSync(staged, path);
    this.written.push(path);
    if (aside) await rm(aside, { recursive: true });
  }
}
