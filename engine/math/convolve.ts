import { Block } from '../compute/block.js';
import { indices } from '../compute/concurrency.js';
import { bytesOf, type FloatType, type Samples } from '../data/dtype.js';
import { conversion, rowLoop } from '../expression/rows.js';
import symmetric from './symmetric.wasm.js';
import vectors from './vectors.wasm.js';

/** How a line goes on past its ends. `reflect`: `b a | a b c`; `mirror`: `c b | a b c`; `nearest`: `a a | a b c`. */
export type Edges = 'reflect' | 'mirror' | 'nearest';

/** The index within a line of `length` samples that any index stands for. */
export function foldIndex(index: number, length: number, edges: Edges): number {
  if (index >= 0 && index < length) return index;
  if (edges === 'nearest' || length === 1) return index < 0 ? 0 : length - 1;
  const period = edges === 'reflect' ? 2 * length : 2 * length - 2;
  const place = ((index % period) + period) % period;
  return place < length ? place : period - place - (edges === 'reflect' ? 1 : 0);
}

/** A filter along one axis: out[i] = Σ weights[k] · in[i + offset + k]. */
export interface Taps {
  readonly weights: readonly number[];
  readonly offset: number;
}

export const NO_TAPS: Taps = { weights: [1], offset: 0 };

/** Weights exp(−i²/2σ²) out to ⌊4σ + ½⌋, summing to 1. */
export function gaussianTaps(sigma: number): Taps {
  const radius = Math.floor(4 * sigma + 0.5);
  if (radius === 0) return NO_TAPS;
  const heights = Array.from({ length: 2 * radius + 1 }, (_, k) => Math.exp(-((k - radius) ** 2) / (2 * sigma ** 2)));
  const total = heights.reduce((sum, height) => sum + height);
  return { weights: heights.map((height) => height / total), offset: -radius };
}

/** Taps applied to a stretch of an axis. */
export interface Span {
  readonly weights: readonly number[];
  readonly edges: Edges;
  /** The length of the whole axis. */
  readonly length: number;
  /** The number of results, and the index that the first tap of the first one reads. */
  readonly count: number;
  readonly first: number;
  /** The indices that have to be read for them: `size` of them from `start`. */
  readonly start: number;
  readonly size: number;
}

/** What the results `from` to `from + count` need of an axis of `length` samples. */
export function spanOf({ weights, offset }: Taps, from: number, count: number, length: number, edges: Edges): Span {
  const first = from + offset;
  let [low, high] = [length, 0];
  const last = first + count + weights.length - 2;
  // Of the indices inside the axis, only the first and the last can be extremes.
  for (let i = first; i <= last; i = i >= 0 ? Math.max(i + 1, Math.min(last, length - 1)) : i + 1) {
    const index = foldIndex(i, length, edges);
    low = Math.min(low, index);
    high = Math.max(high, index);
  }
  return { weights, edges, length, count, first, start: low, size: high - low + 1 };
}

/** A row length that keeps rows from lying a power of two apart, where they would evict each other from the cache. */
export const staggered = (width: number): number => 32 * Math.ceil(width / 32) + 16;

/** to[i] = Σ weights[k] · (from + offsets[k])[i], by address. The offsets are uint32, in bytes. */
type WeightedSum = (to: number, count: number, from: number, offsets: number) => void;

export function weightedSum(weights: readonly number[], precision: FloatType): WeightedSum & Disposable {
  const [size, taps] = [bytesOf(precision), weights.length];
  const factors = Block.from(precision, weights);
  const isSymmetric = taps % 2 === 1 && weights.every((weight, tap) => weight === weights[taps - 1 - tap]);
  const sum: WeightedSum = isSymmetric
    ? (to, count, from, offsets) => symmetric().symmetricSum(size, to, count, from, offsets, factors.address, taps)
    : (to, count, from, offsets) => vectors().weightedSum(size, to, count, from, offsets, factors.address, taps);
  return Object.assign(sum, { [Symbol.dispose]: () => factors.release() });
}

/**
 * Filters along X and then Y, in floats of the given precision. `source` holds what the spans need; the result goes
 * to `output` from (`top`, `left`), rounded to its type. Only as many rows as there are taps are in work at a time.
 */
export function convolvePlane(
  output: Block,
  source: Block,
  y: Span,
  x: Span,
  precision: FloatType,
  top = 0,
  left = 0,
): void {
  const size = bytesOf(precision);
  const [tapsY, tapsX] = [y.weights.length, x.weights.length];
  using load = conversion(source.dtype, precision);
  using store = conversion(precision, output.dtype);
  using line = Block.of(precision, x.count + tapsX);
  using ring = Block.of(precision, staggered(x.count), tapsY);
  using sumY = weightedSum(y.weights, precision);
  using sumX = weightedSum(x.weights, precision);
  // The ring's rows twice over, so that every turn of it is a stretch of this list.
  using offsetsY = Block.from(
    'uint32',
    indices(2 * tapsY).map((tap) => ring.at(tap % tapsY)),
  );
  using offsetsX = Block.from(
    'uint32',
    indices(tapsX).map((tap) => tap * size),
  );

  const padded = x.count + tapsX - 1;
  const inside = Math.min(Math.max(-x.first, 0), padded);
  const beyond = Math.max(Math.min(x.length - x.first, padded), inside);
  const outside = [...indices(inside), ...indices(padded - beyond).map((i) => beyond + i)];
  const columns = outside.map((i) => foldIndex(x.first + i, x.length, x.edges) - x.start);
  // Sums are written in whole vectors, which must not reach past the row: another thread may own what follows.
  const isDirect = output.dtype === precision && (x.count * size) % 16 === 0;
  // In a function of its own: one that holds blocks with `using` takes the optimiser longer than the filter takes.
  indices(y.count + tapsY - 1).forEach((i) => {
    const row = foldIndex(y.first + i, y.length, y.edges) - y.start;
    load(line.at(0, inside), beyond - inside, source.at(row, x.first + inside - x.start));
    gather(line.data, outside, source.data, row * source.width, columns);
    sumX(ring.at(i % tapsY), x.count, line.address, offsetsX.address);
    if (i < tapsY - 1) return;
    const result = output.at(top + i + 1 - tapsY, left);
    sumY(isDirect ? result : line.address, x.count, 0, offsetsY.at(0, (i + 1) % tapsY));
    if (!isDirect) store(result, x.count, line.address);
  });
}

function gather(
  to: Samples,
  places: readonly number[],
  from: Samples,
  start: number,
  columns: readonly number[],
): void {
  for (let k = 0; k < places.length; k++) to[places[k]] = from[start + columns[k]];
}

/** Fills `output` with a weighted sum of blocks of its size, or of an expression in their samples `a`. */
export function blendBlocks(
  output: Block,
  sources: readonly Block[],
  weights: readonly number[],
  precision: FloatType,
  value = 'a',
): void {
  const chunk = 512;
  using load = rowLoop(value, { a: sources[0].dtype }, precision);
  using store = conversion(precision, output.dtype);
  using rows = Block.of(precision, staggered(chunk), sources.length + 1);
  using sum = weightedSum(weights, precision);
  using offsets = Block.from(
    'uint32',
    sources.map((_, tap) => rows.at(tap + 1)),
  );
  for (let start = 0; start < output.length; start += chunk) {
    const count = Math.min(chunk, output.length - start);
    for (let tap = 0; tap < sources.length; tap++) load(rows.at(tap + 1), count, sources[tap].at(0, start));
    sum(rows.address, count, 0, offsets.address);
    store(output.at(0, start), count, rows.address);
  }
}
