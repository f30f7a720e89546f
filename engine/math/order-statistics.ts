/** The two ranks that percentile `q` of `count` values lies between, and how far towards the second. */
export function percentileRanks(count: number, q: number): { low: number; high: number; share: number } {
  const rank = ((count - 1) * q) / 100;
  return { low: Math.floor(rank), high: Math.ceil(rank), share: rank - Math.floor(rank) };
}

export const between = (low: number, high: number, share: number): number =>
  low === high ? low : low + (high - low) * share;

interface Mutable {
  readonly length: number;
  [index: number]: number;
}

/** Reorders values, none of them NaN, so that the one of this rank is in its place, with no greater one before it. */
export function selectRank(values: Mutable, rank: number): number {
  for (let left = 0, right = values.length - 1; left < right;) {
    const [a, b, c] = [values[left], values[rank], values[right]];
    const pivot = Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
    let [i, j] = [left, right];
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const held = values[i];
      values[i++] = values[j];
      values[j--] = held;
    }
    if (j < rank) left = i;
    if (rank < i) right = j;
  }
  return values[rank];
}

/** Percentile `q` of values that hold no NaN, which it reorders: linear at rank (n − 1)·q/100. NaN if there are none. */
export function percentileInPlace(values: Mutable, q: number): number {
  if (values.length === 0) return NaN;
  const { low, high, share } = percentileRanks(values.length, q);
  const below = selectRank(values, low);
  let above = high === low ? below : Infinity;
  for (let i = high; high > low && i < values.length; i++) if (values[i] < above) above = values[i];
  return between(below, above, share);
}

/** Percentile `q` of the values that are not NaN. The median is percentile 50. */
export function percentile(values: ArrayLike<number>, q: number): number {
  return percentileInPlace(
    new Float64Array(values).filter((value) => !Number.isNaN(value)),
    q,
  );
}
