import { keyOf } from '../files/keys.js';
import type { Keys } from '../node/define.js';

/** An item has the latest of these that any of its jobs has had. */
const STATES = ['upToDate', 'due', 'done', 'failed'] as const;

export type ItemState = (typeof STATES)[number];

/** Counts the items of a batch. What is gathered from them, or serves them all, is not counted as one more. */
export class Tally {
  readonly #states = new Map<string, ItemState>();
  readonly counts = { upToDate: 0, due: 0, done: 0, failed: 0 };

  /** `jobKeys` are the names of the keys of each node that hands out jobs. */
  constructor(private readonly jobKeys: () => readonly (readonly string[])[]) {}

  note(keys: Keys, state: ItemState): void {
    const names = Object.keys(keys);
    const isCoarse = this.jobKeys().some(
      (finer) => finer.length > names.length && names.every((name) => finer.includes(name)),
    );
    if (isCoarse) return;
    const key = keyOf(keys);
    const before = this.#states.get(key);
    if (before && STATES.indexOf(before) >= STATES.indexOf(state)) return;
    if (before) this.counts[before]--;
    this.counts[state]++;
    this.#states.set(key, state);
  }
}
