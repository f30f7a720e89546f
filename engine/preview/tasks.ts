import { setMaxListeners } from 'node:events';

/** After an edit, the next request soon asks for most of what the last one did. Work that nobody wants waits this long. */
const LINGER_MS = 300;

/** The reason of a task that has lingered already, so that those it waits for need not. */
const EXPIRED = new DOMException('the preview is out of date', 'AbortError');

export const isAbort = (error: unknown): boolean => (error as Error | null)?.name === 'AbortError';

/** Waits for a promise, or until the signal is aborted. */
export function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** Work that several requests wait for. It has a signal of its own, which is aborted once none wants it any more. */
export class SharedTask<T> {
  readonly result: Promise<T>;
  readonly #stopper = new AbortController();
  #waiting = 0;
  #isSettled = false;
  #lingering?: NodeJS.Timeout;

  constructor(start: (signal: AbortSignal) => T | Promise<T>) {
    setMaxListeners(0, this.#stopper.signal);
    this.result = Promise.resolve(this.#stopper.signal)
      .then(start)
      .finally(() => {
        this.#isSettled = true;
        clearTimeout(this.#lingering);
      });
  }

  get isAborted(): boolean {
    return this.#stopper.signal.aborted;
  }

  abort(): void {
    this.#stopper.abort(EXPIRED);
  }

  async join(signal: AbortSignal): Promise<T> {
    clearTimeout(this.#lingering);
    this.#waiting++;
    try {
      return await unlessAborted(this.result, signal);
    } finally {
      if (--this.#waiting === 0 && !this.#isSettled) {
        if (signal.reason === EXPIRED) this.abort();
        else this.#lingering = setTimeout(() => this.abort(), LINGER_MS);
      }
    }
  }
}

/** The shared tasks that are under way. */
export class Tasks {
  readonly #running = new Set<SharedTask<unknown>>();

  start<T>(work: (signal: AbortSignal) => T | Promise<T>): SharedTask<T> {
    const task = new SharedTask(work);
    const end = (): void => void this.#running.delete(task);
    this.#running.add(task);
    task.result.then(end, end);
    return task;
  }

  /** Resolves when none touches a block any more. */
  async abortAll(): Promise<void> {
    while (this.#running.size > 0) {
      for (const task of this.#running) task.abort();
      await Promise.allSettled([...this.#running].map(({ result }) => result));
    }
  }
}
