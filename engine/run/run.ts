import { setMaxListeners } from 'node:events';
import { availableParallelism, totalmem } from 'node:os';
import { firstValueFrom, fromEvent, interval } from 'rxjs';
import { Facilities, type Premises } from '../compute/facilities.js';
import { type Pass, Resources, Work } from '../compute/work.js';
import type { ScopeflowError } from '../errors.js';
import { Results } from '../files/results.js';
import { type Graph, type GraphNode, outputPathsOf, withUpstream } from '../graph/graph.js';
import type { Listing, Port } from '../node/define.js';
import { naturalOrder } from '../text/natural-order.js';
import { blame } from './blame.js';
import { Circuit, type Foresight } from './circuit.js';
import type { Stage } from './invoke.js';
import { type Output, reported } from './outputs.js';
import { Scheduler } from './scheduler.js';
import { listSources } from './sources.js';
import { Tally } from './tally.js';

const PROGRESS_MS = 100;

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
  /** Replace files that scopeflow did not write. */
  readonly force?: boolean;
  /** Go on with the other items when one fails. */
  readonly keepGoing?: boolean;
  /** Check the inputs and list the files that would be written, without computing anything. */
  readonly dryRun?: boolean;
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
  readonly items: { readonly done: number; readonly upToDate: number; readonly failed: number };
  /** The time spent for each node, summed over the threads. A chain of per-pixel nodes counts as its last. */
  readonly nodes: Record<string, { readonly ms: number; readonly backend: 'cpu' }>;
  readonly errors: ScopeflowError[];
}

/** A container or a cluster job may allow less than the machine has. */
const defaultMemory = (): number => Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2;

class Run {
  readonly #stopper = new AbortController();
  readonly #errors = new Set<ScopeflowError>();
  readonly #outputs = new Map<string, Output[]>();
  readonly #foresight: Foresight = { groupSizes: new Map(), shared: new Map(), unneededKeys: new Map() };
  readonly #nodes: GraphNode[];
  readonly #stage: Omit<Stage, 'isRehearsal'>;
  #circuit?: Circuit;
  readonly #tally = new Tally(() => this.#circuit?.jobKeys ?? []);

  constructor(
    private readonly graph: Graph,
    private readonly options: RunOptions,
    resources: Resources,
  ) {
    const sinks = graph.nodes.filter((node) => node.type.acts ?? outputPathsOf(node).length > 0).map(({ id }) => id);
    this.#nodes = withUpstream(graph.nodes, [...sinks, ...[...graph.outputs.values()].map(({ node }) => node)]);
    const results = new Results(graph.file, options.force ?? false, options.overwriteAcquired);
    this.#stage = { resources, results, signal: this.#stopper.signal, keepGoing: options.keepGoing ?? false };
    setMaxListeners(0, this.#stopper.signal);
  }

  get progress(): Progress {
    const { seen, done, failed } = this.#tally.counts;
    return {
      items: { finished: done + failed, total: seen + done + failed },
      passes: [...this.#stage.resources.passes],
    };
  }

  stop(): void {
    this.#stopper.abort();
  }

  async perform(): Promise<RunResult> {
    const { resources, signal } = this.#stage;
    using results = this.#stage.results;
    if (this.#nodes.length === 0)
      this.options.onWarning?.('nothing to do: the graph writes no file and has no outputs');
    try {
      const listings = await listSources(this.#nodes, new Work(resources, signal), results);
      await this.#scout(listings);
      if (!signal.aborted) await this.#play(listings, true);
      if (!this.options.dryRun && !signal.aborted) await this.#play(listings, false);
    } catch (error) {
      this.#fail(error, true);
    }
    await resources.facilities.close().catch((error) => this.#errors.add(error as ScopeflowError));
    const { done, failed } = this.#tally.counts;
    const timeOf = (id: string): number => Math.round(resources.times.get(id) ?? 0);
    return {
      ok: this.#errors.size === 0,
      outputs: Object.fromEntries([...this.#outputs].map(([name, values]) => [name, values.filter(Boolean)])),
      files: (this.options.dryRun ? (this.#circuit?.claims.paths ?? []) : results.written).toSorted(naturalOrder),
      items: { done, upToDate: 0, failed },
      nodes: Object.fromEntries(this.#nodes.map(({ id }) => [id, { ms: timeOf(id), backend: 'cpu' }])),
      errors: [...this.#errors],
    };
  }

  #fail(error: unknown, isFatal: boolean): void {
    // After a stop, further errors are only its echo.
    if (this.#stage.signal.aborted) return;
    this.#errors.add(error as ScopeflowError);
    if (isFatal) this.stop();
  }

  #schedulerFor(isRehearsal: boolean): Scheduler {
    const { resources, signal, keepGoing } = this.#stage;
    const limit = resources.itemLimit;
    // What fails in a rehearsal fails again in the run, and is reported there.
    if (isRehearsal) return new Scheduler({ limit, signal });
    return new Scheduler({
      limit,
      signal,
      onRunning: (count) => (resources.items = count),
      onFailure: (error, keys) => {
        if (!signal.aborted) this.#tally.note(keys, 'failed');
        this.#fail(error, !keepGoing);
      },
      onEnd: (keys, hasFailed) => hasFailed || this.#tally.note(keys, 'done'),
    });
  }

  /** The keys of a series can depend on its input, and must be known before the wires below it are laid. */
  async #scout(listings: ReadonlyMap<string, Listing>): Promise<void> {
    for (const { id, type } of this.#nodes) {
      if (type.series?.spare && !this.#stage.signal.aborted)
        await this.#play(listings, true, withUpstream(this.#nodes, [id]));
    }
    for (const learnt of [this.#foresight.groupSizes, this.#foresight.shared]) learnt.clear();
  }

  async #play(listings: ReadonlyMap<string, Listing>, isRehearsal: boolean, nodes = this.#nodes): Promise<void> {
    const { resources, signal } = this.#stage;
    const stopped = firstValueFrom(fromEvent(signal, 'abort'));
    const scheduler = this.#schedulerFor(isRehearsal);
    const circuit = (this.#circuit = new Circuit(
      nodes,
      listings,
      { ...this.#stage, isRehearsal },
      scheduler,
      this.#foresight,
      {
        onError: (error) => this.#fail(error, true),
        onItem: (keys) => this.#tally.note(keys, 'seen'),
      },
    ));
    for (const [name, outlet] of nodes === this.#nodes ? this.graph.outputs : []) {
      const values: Output[] = [];
      this.#outputs.set(name, values);
      circuit.drain(outlet, ({ keys, files, value }, node) => {
        const index = values.length++;
        const { type } = node.type.outputs.get(outlet.port) as Port;
        return async (pace) => {
          try {
            values[index] = {
              keys,
              ...(await reported(await value(pace), type, new Work(resources, signal, node, pace))),
            };
          } catch (error) {
            throw blame(error, node.id, files[0]);
          }
        };
      });
    }
    await Promise.all([circuit.feed.run(scheduler, signal), circuit.conductor.play()]);
    if (!isRehearsal) await Promise.race([circuit.ended, stopped]);
    await scheduler.idle();
  }
}

/** Runs a graph. Failures of the run are in the result; it rejects only when it is aborted. */
export async function runGraph(graph: Graph, options: RunOptions = {}): Promise<RunResult> {
  const { threads = availableParallelism(), memory = defaultMemory(), signal, onProgress, onWarning } = options;
  signal?.throwIfAborted();
  const warned = new Set<string>();
  const warn = (line: string): void => {
    if (!warned.has(line)) onWarning?.(line);
    warned.add(line);
  };
  const drivers = [...(options.drivers ?? []), ...graph.plugins.flatMap((plugin) => plugin.drivers)];
  const facilities = new Facilities({ ...options, drivers }, warn);
  using resources = new Resources(threads, memory, (message, node) => warn(`node "${node}": ${message}`), facilities);
  const run = new Run(graph, options, resources);
  const watching = interval(PROGRESS_MS).subscribe(() => onProgress?.(run.progress));
  if (signal) watching.add(fromEvent(signal, 'abort').subscribe(() => run.stop()));
  try {
    const result = await run.perform();
    signal?.throwIfAborted();
    return result;
  } finally {
    watching.unsubscribe();
  }
}
