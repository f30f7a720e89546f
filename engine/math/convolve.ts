import { Block } from '../compute/block.js';
import { bytesOf, type FloatType } from '../data/dtype.js';
import { conversion, rowLoop } from '../expression/rows.js';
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
  for (let i = first; i < first + count + weights.length - 1; i++) {
    const index = foldIndex(i, length, edges);
    low = Math.min(low, index);
    high = Math.max(high, index);
  }
  return { weights, edges, length, count, first, start: low, size: high - low + 1 };
}

/** A row length that keeps rows from lying a power of two apart, where they would evict each other from the cache. */
export const staggered = (width: number): number => 32 * Math.ceil(width / 32) + 16;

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
  using weightsY = Block.from(precision, y.weights);
  using weightsX = Block.from(precision, x.weights);
  using offsetsY = Block.of('uint32', tapsY);
  using offsetsX = Block.from(
    'uint32',
    x.weights.map((_, tap) => tap * size),
  );

  const padded = x.count + tapsX - 1;
  const inside = Math.min(Math.max(-x.first, 0), padded);
  const beyond = Math.max(Math.min(x.length - x.first, padded), inside);
  const loadEdge = (row: number, from: number, to: number): void => {
    for (let i = from; i < to; i++)
      line.data[i] = source.data[row * source.width + foldIndex(x.first + i, x.length, x.edges) - x.start];
  };
  for (let i = 0; i < y.count + tapsY - 1; i++) {
    const row = foldIndex(y.first + i, y.length, y.edges) - y.start;
    load(line.at(0, inside), beyond - inside, source.at(row, x.first + inside - x.start));
    loadEdge(row, 0, inside);
    loadEdge(row, beyond, padded);
    vectors().weightedSum(size, ring.at(i % tapsY), x.count, line.address, offsetsX.address, weightsX.address, tapsX);
    if (i < tapsY - 1) continue;
    for (let tap = 0; tap < tapsY; tap++) offsetsY.data[tap] = ((i + 1 + tap) % tapsY) * ring.width * size;
    vectors().weightedSum(size, line.address, x.count, ring.address, offsetsY.address, weightsY.address, tapsY);
    store(output.at(top + i + 1 - tapsY, left), x.count, line.address);
  }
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
  using factors = Block.from(precision, weights);
  using offsets = Block.from(
    'uint32',
    sources.map((_, tap) => rows.at(tap + 1)),
  );
  for (let start = 0; start < output.length; start += chunk) {
    const count = Math.min(chunk, output.length - start);
    for (let tap = 0; tap < sources.length; tap++) load(rows.at(tap + 1), count, sources[tap].at(0, start));
    vectors().weightedSum(bytesOf(precision), rows.address, count, 0, offsets.address, factors.address, sources.length);
    store(output.at(0, start), count, rows.address);
  }
}
