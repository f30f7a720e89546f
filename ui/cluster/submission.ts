/** What `submit` and its jobs tell each other, in a folder that all of them see: among the records of the results. */
import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, fileError, ScopeflowError, UsageError } from '../../engine/errors.js';
import { folderOfPattern } from '../../engine/files/pattern.js';
import { RECORD_FOLDER } from '../../engine/files/stamps.js';
import type { GpuMode } from '../../engine/gpu/accelerator.js';
import { type Graph, outputPathsOf } from '../../engine/graph/graph.js';
import { graphText } from '../../engine/provenance/graph-text.js';
import { fingerprintOf } from '../../engine/run/item.js';
import { BUILD } from '../../engine/version.js';

/** Holds no text of the user's, which reaches the job as arguments and in the submission. */
const SCRIPT = '#!/bin/sh\nexec "$@"\n';
/** A lock is held for a few calls of Slurm, so one this old was left by a killed process. */
const STALE_LOCK_MS = 300_000;

export interface Submission {
  readonly scopeflowSubmission: 1;
  readonly workingFolder: string;
  readonly graph: string;
  /** As YAML, since JSON has no NaN. */
  readonly set: string;
  /** See `digestOf`. */
  readonly digest: string;
  readonly allowPlugins: boolean;
  readonly keepGoing: boolean;
  readonly force: boolean;
  readonly report?: string;
  readonly gpu?: GpuMode;
  readonly shards: number;
  /** The shards that had work to do, and how many items that is. */
  readonly submitted: readonly number[];
  readonly items: number;
  /** The files that only the gathering job can make. */
  readonly gathered: readonly string[];
}

/** A shard by its number, or the job that gathers. */
export type Part = number | 'gather';

/** A job that is killed outright stays `running`. */
export interface Outcome {
  readonly state: 'running' | 'done' | 'failed' | 'stopped' | 'skipped';
  readonly finished: number;
  /** The first few. */
  readonly errors: readonly string[];
}

/** Changes with anything that would make the jobs of one submission disagree. */
export const digestOf = (graph: Graph): string =>
  fingerprintOf(
    BUILD,
    graphText(graph),
    graph.plugins.map(({ identity }) => identity),
  );

const stemOf = (part: Part | '%a'): string => (part === 'gather' ? part : `shard-${part}`);
export const logName = (part: Part | '%a'): string => `${stemOf(part)}.log`;

export class JobFolder {
  constructor(readonly path: string) {}

  /** A batch is known by where it writes, so it stays the same one when a file or a parameter is mended. */
  static of(graph: Graph): { folder: JobFolder; name: string } {
    const paths = graph.nodes.flatMap((node) => outputPathsOf(node).map((name) => node.params[name] as string)).sort();
    if (paths.length === 0)
      throw new UsageError(
        'the graph writes no file, so its jobs would leave nothing; add a writer such as table.write',
      );
    const name = `scopeflow-${fingerprintOf(paths).slice(0, 10)}`;
    const path = join(folderOfPattern(paths[0]), RECORD_FOLDER, 'jobs', name);
    if (path.includes('\\'))
      throw new UsageError(
        `Slurm cannot write logs to a path with a backslash, as ${path} has; write to another folder`,
      );
    return { folder: new JobFolder(path), name };
  }

  get script(): string {
    return join(this.path, 'job.sh');
  }

  get submission(): Submission | undefined {
    const found = this.#read('submission') as Submission | undefined;
    return found?.scopeflowSubmission === 1 && Array.isArray(found.submitted) ? found : undefined;
  }

  logOf(part: Part): string {
    return join(this.path, logName(part));
  }

  outcomeOf(part: Part): Outcome | undefined {
    const found = this.#read(stemOf(part)) as Outcome | undefined;
    return Array.isArray(found?.errors) ? found : undefined;
  }

  note(part: Part, outcome: Outcome): void {
    this.#write(stemOf(part), outcome);
  }

  /** Keeps another `submit` out between asking the queue and adding to it. */
  lock(): Disposable {
    const lock = join(this.path, 'submit.lock');
    try {
      mkdirSync(this.path, { recursive: true });
      const since = statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
      if (Date.now() - since > STALE_LOCK_MS) rmSync(lock, { force: true });
      writeFileSync(lock, '', { flag: 'wx' });
    } catch (error) {
      if (errorCode(error) !== 'EEXIST' || !statSync(lock, { throwIfNoEntry: false }))
        throw fileError(error, 'write', this.path);
      throw new ScopeflowError('this batch is being submitted just now; if not, delete this file', { file: lock });
    }
    return { [Symbol.dispose]: () => rmSync(lock, { force: true }) };
  }

  /** Clears what earlier jobs of the same parts left. */
  prepare(submission: Submission): void {
    for (const part of [...submission.submitted, 'gather' as const])
      for (const ending of ['json', 'log']) rmSync(join(this.path, `${stemOf(part)}.${ending}`), { force: true });
    this.#write('submission', submission);
    writeFileSync(this.script, SCRIPT);
  }

  /** For a submission that Slurm refused. */
  withdraw(): void {
    rmSync(join(this.path, 'submission.json'), { force: true });
  }

  #read(stem: string): unknown {
    try {
      return JSON.parse(readFileSync(join(this.path, `${stem}.json`), 'utf8'));
    } catch {
      return undefined; // Only the records of the results decide what is submitted, so nothing is lost.
    }
  }

  #write(stem: string, value: object): void {
    const [path, staged] = [join(this.path, `${stem}.json`), join(this.path, `${randomUUID()}.partial`)];
    try {
      writeFileSync(staged, `${JSON.stringify(value, null, 1)}\n`);
      renameSync(staged, path);
    } catch (error) {
      throw fileError(error, 'write', path);
    }
  }
}
