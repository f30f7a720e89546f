interface Runner {
  /** The share of its pass that it has finished. */
  done: number;
}

/** A place in a group of passes that advance together. */
export interface Place extends Disposable {
  /** Resolves once no other pass has finished less than this share. */
  waitForOthers(share: number): Promise<void>;
  reach(share: number): void;
}

/** Keeps the passes of one item's sinks level, so that what they share is still cached when the slowest asks for it. */
export class Pace {
  readonly #runners = new Set<Runner>();
  #waiting: (() => void)[] = [];

  join(): Place {
    const runner = { done: 0 };
    this.#runners.add(runner);
    return {
      waitForOthers: async (share) => {
        while ([...this.#runners].some((other) => other.done < Math.min(share, runner.done))) {
          await new Promise<void>((resolve) => this.#waiting.push(resolve));
        }
      },
      reach: (share) => {
        runner.done = share;
        this.#wake();
      },
      [Symbol.dispose]: () => {
        this.#runners.delete(runner);
        this.#wake();
      },
    };
  }

  #wake(): void {
    const waiting = this.#waiting;
    this.#waiting = [];
    for (const resolve of waiting) resolve();
  }
}
