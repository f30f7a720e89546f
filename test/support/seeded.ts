import { Random } from '../../engine/math/random.js';

/** Repeatable numbers between `low` and `high`. */
export function noise(count: number, seed = 0, low = 0, high = 1): number[] {
  const random = new Random(seed);
  return Array.from({ length: count }, () => random.between(low, high));
}
