import { Worker } from 'node:worker_threads';
import { messageOf, ScopeflowError } from '../errors.js';
import { giveWay } from './concurrency.js';
import { addRange, type Range, sharedMemory } from './heap.js';
import { type Kernel, pack } from './kernel.js';
import type { Reply, Request } from './worker.js';

/** Below this, a message to a worker and back takes longer than the work. */
const INLINE_BYTES = 192 * 1024;
/** A worker is sent its next task ahead, so that it does not idle while the main thread waits for a core. */
const TASKS_AHEAD = 2;
/** How long a cancelled task may go on before its worker is ended. */
const GRACE_MS = 200;

export interface Timed<Result> {
  readonly result: Result;
  readonly ms: number;
}

interface Task {
  readonly request: Request;
  readonly signal: AbortSignal;
  readonly resolve: (done: Timed<unknown>) => void;
  readonly reject: (error: unknown) => void;
}

interface Thread {
  readonly worker: Worker;
  /** Sent and not yet answered; the first is running. */
  readonly tasks: Task[];
  readonly claims: Range[];
  isEnding: boolean;
}

/**
 * Runs kernels on worker threads, which start when first needed and never keep the process alive while idle.
 * A task settles only once no thread touches its blocks any more, so that the caller may then release them.
 */
class Pool {
  size = 1;
  #waiting: Task[] = [];
  readonly #threads = new Set<Thread>();
  readonly #watched = new WeakSet<AbortSignal>();

  async run<Args extends object, Result>(
    kernel: Kernel<Args, Result>,
    args: Args,
    signal: AbortSignal,
  ): Promise<Timed<Result>> {
    signal.throwIfAborted();
    const packed = pack(args);
    if (packed.bytes <= INLINE_BYTES && !kernel.slow) return this.#runInline(kernel, args);
    if (!this.#watched.has(signal)) signal.addEventListener('abort', () => this.#cancel(signal));
    this.#watched.add(signal);
    const request = { url: kernel.url, name: kernel.name, args: packed };
    return new Promise<Timed<unknown>>((resolve, reject) => {
      this.#waiting.push({ request, signal, resolve, reject });
      this.#dispatch();
    }) as Promise<Timed<Result>>;
  }

  /** Starts a thread ahead of its first task, so that it boots while the graph is checked. */
  warm(): void {
    if (this.#threads.size === 0) this.#start();
  }

  /** Ends the threads now. The pool can be used again. */
  async close(): Promise<void> {
    await Promise.all([...this.#threads].map((thread) => this.#end(thread)));
  }

  async #runInline<Args extends object, Result>(kernel: Kernel<Args, Result>, args: Args): Promise<Timed<Result>> {
    await giveWay();
    const start = performance.now();
    const outcome = kernel.run(args);
    const ms = performance.now() - start;
    return { result: await outcome, ms };
  }

  #dispatch(): void {
    while (this.#waiting.length > 0) {
      const usable = [...this.#threads].filter(({ isEnding }) => !isEnding).slice(0, this.size);
      let thread = usable.sort((a, b) => a.tasks.length - b.tasks.length)[0] as Thread | undefined;
      if (!thread || (thread.tasks.length > 0 && usable.length < this.size)) thread = this.#start();
      if (thread.tasks.length >= TASKS_AHEAD) return;
      const task = this.#waiting.shift() as Task;
      try {
        thread.worker.postMessage(task.request);
        thread.tasks.push(task);
        thread.worker.ref();
      } catch (error) {
        task.reject(error);
      }
    }
  }

  #start(): Thread {
    // The caller's Node flags, such as --input-type, are not meant for workers.
    const worker = new Worker(new URL('./worker.js', import.meta.url), { workerData: sharedMemory(), execArgv: [] });
    const thread: Thread = { worker, tasks: [], claims: [], isEnding: false };
    let cause: unknown = 'it exited';
    worker.on('message', (reply: Reply) => this.#receive(thread, reply));
    worker.on('error', (error) => (cause = error));
    worker.on('exit', () => this.#bury(thread, cause));
    worker.unref();
    this.#threads.add(thread);
    return thread;
  }

  #receive(thread: Thread, reply: Reply): void {
    if ('claimed' in reply) return void thread.claims.push(reply.claimed);
    const task = thread.tasks.shift() as Task;
    if ('refusal' in reply) task.reject(new ScopeflowError(reply.refusal, { file: reply.file }));
    else if ('fault' in reply) task.reject(Object.assign(new Error(reply.fault), { stack: reply.stack }));
    else task.resolve(reply);
    this.#dispatch();
    if (thread.tasks.length === 0 && !thread.isEnding) thread.worker.unref();
  }

  #cancel(signal: AbortSignal): void {
    for (const task of this.#waiting) if (task.signal === signal) task.reject(signal.reason);
    this.#waiting = this.#waiting.filter((task) => task.signal !== signal);
    const endStragglers = (): void => {
      for (const thread of this.#threads) if (thread.tasks[0]?.signal.aborted) void this.#end(thread);
    };
    setTimeout(endStragglers, GRACE_MS).unref();
  }

  async #end(thread: Thread): Promise<void> {
    thread.isEnding = true;
    await thread.worker.terminate();
  }

  /** Takes back an ended thread's memory. The task it was running fails; those it had not begun go to another. */
  #bury(thread: Thread, cause: unknown): void {
    this.#threads.delete(thread);
    thread.claims.forEach(addRange);
    thread.tasks.forEach((task, place) => {
      if (task.signal.aborted) task.reject(task.signal.reason);
      else if (place > 0) this.#waiting.unshift(task);
      else
        task.reject(new ScopeflowError(`a worker thread died (${messageOf(cause)}); try fewer --threads`, { cause }));
    });
    this.#dispatch();
  }
}

/** One for the process, like the heap, so that the runs of a program share warm threads. */
export const pool = new Pool();
