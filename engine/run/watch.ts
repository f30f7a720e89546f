import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isObservable } from 'rxjs';
import { Work } from '../compute/work.js';
import { ScopeflowError, UsageError } from '../errors.js';
import { keyOf } from '../files/keys.js';
import { isUnfinished, Settling } from '../files/settling.js';
import type { Input } from '../files/stamps.js';
import { type Graph, type GraphNode, outputPathsOf } from '../graph/graph.js';
import type { Entry } from '../node/define.js';
import { naturalOrder } from '../text/natural-order.js';
import { displayPath } from '../text/paths.js';
import { fingerprintOf } from './item.js';
import { drivesDevices, neededNodes, resourcesFor, runRound } from './run.js';
import type { RunOptions, RunResult } from './terms.js';
import { Inputs, type Listings, listSources } from './sources.js';

const DEFAULT_SETTLE_S = 3;
const POLL_MS = 500;
/** A large folder is looked at less often, so that looking takes a fifth of the time at most. */
const REST_PER_LOOK = 4;
/** What the system refused, such as a table that is open in a spreadsheet, is tried again after this long. */
const RETRY_MS = 30_000;

export interface WatchOptions extends RunOptions {
  /** For how many seconds a file must not have changed. */
  readonly settle?: number;
  readonly onStart?: () => void;
  /** Gets what is new in each round: its files, and the outputs and errors that no earlier round had. */
  readonly onRound?: (news: RunResult) => void;
  /** Says why nothing can be done yet. */
  readonly onWaiting?: (reason: string) => void;
}

/** The finished items of the sources at one moment. */
interface Stock {
  readonly listings: Listings;
  readonly inputs: ReadonlyMap<string, Input>;
  /** All the files, finished or not. */
  readonly listed: ReadonlySet<string>;
}

/** Runs a graph whenever more of its inputs are finished. Each round is a resumed run, so nothing is done twice. */
export class Watch implements Disposable {
  readonly #nodes: GraphNode[];
  readonly #settling: Settling;
  readonly #failures = new Map<string, ScopeflowError>();
  /** What has been told already. */
  readonly #told = new Set<string>();
  readonly #written = new Set<string>();
  readonly #spareFolder?: string;
  #taken?: Stock['inputs'];
  #retryAt = Infinity;
  #total: RunResult = {
    ok: true,
    outputs: {},
    files: [],
    upToDate: [],
    writers: {},
    items: { done: 0, upToDate: 0, failed: 0 },
    nodes: {},
    errors: [],
  };

  constructor(
    private readonly graph: Graph,
    private readonly options: WatchOptions,
  ) {
    if (drivesDevices(graph))
      throw new UsageError(
        'a graph with device nodes is never watched; acquire with one graph, and watch with another',
      );
    if (options.dryRun || options.shard) throw new UsageError('--watch goes with neither --dry-run nor --shard');
    this.#nodes = neededNodes(graph);
    if (!this.#nodes.some(({ type }) => type.list))
      throw new UsageError('the graph reads no file, so there is nothing to watch; leave --watch out');
    this.#settling = new Settling(1000 * (options.settle ?? DEFAULT_SETTLE_S));
    if (this.#nodes.every((node) => outputPathsOf(node).length === 0))
      this.#spareFolder = mkdtempSync(join(tmpdir(), 'scopeflow-'));
  }

  /** All the rounds as one run. Its errors are those that still stand. */
  get result(): RunResult {
    const upToDate = this.#total.upToDate.filter((file) => !this.#written.has(file));
    return { ...this.#total, upToDate, files: [...this.#written].sort(naturalOrder) };
  }

  /** Looks at the sources once, and runs a round if that is due. Gives how long looking took. */
  async poll(now = performance.now()): Promise<number> {
    const start = performance.now();
    const stock = await this.#takeStock(now);
    const ms = performance.now() - start;
    if (stock && this.#isNew(stock, now)) await this.#round(stock, now);
    return ms;
  }

  [Symbol.dispose](): void {
    if (this.#spareFolder) rmSync(this.#spareFolder, { recursive: true, force: true });
  }

  #isFirst(text: string): boolean {
    return !this.#told.has(text) && Boolean(this.#told.add(text));
  }

  #wait(reason: string): undefined {
    if (this.#isFirst(reason)) this.options.onWaiting?.(reason);
  }

  async #list(): Promise<Listings | undefined> {
    using resources = resourcesFor(this.graph, { ...this.options, onWarning: undefined });
    const work = new Work(resources, this.options.signal ?? new AbortController().signal);
    try {
      return await listSources(this.graph, this.#nodes, work, isUnfinished);
    } catch (error) {
      // The folder is still empty, or the share is away.
      if (error instanceof ScopeflowError) return this.#wait(error.message);
      throw error;
    } finally {
      await resources.facilities.close();
    }
  }

  async #takeStock(now: number): Promise<Stock | undefined> {
    const all = await this.#list();
    if (!all) return undefined;
    // A node that comes after another may read what the run itself writes.
    const watched = this.#nodes.filter(({ after }) => after.length === 0);
    const entriesOf = ({ id }: GraphNode): readonly Entry[] => {
      const { entries = [] } = all.get(id) ?? {};
      if (isObservable(entries)) throw new UsageError(`node "${id}" is a live source, which needs no --watch`);
      return entries;
    };
    const others = new Inputs(this.#nodes, all);
    const listed = new Set(
      watched.flatMap((node) => [...entriesOf(node).flatMap(({ files }) => files), ...others.unlistedOf(node)]),
    );
    const inputs = this.#settling.look(listed, now);
    const listings = new Map(all);
    for (const node of watched) {
      const listing = all.get(node.id);
      const entries = entriesOf(node).filter(({ files }) => files.every((file) => inputs.has(file)));
      if (listing && entries.length === 0) {
        const [lone] = listing.keys.length === 0 ? entriesOf(node).flatMap(({ files }) => files) : [];
        return lone && others.at(lone).modified === undefined
          ? this.#wait(`${displayPath(lone)}: there is no such file or folder yet`)
          : undefined;
      }
      if (listing) listings.set(node.id, { ...listing, entries });
    }
    return { listings, inputs, listed };
  }

  #isNew({ inputs, listed }: Stock, now: number): boolean {
    const taken = this.#taken;
    if (!taken || now >= this.#retryAt) return true;
    return (
      [...inputs].some(([path, input]) => taken.get(path) !== input) ||
      [...taken.keys()].some((path) => !listed.has(path))
    );
  }

  async #round({ listings, inputs }: Stock, now: number): Promise<void> {
    const { force = false, onWarning, onRound } = this.options;
    const isFirst = this.#taken === undefined;
    const result = await runRound(
      this.graph,
      { ...this.options, keepGoing: true, onWarning: (line) => this.#isFirst(line) && onWarning?.(line) },
      {
        list: () => Promise.resolve(listings),
        inputs: [...inputs.values()],
        mayWait: true,
        failures: this.#failures,
        recomputes: force && isFirst,
        spareFolder: this.#spareFolder,
      },
    );
    this.#taken = inputs;
    this.#retryAt = result.errors.some(({ cause }) => cause !== undefined) ? now + RETRY_MS : Infinity;
    for (const file of result.files) this.#written.add(file);
    const { items, nodes } = this.#total;
    this.#total = {
      ...result,
      items: {
        ...result.items,
        done: items.done + result.items.done,
        upToDate: (isFirst ? result : this.#total).items.upToDate,
      },
      nodes: Object.fromEntries(
        Object.entries(result.nodes).map(([id, time]) => [id, { ...time, ms: time.ms + (nodes[id]?.ms ?? 0) }]),
      ),
    };
    const outputs = Object.entries(result.outputs).map(
      ([name, values]) =>
        [name, values.filter(({ keys, value }) => this.#isFirst(fingerprintOf(name, keyOf(keys), value)))] as const,
    );
    const errors = result.errors.filter(({ message }) => this.#isFirst(message));
    onRound?.({ ...result, outputs: Object.fromEntries(outputs), errors });
  }
}

/** Watches until the signal is aborted, and then gives what was done. */
export async function watchGraph(graph: Graph, options: WatchOptions): Promise<RunResult> {
  const { signal } = options;
  using watch = new Watch(graph, options);
  options.onStart?.();
  try {
    for (;;) await sleep(Math.max(POLL_MS, REST_PER_LOOK * (await watch.poll())), undefined, { signal });
  } catch (error) {
    if (!signal?.aborted) throw error;
    return watch.result;
  }
}
