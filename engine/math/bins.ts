/** The edges of `count` equal bins, rounded as NumPy's `linspace` rounds them. */
export function equalEdges(min: number, max: number, count: number): Float64Array {
  const step = Number.isFinite(max - min) ? (max - min) / count : max / count - min / count;
  return Float64Array.from({ length: count + 1 }, (_, index) => (index === count ? max : index * step + min));
}

/**
 * Gives the bin of a value, or −1 outside the rising `edges` and for NaN. A bin holds its start, and the last one its
 * end too. The edges alone decide; arithmetic only makes the first guess, which is right for equal bins.
 */
export function binFinder(edges: ArrayLike<number>): (value: number) => number {
  const last = edges.length - 2;
  const [min, max] = [edges[0], edges[last + 1]];
  const scale = (last + 1) / (max - min);
  return (value) => {
    if (!(value >= min && value <= max)) return -1;
    const guess = Math.min(((value - min) * scale) | 0, last);
    if (value >= edges[guess] && value < edges[guess + 1]) return guess;
    let low = 0;
    for (let high = last; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (value >= edges[middle]) low = middle;
      else high = middle - 1;
    }
    return low;
  };
}

/** How many of the values lie in each bin. */
export function countsIn(values: ArrayLike<number>, edges: ArrayLike<number>): Float64Array {
  const [binOf, counts] = [binFinder(edges), new Float64Array(edges.length - 1)];
  for (let i = 0; i < values.length; i++) {
    const bin = binOf(values[i]);
    if (bin >= 0) counts[bin]++;
  }
  return counts;
}
