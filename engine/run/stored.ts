/** Values that are taken from the store if they are there, and put there once they are computed. */
import { ScopeflowError } from '../errors.js';
import type { Stage } from './invoke.js';
import { isPartial, type Item, type Lazy, lazy } from './item.js';
import type { Slot } from './store.js';

const COSTLY_MS = 20;

export interface Storing {
  readonly slot?: Slot;
  /** A value that came quickly is not worth keeping. */
  readonly onlyIfCostly?: boolean;
}

/** `item` says what the value is made from. Nothing that lacks the rows of failed items is kept. */
export function stored<T>(
  compute: Lazy<T>,
  fingerprint: string,
  { gatherings }: Pick<Item, 'gatherings'>,
  { store, isRehearsal }: Stage,
  { slot, onlyIfCostly }: Storing = {},
): Lazy<T> {
  return async (pace) => {
    const known = store.get(fingerprint, slot, !isRehearsal);
    if (known !== undefined) return known as T;
    const start = performance.now();
    const value = await compute(pace);
    const isCostly = performance.now() - start >= COSTLY_MS;
    if (!isRehearsal && !isPartial({ gatherings }) && (isCostly || !onlyIfCostly))
      store.put(fingerprint, value, isCostly, slot);
    return value;
  };
}

/** Where the run remembers failures, fails again at once. One that the system caused may pass, and is forgotten. */
export function failingOnce<T>(item: Item<T>, { failures }: Stage): Item<T> {
  if (!failures) return item;
  const { fingerprint, value } = item;
  const remembering: Lazy<T> = async (pace) => {
    const earlier = failures.get(fingerprint);
    if (earlier) throw earlier;
    try {
      return await value(pace);
    } catch (error) {
      if (error instanceof ScopeflowError && error.cause === undefined) failures.set(fingerprint, error);
      throw error;
    }
  };
  return { ...item, value: lazy(remembering) };
}
