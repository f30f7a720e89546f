import { setMaxListeners } from 'node:events';
import { availableParallelism, totalmem } from 'node:os';
import { dirname, resolve } from 'node:path';
import { firstValueFrom, fromEvent, interval } from 'rxjs';
import { Facilities } from '../compute/facilities.js';
import { Resources, Work } from '../compute/work.js';
import { type ScopeflowError, UsageError } from '../errors.js';
import { cacheSetting, DiskCache } from '../files/disk-cache.js';
import { Results } from '../files/results.js';
import { removeAbandoned } from '../files/staging.js';
import { inputAt } from '../files/stamps.js';
import { Accelerator, GPU_MODES } from '../gpu/accelerator.js';
import { type Graph, type GraphNode, outputPathsOf, withUpstream } from '../graph/graph.js';
import { naturalOrder } from '../text/natural-order.js';
import { Agenda } from './agenda.js';
import { Circuit, type Script } from './circuit.js';
import type { Stage } from './invoke.js';
import { provenancesIn } from './origin.js';
import { writersOfOriginals } from './originals.js';
import { collect, type Output } from './outputs.js';
import { Scheduler } from './scheduler.js';
import { allotmentIn, rolesIn, type Shard } from './shard.js';
import { Inputs, listSources } from './sources.js';
import { Store } from './store.js';
import { Tally } from './tally.js';
import type { Progress, Round, RunOptions, RunResult } from './terms.js';

const PROGRESS_MS = 100;

/** A container or a cluster job may allow less than the machine has. */
export const defaultMemory = (): number => Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2;

export const drivesDevices = ({ nodes }: Graph): boolean => nodes.some(({ type }) => type.acts);

/** The nodes that write, act or give an output, and all that they need. */
export function neededNodes({ nodes, outputs }: Graph): GraphNode[] {
  const sinks = nodes.filter((node) => node.type.acts ?? outputPathsOf(node).length > 0).map(({ id }) => id);
  return withUpstream(nodes, [...sinks, ...[...outputs.values()].map(({ node }) => node)]);
}

class Run {
  readonly #stopper = new AbortController();
  readonly #errors = new Set<ScopeflowError>();
  readonly #outputs = new Map<string, Output[]>();
  readonly #nodes: readonly GraphNode[];
  readonly #outlets: Graph['outputs'];
  readonly #agenda: Agenda;
  readonly #stage: Omit<Stage, 'isRehearsal' | 'provenanceOf'>;
  #circuit?: Circuit;
  readonly #tally = new Tally(() => this.#circuit?.jobKeys ?? []);

  constructor(
    private readonly graph: Graph,
    private readonly options: RunOptions,
    private readonly round: Round,
    resources: Resources,
  ) {
    const { force = false, keepGoing = false, overwriteAcquired, shard } = options;
    const { recomputes = force, spareFolder, failures } = round;
    const { warn } = resources.facilities;
    const setting = cacheSetting(options.cache);
    const cache = setting && new DiskCache(setting, warn);
    const store = new Store({ cache, reads: !recomputes, needsSlots: shard !== undefined, warn });
    // What the built-in simulator shows can be had again.
    const originals = options.rig === undefined ? undefined : writersOfOriginals(graph.nodes);
    const results = new Results(force, warn, overwriteAcquired, originals);
    this.#nodes = round.nodes ?? neededNodes(graph);
    this.#outlets = round.nodes ? new Map() : graph.outputs;
    const note = this.#tally.note.bind(this.#tally);
    this.#agenda = new Agenda(this.#nodes, { recomputes, spareFolder, note });
    const onLeftOut = (error: unknown): void => this.#fail(error, false);
    this.#stage = { resources, results, store, signal: this.#stopper.signal, keepGoing, failures, onLeftOut };
    setMaxListeners(0, this.#stopper.signal);
  }

  get progress(): Progress {
    const { due, done, failed } = this.#tally.counts;
    return {
      items: { finished: done + failed, total: due + done + failed },
      passes: [...this.#stage.resources.passes],
    };
  }

  stop(): void {
    this.#stopper.abort();
  }

  async perform(): Promise<RunResult> {
    const { resources, signal } = this.#stage;
    const { dryRun, shard } = this.options;
    const { plan, left, refusals } = this.#agenda;
    using results = this.#stage.results;
    if (this.#nodes.length === 0)
      this.options.onWarning?.(
        'nothing to do: the graph writes no file and has no outputs; add a node such as image.write, or name a node under "outputs"',
      );
    try {
      const script = await this.#prepare();
      await this.#scout(script);
      if (!signal.aborted) await this.#play(script, true);
      // The split may yet succeed in the run, so the rehearsal's counts are not to be relied on.
      if (this.#agenda.lacksParts) {
        script.foresight.groupSizes.clear();
        this.#agenda.isWhole = this.#agenda.lacksParts = false;
      }
      const isIdle = this.#agenda.isWhole && plan.length + refusals.length + this.#outlets.size === 0;
      if (!dryRun) for (const folder of new Set(this.#agenda.upToDate.map(dirname))) removeAbandoned(folder);
      if (dryRun) for (const error of refusals) this.#fail(error, false);
      else if (!isIdle && !signal.aborted) await this.#play(script, false);
    } catch (error) {
      this.#fail(error, true);
    }
    await resources.facilities.close().catch((error) => this.#errors.add(error as ScopeflowError));
    const { done, upToDate, failed } = this.#tally.counts;
    const timeOf = (id: string): number => Math.round(resources.times.get(id) ?? 0);
    const backendOf = (id: string): 'cpu' | 'gpu' => (resources.accelerator?.nodes.has(id) ? 'gpu' : 'cpu');
    return {
      ok: this.#errors.size === 0,
      outputs: Object.fromEntries([...this.#outputs].map(([name, values]) => [name, values.filter(Boolean)])),
      files: (dryRun ? this.#foreseenFiles() : results.written).toSorted(naturalOrder),
      upToDate: this.#agenda.upToDate.toSorted(naturalOrder),
      writers: this.#circuit?.claims.ownersOf([...results.written, ...this.#agenda.upToDate]) ?? {},
      items: { done, upToDate, failed },
      nodes: Object.fromEntries(this.#nodes.map(({ id }) => [id, { ms: timeOf(id), backend: backendOf(id) }])),
      errors: [...this.#errors],
      ...(dryRun && { plan }),
      ...(shard && { left }),
    };
  }

  #foreseenFiles(): string[] {
    const acting = this.#nodes.filter(({ type }) => type.acts).map(({ id }) => id);
    return [...this.#agenda.plan.flatMap(({ file }) => file ?? []), ...(this.#circuit?.claims.pathsOf(acting) ?? [])];
  }

  async #prepare(): Promise<Script> {
    const { resources, signal, results, keepGoing } = this.#stage;
    const { list, mayWait } = this.round;
    const work = new Work(resources, signal);
    const listings = await (list?.(work) ?? listSources(this.graph, this.#nodes, work));
    const inputs = new Inputs(this.#nodes, listings, this.round.inputs);
    inputs.protect(results, keepGoing);
    const foresight = { groupSizes: new Map(), shared: new Map(), unneededKeys: new Map() };
    // A node may ask the rig for its optics without driving anything.
    const premises = this.options.rig && inputAt(resolve(this.options.rig));
    return { listings, inputs, foresight, agenda: this.#agenda, premises, mayWait };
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
  async #scout(script: Script): Promise<void> {
    for (const { id, type } of this.#nodes) {
      if (type.series?.spare && !this.#stage.signal.aborted)
        await this.#play(script, true, withUpstream(this.#nodes, [id]));
    }
    for (const learnt of [script.foresight.groupSizes, script.foresight.shared, this.#agenda]) learnt.clear();
  }

  async #play(script: Script, isRehearsal: boolean, nodes = this.#nodes): Promise<void> {
    const { signal } = this.#stage;
    const { shard } = this.options;
    const agenda = this.#agenda;
    const stopped = firstValueFrom(fromEvent(signal, 'abort'));
    const scheduler = this.#schedulerFor(isRehearsal);
    const stage = { ...this.#stage, isRehearsal, provenanceOf: provenancesIn(this.graph, script.inputs) };
    const circuit = (this.#circuit = new Circuit(nodes, script, stage, scheduler, {
      onError: (error) => this.#fail(error, true),
      onJob: (keys) => this.#tally.note(keys, 'due'),
    }));
    if (isRehearsal) {
      this.round.onLaid?.((count) => allotmentIn(count, nodes, script.listings, circuit.gathers));
      agenda.roles = shard
        ? rolesIn(shard, nodes, script.listings, circuit.gathers)
        : (this.round.roles ?? agenda.roles);
      void circuit.ended.then(() => (agenda.isWhole = nodes === this.#nodes));
    }
    for (const [name, outlet] of nodes === this.#nodes ? this.#outlets : [])
      this.#outputs.set(name, collect(name, outlet, circuit, agenda, stage));
    await Promise.all([circuit.feed.run(scheduler, signal), circuit.conductor.play()]);
    if (!isRehearsal) await Promise.race([circuit.ended, stopped]);
    await scheduler.idle();
  }
}

export function resourcesFor(graph: Graph, options: RunOptions): Resources {
  const { threads = availableParallelism(), memory = defaultMemory(), onWarning } = options;
  const warned = new Set<string>();
  const warn = (line: string): void => {
    if (!warned.has(line)) onWarning?.(line);
    warned.add(line);
  };
  const drivers = [...(options.drivers ?? []), ...graph.plugins.flatMap((plugin) => plugin.drivers)];
  const facilities = new Facilities({ ...options, drivers }, warn);
  const { gpu = 'auto' } = options;
  if (!GPU_MODES.includes(gpu)) throw new UsageError(`gpu must be auto, on or off, not "${gpu}"`);
  // Starting a GPU in the middle of an acquisition would hold up its frames.
  const isOff = gpu === 'off' || (gpu === 'auto' && drivesDevices(graph));
  const accelerator = isOff ? undefined : new Accelerator(gpu, threads, warn);
  return new Resources(threads, memory, (message, node) => warn(`node "${node}": ${message}`), facilities, accelerator);
}

function checkShard(graph: Graph, { index, count }: Shard): void {
  if (!Number.isInteger(index) || !Number.isInteger(count) || index < 1 || index > count)
    throw new UsageError(`there is no shard ${index}/${count}; the shards of N are 1/N to N/N`);
  if (drivesDevices(graph))
    throw new UsageError(
      'a graph with device nodes is never sharded; acquire first, and shard a graph that reads the files',
    );
}

/** Runs a graph. Failures of the run are in the result; it rejects only when it is aborted, or for wrong options. */
export const runGraph = (graph: Graph, options: RunOptions = {}): Promise<RunResult> => runRound(graph, options, {});

/** The same for a run that is one of several, or that makes a part of the results. */
export async function runRound(graph: Graph, options: RunOptions, round: Round): Promise<RunResult> {
  if (options.shard) checkShard(graph, options.shard);
  const { signal, onProgress } = options;
  signal?.throwIfAborted();
  using resources = resourcesFor(graph, options);
  const run = new Run(graph, options, round, resources);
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
