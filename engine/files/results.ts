import { accessSync, constants, existsSync, lstatSync, readdirSync, renameSync, type Stats, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { fileError, ScopeflowError } from '../errors.js';
import type { Provenance } from '../provenance/provenance.js';
import { displayPath } from '../text/paths.js';
import { acquiredIsThere, isAcquired } from './acquired.js';
import { allowed } from './confine.js';
import { commit, DAMAGED, recordOf, recordPath, type ResultRecord, vouchesFor } from './record.js';
import { Staging } from './staging.js';
import { folderStampOf, RECORD_FOLDER, stampOf } from './stamps.js';

export interface Origin {
  readonly node: string;
  readonly fingerprint: string;
  readonly provenance: Provenance;
}

/** What lies at the path of a result: one that is whole and as a run left it, with its record, or why not. */
export type Finding = ResultRecord | 'absent' | 'deleted' | 'altered' | 'foreign' | 'unrecorded';

/** The same for every path and link that leads to a file. Some network disks have no file numbers. */
function identityOf(path: string): string | undefined {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats && (stats.ino === 0n ? path : `${stats.dev}:${stats.ino}`);
}

/** Writes the results of one run, and sees that none replaces what it must not. */
export class Results implements Disposable {
  readonly written: string[] = [];
  readonly #inputs = new Set<string | undefined>();
  /** Inputs are identified only once something is to be replaced. */
  readonly #unidentified: string[] = [];
  readonly #inputFolders = new Set<string>();
  readonly #writable = new Set<string>();
  readonly #staging = new Staging();

  constructor(
    private readonly force: boolean,
    private readonly warn: (message: string) => void = () => {},
    private readonly overwriteAcquired = false,
    /** The nodes whose results count as acquired data. */
    private readonly originals: ReadonlySet<string> = new Set(),
  ) {}

  /** Notes a file as an input of the run. The folders that hold it must not be replaced either. */
  protect(path: string): void {
    this.#unidentified.push(path);
  }

  inspect(path: string, isCompanion = false): Finding {
    try {
      const present = lstatSync(path, { throwIfNoEntry: false });
      if (!present) return existsSync(recordPath(path)) ? 'deleted' : 'absent';
      const record = recordOf(path, present);
      if (record === DAMAGED) {
        this.warn(`${displayPath(recordPath(path))}: the record is corrupt, so its result is made again`);
        return 'unrecorded';
      }
      if (!record) return 'foreign';
      if (record.stamps[0] !== stampOf(present)) return 'altered';
      if (record.content !== undefined && record.content !== folderStampOf(path)) return 'altered';
      const isWhole = (name: string): boolean =>
        (this.inspect(join(dirname(path), name), true) as ResultRecord).fingerprint === record.fingerprint;
      return isCompanion || (record.companions ?? []).every(isWhole) ? record : 'altered';
    } catch (error) {
      throw fileError(error, 'write', path);
    }
  }

  /** Refuses a path that cannot be written, or holds an input or something that no run wrote. Gives what is there and may go. */
  check(path: string): Stats | undefined {
    try {
      const present = lstatSync(allowed(path, 'write'), { throwIfNoEntry: false });
      this.#checkWritable(dirname(path));
      if (!present) return undefined;
      if (this.#isInput(path)) {
        throw new ScopeflowError(
          'this is or holds an input of the run, which is never replaced; write to another path',
        );
      }
      const record = recordOf(path, present);
      if (vouchesFor(record, present) ? record.acquired : isAcquired(path)) {
        if (this.overwriteAcquired) return present;
        throw acquiredIsThere();
      }
      // A power cut can empty a result, and nothing is lost with that.
      const isEmptied = record !== undefined && present.isFile() && present.size === 0;
      if (this.force || record === DAMAGED || isEmptied || vouchesFor(record, present)) return present;
      // Another run has replaced it in the meantime.
      if (stampOf(lstatSync(path)) !== stampOf(present)) return this.check(path);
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
    const [folder, main] = [dirname(path), basename(path)];
    try {
      await this.#staging.within(folder, async (staging) => {
        await write(join(staging, main));
        signal.throwIfAborted();
        const names = readdirSync(staging);
        const companions = names.filter((name) => name !== main);
        if (companions.length > 0) for (const name of names) this.check(join(folder, name));
        // The named file goes last, so that it never points to a companion that is not there yet.
        for (const name of companions) await this.#replace(join(folder, name), staging, origin, []);
        if (names.includes(main)) await this.#replace(path, staging, origin, companions);
      });
    } catch (error) {
      // The temporary name would mean nothing to the user.
      if (error instanceof ScopeflowError && error.file?.startsWith(join(folder, RECORD_FOLDER)))
        error.file = undefined;
      throw fileError(error, 'write', path);
    }
  }

  /** A path of the same name and on the same disk, for a copy that lasts only as long as the run. */
  scratchFor(path: string): string {
    try {
      return join(this.#staging.scratch(dirname(path)), basename(path));
    } catch (error) {
      throw fileError(error, 'write', path);
    }
  }

  [Symbol.dispose](): void {
    this.#staging[Symbol.dispose]();
  }

  #isInput(path: string): boolean {
    for (const input of this.#unidentified.splice(0)) {
      this.#inputs.add(identityOf(input));
      for (let folder = dirname(input); !this.#inputFolders.has(folder); folder = dirname(folder)) {
        this.#inputFolders.add(folder);
        this.#inputs.add(identityOf(folder));
      }
    }
    const identity = identityOf(path);
    return identity !== undefined && this.#inputs.has(identity);
  }

  #checkWritable(folder: string): void {
    if (this.#writable.has(folder)) return;
    if (existsSync(folder) || dirname(folder) === folder) accessSync(folder, constants.W_OK);
    else this.#checkWritable(dirname(folder));
    this.#writable.add(folder);
  }

  async #replace(path: string, staging: string, origin: Origin, companions: string[]): Promise<void> {
    const { node, fingerprint, provenance } = origin;
    const staged = join(staging, basename(path));
    const stats = statSync(staged);
    const record: ResultRecord = {
      scopeflowRecord: 1,
      stamps: [stampOf(stats)],
      content: stats.isDirectory() ? folderStampOf(staged) : undefined,
      companions: companions.length > 0 ? companions : undefined,
      build: provenance.build,
      graph: provenance.graphFile,
      node,
      fingerprint,
      inputs: provenance.inputs.map((input) => input.path),
      provenance,
      acquired: this.originals.has(node) || undefined,
    };
    let aside: string | undefined;
    await commit(path, record, () => {
      const present = this.check(path);
      if (present?.isDirectory() && !stats.isDirectory())
        throw new ScopeflowError('cannot write: a folder has that name; choose another');
      if (present && stats.isDirectory()) renameSync(path, (aside = join(staging, '.replaced')));
      renameSync(staged, path);
    });
    this.written.push(path);
    if (aside) await rm(aside, { recursive: true });
  }
}
