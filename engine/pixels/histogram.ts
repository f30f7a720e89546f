import { Block } from '../compute/block.js';
import { defineKernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import { bytesOf, type DType, isFloat, rangeOf } from '../data/dtype.js';
import type { Image, Plane } from '../data/image.js';
import { ScopeflowError } from '../errors.js';
import { binFinder, countsIn, equalEdges } from '../math/bins.js';
import loops from '../math/tally.wasm.js';
import { statisticsOf } from './statistics.js';
import { sweep } from './sweep.js';

/** Rising edges, or equal bins over a range. See `defaultRange` for an end that is left out. */
export type Binning = { readonly edges: readonly number[] } | EqualBins;

interface EqualBins {
  readonly bins: number;
  readonly min?: number;
  readonly max?: number;
}

export interface Histogram {
  readonly edges: Float64Array;
  /** For each channel that was counted. A bin holds its start, and the last one its end too. */
  readonly counts: readonly Float64Array[];
}

/** A tally of every 16-bit value takes half a megabyte a channel. */
const MOST_TALLIED_CHANNELS = 128;

/** Counts for consecutive values or bins, from the one at `first`. */
interface Part {
  readonly first: number;
  readonly counts: Uint32Array | Float64Array;
}

const tallyValues = defineKernel(import.meta.url, 'tallyValues', ({ block }: { block: Block }): Part => {
  const size = bytesOf(block.dtype);
  using table = Block.zeros('uint32', 2 ** (8 * size));
  loops().tally(size, rangeOf(block.dtype)[0], table.address, block.address, block.length);
  const first = loops().firstCounted(table.address, 0, 1);
  return { first, counts: table.data.slice(first, loops().firstCounted(table.address, table.length - 1, -1) + 1) };
});

const countInBins = defineKernel(
  import.meta.url,
  'countInBins',
  ({ block, edges }: { block: Block; edges: Block }): Part => ({
    first: 0,
    counts: countsIn(block.data, edges.data),
  }),
);

/** Adds up the counts of each channel's strips. Counts are exact, so their order does not matter. */
async function totalsOf(
  image: Image,
  work: Work,
  within: Partial<Plane>,
  length: number,
  count: (block: Block, work: Work) => Promise<Part>,
): Promise<Float64Array[]> {
  const channels = within.c === undefined ? image.description.shape.c : 1;
  work.checkMemory(8 * length * channels, 'the histogram', 'use fewer bins');
  const totals = Array.from({ length: channels }, () => new Float64Array(length));
  const take = async (block: Block, { c }: Plane, inner: Work): Promise<void> => {
    const { first, counts } = await count(block, inner);
    const total = totals[c - (within.c ?? 0)];
    for (let i = 0; i < counts.length; i++) total[first + i] += counts[i];
  };
  await sweep(image, work, take, { within });
  return totals;
}

/** All of uint8; for other integers every value that occurs, each a whole step; for floats the finite extremes. */
function defaultRange(dtype: DType, lowest: number, highest: number): [number, number] {
  if (dtype === 'uint8') return [0, 256];
  if (!isFloat(dtype)) return [lowest, highest + 1];
  if (Number.isNaN(lowest)) return [0, 1];
  // Beyond 2⁵², a half is lost in rounding.
  const half = Math.max(0.5, Math.abs(lowest) * Number.EPSILON);
  return lowest === highest ? [lowest - half, highest + half] : [lowest, highest];
}

function edgesFor(binning: EqualBins, usual: readonly [number, number]): Float64Array {
  const { bins, min = usual[0], max = usual[1] } = binning;
  if (min < max) return equalEdges(min, max, bins);
  throw new ScopeflowError(`min (${min}) must be below max (${max}); set both, as one left out comes from the image`);
}

/** For each channel of an image of up to 16 bits, how often each value occurs, from the type's lowest. */
export function talliesOf(image: Image, work: Work, within: Partial<Plane> = {}): Promise<Float64Array[]> {
  const length = 2 ** (8 * bytesOf(image.description.dtype));
  return totalsOf(image, work, within, length, (block, inner) => inner.compute(tallyValues, { block }));
}

/** Up to 16 bits, one pass that tallies every value gives both the range and the counts. */
async function byTally(image: Image, work: Work, binning: Binning, within: Partial<Plane>): Promise<Histogram> {
  const { dtype } = image.description;
  const [lowest] = rangeOf(dtype);
  const tallies = await talliesOf(image, work, within);
  const first = Math.min(...tallies.map((tally) => tally.findIndex(Boolean)));
  const last = Math.max(...tallies.map((tally) => tally.findLastIndex(Boolean)));
  const edges =
    'edges' in binning
      ? Float64Array.from(binning.edges)
      : edgesFor(binning, defaultRange(dtype, lowest + first, lowest + last));
  const binOf = binFinder(edges);
  const counts = tallies.map((tally) => {
    const own = new Float64Array(edges.length - 1);
    for (let index = first; index <= last; index++) {
      const bin = binOf(lowest + index);
      if (bin >= 0) own[bin] += tally[index];
    }
    return own;
  });
  return { edges, counts };
}

/** The histogram of each channel, in bins that they share, counted as NumPy counts. NaN and infinities are left out. */
export async function histogramOf(
  image: Image,
  work: Work,
  binning: Binning,
  within: Partial<Plane> = {},
): Promise<Histogram> {
  const { dtype, shape } = image.description;
  if (bytesOf(dtype) <= 2 && (within.c !== undefined || shape.c <= MOST_TALLIED_CHANNELS))
    return byTally(image, work, binning, within);
  let edges: Float64Array;
  if ('edges' in binning) {
    edges = Float64Array.from(binning.edges);
  } else {
    const isKnown = dtype === 'uint8' || (binning.min !== undefined && binning.max !== undefined);
    const { min, max } = isKnown
      ? { min: NaN, max: NaN }
      : await statisticsOf(image, work, { within, finiteOnly: true });
    edges = edgesFor(binning, defaultRange(dtype, min, max));
  }
  // NumPy rounds equal edges to float32 for such samples, so that a sample of 0.7 lies in the bin that starts at 0.7.
  const rounded =
    dtype === 'float32' && !('edges' in binning)
      ? edges.map((edge) => (Number.isFinite(Math.fround(edge)) ? Math.fround(edge) : edge))
      : edges;
  using shared = Block.from('float64', rounded);
  const count = (block: Block, inner: Work): Promise<Part> => inner.compute(countInBins, { block, edges: shared });
  return { edges, counts: await totalsOf(image, work, within, edges.length - 1, count) };
}
