import { ScopeflowError } from '../errors.js';
import { formatBytes } from '../text/bytes.js';
import { HEAP_LIMIT } from './heap.js';

interface Claim {
  readonly bytes: number;
  /** How far down the graph the claiming node is. */
  readonly depth: number;
}

/** Admits work on whole planes and volumes against the memory budget. */
export class Budget {
  readonly #held = new Set<Claim>();
  readonly #waiting = new Map<Claim, () => void>();
  /** A third of the heap is left to the cache and to strips. */
  readonly shared: number;

  constructor(readonly memory: number) {
    this.shared = Math.min(memory, (HEAP_LIMIT * 2) / 3);
  }

  /** Refuses work that could not fit even alone. `what` says what the memory is for. */
  check(bytes: number, what: string, remedy = 'crop or bin the image first'): void {
    const needs = `${what} needs ${formatBytes(bytes)} of memory`;
    if (bytes > HEAP_LIMIT) throw new ScopeflowError(`${needs}, over the limit of 4 GiB for one step; ${remedy}`);
    if (bytes > this.memory) {
      throw new ScopeflowError(
        `${needs}, over the budget of ${formatBytes(this.memory)}; raise --memory, or ${remedy}`,
      );
    }
  }

  /** Waits for room. Holders give up theirs when cancelled, so a wait always ends. */
  async reserve(bytes: number, depth: number): Promise<Disposable> {
    const claim = { bytes, depth };
    await new Promise<void>((resolve) => {
      this.#waiting.set(claim, resolve);
      this.#admit();
    });
    return {
      [Symbol.dispose]: () => {
        this.#held.delete(claim);
        this.#admit();
      },
    };
  }

  #admit(): void {
    for (const [claim, resolve] of this.#waiting) {
      const held = [...this.#held];
      const fits = held.reduce((sum, { bytes }) => sum + bytes, claim.bytes) <= this.shared;
      // Holders further down the graph may be waiting for this very claim, so they alone never keep it waiting.
      if (!fits && held.some(({ depth }) => depth <= claim.depth)) continue;
      this.#waiting.delete(claim);
      this.#held.add(claim);
      resolve();
    }
  }
}
