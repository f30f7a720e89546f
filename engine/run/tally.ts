import { keyOf } from '../files/keys.js';
import type { Keys } from '../node/define.js';

/** Counts the items of a batch. What is gathered from them, or serves them all, is not counted as one more. */
export class Tally {
  readonly #states = new Map<string, 'seen' | 'done' | 'failed'>();
  readonly counts = { seen: 0, done: 0, failed: 0 };

  /** `jobKeys` are the names of the keys of each node that hands out jobs. */
  constructor(private readonly jobKeys: () => readonly (readonly string[])[]) {}

  note(keys: Keys, state: 'seen' | 'done' | 'failed'): void {
    const names = Object.keys(keys);
    const isCoarse = this.jobKeys().some(
      (finer) => finer.length > names.length && names.every((name) => finer.includes(name)),
    );
    const key = keyOf(keys);
    const before = this.#states.get(key);
    if (isCoarse || before === 'failed' || (before && state === 'seen')) return;
    if (before) this.counts[before]--;
    this.counts[state]++;
    this.#states.set(key, state);
  }
}
