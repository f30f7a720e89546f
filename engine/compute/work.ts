import type { Accelerator } from '../gpu/accelerator.js';
import type { Block, Blocks } from './block.js';
import { Budget } from './budget.js';
import { BlockCache } from './cache.js';
import { Facilities } from './facilities.js';
import type { Kernel } from './kernel.js';
import type { Pace } from './pace.js';
import { pool } from './pool.js';

/** About what one strip in flight holds along a chain of nodes. */
const STRIP_IN_FLIGHT_BYTES = 24e6;

/** One pass over pixels, as the progress bar sees it. */
export interface Pass {
  readonly node: string;
  readonly bytes: number;
  done: number;
  readonly started: number;
}

/** What all the work of a run shares. */
export class Resources implements Disposable {
  readonly cache: BlockCache;
  readonly budget: Budget;
  /** The passes under way, oldest first. */
  readonly passes = new Set<Pass>();
  /** Milliseconds spent for each node, on any thread. */
  readonly times = new Map<string, number>();
  /** How many items share the threads at present. */
  items = 1;

  constructor(
    readonly threads: number,
    memory: number,
    readonly warn: (message: string, node: string) => void,
    readonly facilities = new Facilities(),
    /** Without one, the threads do everything. */
    readonly accelerator?: Accelerator,
  ) {
    pool.size = threads;
    this.cache = new BlockCache(memory, threads + 1);
    this.budget = new Budget(memory);
  }

  /** How many items to work on at once: one more than the threads, so that none idles while a file is opened. */
  get itemLimit(): number {
    return Math.max(1, Math.min(this.threads + 1, Math.floor(this.budget.memory / (4 * STRIP_IN_FLIGHT_BYTES))));
  }

  [Symbol.dispose](): void {
    this.cache.clear();
    this.accelerator?.[Symbol.dispose]();
  }
}

/** The node that work is done for. */
export interface Doer {
  readonly id: string;
  /** Greater than that of every node upstream. */
  readonly depth: number;
}

/** The means to compute, handed down every read: threads, cache, memory, progress and cancellation. */
export class Work {
  constructor(
    private readonly resources: Resources,
    readonly signal: AbortSignal,
    private readonly node: Doer = { id: '', depth: 0 },
    /** Set only for the passes that a sink starts itself: one that another pass waits for must never be held back. */
    readonly pace?: Pace,
  ) {}

  /** How many strips to keep in flight: enough to keep the threads busy, and no more than the memory allows. */
  get width(): number {
    const { threads, items, budget } = this.resources;
    const wanted = Math.min(2 * threads + 1, budget.memory / STRIP_IN_FLIGHT_BYTES);
    return Math.max(1, Math.ceil(wanted / Math.max(items, 1)));
  }

  /** The same for tasks that each hold this many bytes. */
  widthFor(bytes: number): number {
    const { items, budget } = this.resources;
    return Math.max(1, Math.min(this.width, Math.floor(budget.shared / bytes / Math.max(items, 1))));
  }

  /** The memory that whole planes and volumes share, in bytes. */
  get memory(): number {
    return this.resources.budget.shared;
  }

  get facilities(): Facilities {
    return this.resources.facilities;
  }

  /** The same means, for reading from another node or from within a pass. */
  nested(node = this.node): Work {
    return new Work(this.resources, this.signal, node);
  }

  /** The same means, for what must be finished even if the run is stopped. */
  lasting(): Work {
    return new Work(this.resources, new AbortController().signal, this.node);
  }

  async compute<Args extends object, Result>(kernel: Kernel<Args, Result>, args: Args): Promise<Result> {
    const { accelerator } = this.resources;
    const offer = accelerator && kernel.offer?.(args);
    if (offer) {
      this.signal.throwIfAborted();
      const onCpu = async (): Promise<number> => (await pool.run(kernel, args, this.signal)).ms;
      this.charge(await accelerator.compute(offer, this.node.id, onCpu));
      return undefined as Result;
    }
    const { result, ms } = await pool.run(kernel, args, this.signal);
    this.charge(ms);
    return result;
  }

  /** Counts the time of a file operation as this node's. */
  async timed<T>(operation: () => Promise<T>): Promise<T> {
    this.signal.throwIfAborted();
    const start = performance.now();
    const result = await operation();
    this.charge(performance.now() - start);
    return result;
  }

  /** Blocks that are computed once and then kept for a while. `key` must be unique within the process. */
  async cached(key: string, make: () => Promise<Block[]>, { isCostly = false } = {}): Promise<Blocks> {
    return this.resources.cache.get(key, this.node.id, make, isCostly);
  }

  /** Refuses at once what could never fit the memory budget. */
  checkMemory(bytes: number, what: string, remedy?: string): void {
    this.resources.budget.check(bytes, what, remedy);
  }

  /** Waits until the budget has room for a whole plane or volume. A node holds one reservation at a time per task. */
  async reserve(bytes: number, what: string, remedy?: string): Promise<Disposable> {
    this.checkMemory(bytes, what, remedy);
    return this.resources.budget.reserve(bytes, this.node.depth);
  }

  /** Shows a pass over `bytes` in the progress bar until it is disposed. */
  track(bytes: number): Pass & Disposable {
    const { passes } = this.resources;
    const pass = {
      node: this.node.id,
      bytes,
      done: 0,
      started: performance.now(),
      [Symbol.dispose]: () => void passes.delete(pass),
    };
    passes.add(pass);
    return pass;
  }

  warn(message: string): void {
    this.resources.warn(message, this.node.id);
  }

  /** Adds to the time spent for this node. */
  charge(ms: number): void {
    const { times } = this.resources;
    times.set(this.node.id, (times.get(this.node.id) ?? 0) + ms);
  }
}
