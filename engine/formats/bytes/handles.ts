const MOST_OPEN = 64;

/** Least recently used first. */
const opened = new Set<Handle<unknown>>();
let isTidyingDue = false;

/**
 * A file that is opened when it is needed. It is closed again as soon as the program waits with nobody using it, or
 * when 64 others are open, so no caller closes it and a set of any size can be read.
 */
export class Handle<T> {
  #value?: T;
  #users = 0;
  readonly #close: () => void;

  constructor(
    private readonly open: () => T,
    close: (value: T) => void,
  ) {
    this.#close = () => close(this.#value as T);
  }

  /** The open file, for use before anything is awaited or another is opened. */
  get value(): T {
    if (!opened.delete(this)) {
      Handle.#closeIdle(MOST_OPEN - 1);
      this.#value = this.open();
    }
    opened.add(this);
    Handle.#tidySoon();
    return this.#value as T;
  }

  /** Keeps the file open until `use` has ended. */
  async hold<R>(use: (value: T) => Promise<R>): Promise<R> {
    const { value } = this;
    this.#users++;
    try {
      return await use(value);
    } finally {
      this.#users--;
      Handle.#tidySoon();
    }
  }

  /** Whether one more may be held, and still leave room to open another. */
  static get mayHold(): boolean {
    return opened.size < MOST_OPEN - 1 || [...opened].filter((handle) => handle.#users > 0).length < MOST_OPEN - 1;
  }

  static #closeIdle(keep: number): void {
    for (const handle of opened) {
      if (opened.size <= keep) return;
      if (handle.#users > 0) continue;
      opened.delete(handle);
      try {
        handle.#close();
      } catch {
        // It was only read, so nothing is lost.
      }
    }
  }

  static #tidySoon(): void {
    if (isTidyingDue) return;
    isTidyingDue = true;
    setImmediate(() => {
      isTidyingDue = false;
      Handle.#closeIdle(0);
    });
  }
}
