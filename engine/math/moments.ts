import { Block } from '../compute/block.js';
import { bytesOf, isFloat } from '../data/dtype.js';
import { rowLoop } from '../expression/rows.js';
import vectors from './vectors.wasm.js';

/** Samples at a time: as float64 they stay in the first cache between the two passes over them. */
const CHUNK = 2048;

/** Sums over the values that are not NaN. */
export interface Moments {
  readonly count: number;
  readonly sum: number;
  /** Σ (value − mean)² */
  readonly squares: number;
  /** Infinite if there is no value. */
  readonly min: number;
  readonly max: number;
}

export const NO_MOMENTS: Moments = { count: 0, sum: 0, squares: 0, min: Infinity, max: -Infinity };

/** The moments of two sets together, without the cancellation that sums of squares suffer (Chan's formula). */
export function joinMoments(a: Moments, b: Moments): Moments {
  if (a.count === 0 || b.count === 0) return a.count === 0 ? b : a;
  const count = a.count + b.count;
  const gap = b.sum / b.count - a.sum / a.count;
  const squares = a.squares + b.squares + (gap * gap * a.count * b.count) / count;
  return { count, sum: a.sum + b.sum, squares, min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) };
}

/** With `finiteOnly`, infinities are left out as well. */
export function momentsOf(block: Block, finiteOnly = false): Moments {
  using load = rowLoop(finiteOnly ? 'a - a == 0 ? a : nan' : 'a', { a: block.dtype }, 'float64');
  using chunk = Block.of('float64', CHUNK);
  using found = Block.of('float64', 4);
  let total = NO_MOMENTS;
  for (let start = 0; start < block.length; start += CHUNK) {
    const length = Math.min(CHUNK, block.length - start);
    const padded = 4 * Math.ceil(length / 4);
    load(chunk.address, length, block.at(0, start));
    if (padded > length) chunk.data.fill(NaN, length, padded);
    vectors().moments(found.address, chunk.address, padded);
    const [count, sum] = [found.data[0], found.data[1]];
    const squares = vectors().squaredDeviations(chunk.address, padded, sum / count);
    total = joinMoments(total, { count, sum, squares, min: found.data[2], max: found.data[3] });
  }
  return total;
}

export const hasNaN = ({ dtype, address, length }: Block): boolean =>
  isFloat(dtype) && vectors().anyNaN(bytesOf(dtype), address, length) !== 0;

/** What is reported of a set of values. Without any, the sum is 0 and the rest NaN. */
export interface Statistics {
  readonly count: number;
  readonly mean: number;
  /** Divided by n. */
  readonly std: number;
  readonly min: number;
  readonly max: number;
  readonly sum: number;
}

export function statisticsFrom({ count, sum, squares, min, max }: Moments): Statistics {
  const isEmpty = count === 0;
  return {
    count,
    mean: sum / count,
    std: Math.sqrt(squares / count),
    min: isEmpty ? NaN : min,
    max: isEmpty ? NaN : max,
    sum,
  };
}
