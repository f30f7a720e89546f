import { Block } from '../compute/block.js';
import { isFloat } from '../data/dtype.js';
import { converted } from '../expression/rows.js';
import { momentsOf, statisticsFrom } from './moments.js';
import { between, percentileInPlace, percentileRanks } from './order-statistics.js';

const ROUNDS = 5;

/** The median and standard deviation (divided by n) of some values; NaN if there are none. */
export interface Spread {
  readonly count: number;
  readonly median: number;
  readonly std: number;
}

/** Both ends count. */
export type Bounds = readonly [low: number, high: number];

/**
 * Sigma clipping, as astropy's `SigmaClip` does it: five times, drop what lies more than `sigmas` standard deviations
 * from the median. It asks for the spread of the finite values within bounds, so it serves values held in any way.
 */
export function* clipping(sigmas: number): Generator<Bounds, Spread, Spread> {
  let kept: Bounds = [-Infinity, Infinity];
  let spread = yield kept;
  for (let round = 1; spread.count > 0; round++) {
    const bounds: Bounds = [spread.median - sigmas * spread.std, spread.median + sigmas * spread.std];
    const narrowed: Bounds = [Math.max(kept[0], bounds[0]), Math.min(kept[1], bounds[1])];
    // The last bounds are applied to all the values, so some that an earlier round dropped may return.
    if (round === ROUNDS) return yield bounds;
    const next = yield narrowed;
    if (next.count === spread.count) return narrowed.every((end, i) => end === bounds[i]) ? next : yield bounds;
    [kept, spread] = [narrowed, next];
  }
  return spread;
}

/** The same for values whose spread can be had at once. */
export function clipped(sigmas: number, spreadWithin: (bounds: Bounds) => Spread): Spread {
  const rounds = clipping(sigmas);
  let step = rounds.next();
  while (!step.done) step = rounds.next(spreadWithin(step.value));
  return step.value;
}

/** The clipped statistics of whole numbers, of which `counts[i]` equal `lowest + i`. */
export function clippedOfCounts(counts: ArrayLike<number>, lowest: number, sigmas: number): Spread {
  return clipped(sigmas, ([low, high]) => {
    const first = Math.max(Math.ceil(low) - lowest, 0);
    const last = Math.min(Math.floor(high) - lowest, counts.length - 1);
    let [count, sum, squares] = [0, 0, 0];
    for (let i = first; i <= last; i++) {
      count += counts[i];
      sum += i * counts[i];
    }
    if (count === 0) return { count, median: NaN, std: NaN };
    const mean = sum / count;
    for (let i = first; i <= last; i++) squares += counts[i] * (i - mean) * (i - mean);
    const valueAt = (rank: number): number => {
      let i = first;
      for (let seen = counts[i]; seen <= rank; seen += counts[i]) i++;
      return lowest + i;
    };
    const middle = percentileRanks(count, 50);
    const median = between(valueAt(middle.low), valueAt(middle.high), middle.share);
    return { count, median, std: Math.sqrt(squares / count) };
  });
}

function clippedOfFloats(floats: Block<'float64'>, sigmas: number): Spread {
  using kept = Block.of('float64', floats.length);
  const [all, values] = [floats.data, kept.data];
  let [count, last]: [number, Bounds] = [0, [NaN, NaN]];
  return clipped(sigmas, (bounds) => {
    const [low, high] = [Math.max(bounds[0], -Number.MAX_VALUE), Math.min(bounds[1], Number.MAX_VALUE)];
    // What the last round left is nearly in order about its median, which makes the next one quick to find.
    const from = low >= last[0] && high <= last[1] ? values.subarray(0, count) : all;
    let n = 0;
    for (let i = 0; i < from.length; i++) if (from[i] >= low && from[i] <= high) values[n++] = from[i];
    [count, last] = [n, [low, high]];
    const { std, min, max } = statisticsFrom(
      momentsOf(Block.borrow({ dtype: 'float64', address: kept.address, width: n, height: 1 })),
    );
    return { count, median: percentileInPlace(values.subarray(0, n), 50), std: min === max ? 0 : std };
  });
}

/** The clipped statistics of a block's finite values. */
export function clippedStatistics(block: Block, sigmas: number): Spread {
  using floats = converted(block, 'float64');
  const { min, max } = isFloat(block.dtype) ? { min: 0, max: Infinity } : momentsOf(block);
  if (!(max - min <= 2 * block.length && max >= min)) return clippedOfFloats(floats, sigmas);
  using tally = Block.zeros('uint32', max - min + 1);
  const [values, counts] = [floats.data, tally.data];
  for (let i = 0; i < values.length; i++) counts[(values[i] - min) | 0]++;
  return clippedOfCounts(counts, min, sigmas);
}
