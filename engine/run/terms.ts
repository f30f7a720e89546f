/** What a run is given, and what it gives back. */
import type { Premises } from '../compute/facilities.js';
import type { Pass, Work } from '../compute/work.js';
import type { ScopeflowError } from '../errors.js';
import type { Input } from '../files/stamps.js';
import type { GpuMode } from '../gpu/accelerator.js';
import type { GraphNode } from '../graph/graph.js';
import type { AgendaOptions, Task } from './agenda.js';
import type { Script } from './circuit.js';
import type { Stage } from './invoke.js';
import type { Output } from './outputs.js';
import type { Allotment, Roles, Shard } from './shard.js';
import type { Listings } from './sources.js';

export interface Progress {
  /** `total` is what is known so far: a live source or a split can add to it. */
  readonly items: { readonly finished: number; readonly total: number };
  /** The passes over pixels that are under way, oldest first. `started` is by `performance.now()`. */
  readonly passes: readonly Readonly<Pass>[];
}

export interface RunOptions extends Premises {
  /** Worker threads; by default one for each core. */
  readonly threads?: number;
  /** The memory budget in bytes; by default half the machine's. */
  readonly memory?: number;
  /** `auto`, the default, uses a GPU where a trial shows it to be faster; `on` wherever it can be used. */
  readonly gpu?: GpuMode;
  /** Compute everything again, and replace files that scopeflow did not write. */
  readonly force?: boolean;
  /** Go on with the other items when one fails. */
  readonly keepGoing?: boolean;
  /** Check the inputs and say what is out of date, without computing anything. */
  readonly dryRun?: boolean;
  /** Do one part of the batch. A plain run after all the shards makes what is gathered from them. */
  readonly shard?: Shard;
  /** The folder of the disk cache, or `off`; by default `SCOPEFLOW_CACHE`, or one in the user's cache folder. */
  readonly cache?: string;
  /** Aborting stops the run, which then rejects with the signal's reason and leaves no half-written file. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  readonly onWarning?: (message: string) => void;
}

export interface RunResult {
  readonly ok: boolean;
  /** One value for each item, for each entry of the graph's `outputs`. */
  readonly outputs: Record<string, Output[]>;
  /** The absolute paths of the files written. */
  readonly files: string[];
  /** Those of the results that were up to date, and so were not written. */
  readonly upToDate: string[];
  /** The node that writes each path of those two lists, except for files that only go with another. */
  readonly writers: Record<string, string>;
  readonly items: { readonly done: number; readonly upToDate: number; readonly failed: number };
  /** The time spent for each node, summed over the threads. A chain of per-pixel nodes counts as its last. */
  readonly nodes: Record<string, { readonly ms: number; readonly backend: 'cpu' | 'gpu' }>;
  readonly errors: ScopeflowError[];
  /** Of a dry run: what the run would do. If it is empty, everything is up to date. */
  readonly plan?: readonly Task[];
  /** Of a shard: what is out of date and left for the plain run that follows all the shards. */
  readonly left?: readonly Task[];
}

/** What sets a round of watching, or the repeat of one result, apart from a plain run. */
export interface Round extends Pick<Script, 'mayWait'>, Pick<Stage, 'failures'>, Partial<Omit<AgendaOptions, 'note'>> {
  /** The only nodes to run; the graph's outputs are then left out. */
  readonly nodes?: readonly GraphNode[];
  /** In place of asking the sources. */
  readonly list?: (work: Work) => Promise<Listings>;
  /** Files as they were last seen. */
  readonly inputs?: readonly Input[];
  readonly roles?: Roles;
  /** Gets the means to tell which shard any task would fall to. */
  readonly onLaid?: (allot: (count: number) => Allotment) => void;
}
