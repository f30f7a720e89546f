import { Block } from '../compute/block.js';
import { defineKernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import { planeCount } from '../data/description.js';
import { bytesOf, exactFloat, rangeOf } from '../data/dtype.js';
import { type Image, wholePlane } from '../data/image.js';
import { conversion } from '../expression/rows.js';
import { clipped, clippedOfCounts, clippedStatistics, clipping, type Spread } from '../math/clipping.js';
import { joinMoments, type Moments } from '../math/moments.js';
import { percentile } from '../math/order-statistics.js';
import tally from '../math/tally.wasm.js';
import { type Band, spreadOfBands } from '../math/value-bands.js';
import { talliesOf } from './histogram.js';
import { mapPixels } from './map-pixels.js';
import { percentilesOf } from './percentiles.js';
import { statisticsOf } from './statistics.js';
import { reduce, sweep } from './sweep.js';

const [BANDS, BAND_FIELDS] = [65536, 6];
const CHUNK = 2048;
/** No more values than this are held one by one. */
const MOST_PICKED = 2 ** 22;

/** Shows a block's samples as float64, a stretch at a time. */
function inChunks(block: Block, take: (address: number, count: number) => void): void {
  using load = conversion(block.dtype, 'float64');
  using chunk = Block.of('float64', CHUNK);
  for (let start = 0; start < block.length; start += CHUNK) {
    const count = Math.min(CHUNK, block.length - start);
    load(chunk.address, count, block.at(0, start));
    take(chunk.address, count);
  }
}

/** For each band that is not empty: its key, count, sum, squared deviations, min and max. */
function listed(table: Float64Array): Float64Array {
  const found: number[] = [];
  for (let key = 0, at = 0; key < BANDS; key++, at += BAND_FIELDS) {
    const count = table[at];
    if (count === 0) continue;
    const gaps = table[at + 2];
    const squares = Math.max(table[at + 3] - (gaps * gaps) / count, 0);
    found.push(key, count, count * table[at + 1] + gaps, squares, table[at + 4], table[at + 5]);
  }
  return Float64Array.from(found);
}

const summariseBands = defineKernel(
  import.meta.url,
  'summariseBands',
  ({ block, centre }: { block: Block; centre: number }) => {
    using table = Block.zeros('float64', BAND_FIELDS, BANDS);
    inChunks(block, (address, count) => tally().summariseBands(table.address, address, count, centre));
    return listed(table.data);
  },
);

const pickBands = defineKernel(
  import.meta.url,
  'pickBands',
  ({ block, wanted, centre }: { block: Block; wanted: Block; centre: number }) => {
    using picked = Block.of('float64', block.length);
    let total = 0;
    inChunks(
      block,
      (from, count) => (total += tally().pickBands(picked.at(0, total), wanted.address, from, count, centre)),
    );
    return picked.data.slice(0, total);
  },
);

/** Any value will do, but the nearer it is to the median, the fewer values have to be picked. */
async function roughMedian(image: Image, work: Work): Promise<number> {
  const { z, y, x } = image.description.shape;
  using row = await image.read({ t: 0, c: 0, z: z >> 1, y: y >> 1, x: 0, height: 1, width: x }, work);
  const median = percentile(row.data, 50);
  return Number.isFinite(median) ? median : 0;
}

async function bandsOf(image: Image, centre: number, work: Work): Promise<Band[]> {
  const bands = new Map<number, Band>();
  const fold = (list: Float64Array): void => {
    for (let at = 0; at < list.length; at += BAND_FIELDS) {
      const [key, count, sum, squares] = [list[at], list[at + 1], list[at + 2], list[at + 3]];
      const moments: Moments = { count, sum, squares, min: list[at + 4], max: list[at + 5] };
      const band = bands.get(key);
      if (band) band.moments = joinMoments(band.moments, moments);
      else bands.set(key, { key, moments });
    }
  };
  await reduce(image, work, (block, _, inner) => inner.compute(summariseBands, { block, centre }), fold);
  return [...bands.values()].sort((a, b) => a.key - b.key);
}

const countIn = (bands: Iterable<Band>): number => [...bands].reduce((sum, { moments }) => sum + moments.count, 0);

async function pickValues(image: Image, centre: number, bands: Band[], work: Work): Promise<void> {
  using wanted = Block.zeros('uint8', BANDS);
  for (const { key } of bands) wanted.data[key] = 1;
  const values = new Float64Array(countIn(bands));
  let at = 0;
  await sweep(image, work, async (block, _, inner) => {
    const picked = await inner.compute(pickBands, { block, wanted, centre });
    values.set(picked, at);
    at += picked.length;
  });
  values.sort();
  at = 0;
  for (const band of bands.sort((a, b) => a.key - b.key)) band.values = values.subarray(at, (at += band.moments.count));
}

/** Some twenty passes, in constant memory whatever the values. */
async function roundByRound(image: Image, sigmas: number, work: Work): Promise<Spread> {
  const dtype = exactFloat(image.description.dtype);
  const rounds = clipping(sigmas);
  let round = rounds.next();
  while (!round.done) {
    const [low, high] = round.value;
    const kept = mapPixels('a >= low and a <= high ? a : nan', { a: image, low, high }, { dtype });
    const { count, std, min, max } = await statisticsOf(kept, work, { finiteOnly: true });
    const [median] = await percentilesOf(kept, [50], work, { finiteOnly: true });
    round = rounds.next({ count, median, std: min === max ? 0 : std });
  }
  return round.value;
}

const clipWhole = defineKernel(import.meta.url, 'clipWhole', ({ block, sigmas }: { block: Block; sigmas: number }) =>
  clippedStatistics(block, sigmas),
);

/**
 * The exact clipped statistics of the finite values of an image of any size. Up to 16 bits they take one pass. Other
 * types mostly take two: one foresees where each round will cut, and the next fetches the values around there.
 */
export async function clippedStatisticsOf(
  image: Image,
  sigmas: number,
  work: Work,
  mostPicked = MOST_PICKED,
): Promise<Spread> {
  const { dtype, shape } = image.description;
  if (planeCount(shape) === 1 && shape.y * shape.x <= BANDS) {
    using block = await image.read(wholePlane(shape, { t: 0, c: 0, z: 0 }), work);
    return await work.compute(clipWhole, { block, sigmas });
  }
  if (bytesOf(dtype) <= 2) {
    const counts = (await talliesOf(image, work)).reduce((sum, more) => sum.map((count, i) => count + more[i]));
    let [first, end] = [0, counts.length];
    while (counts[first] === 0) first++;
    while (counts[end - 1] === 0) end--;
    return clippedOfCounts(counts.subarray(first, end), rangeOf(dtype)[0] + first, sigmas);
  }
  const centre = await roughMedian(image, work);
  const bands = await bandsOf(image, centre, work);
  for (let room = mostPicked; ;) {
    const wanted = new Set<Band>();
    const spread = clipped(sigmas, (bounds) => spreadOfBands(bands, bounds, wanted));
    if (wanted.size === 0) return spread;
    if ((room -= countIn(wanted)) < 0) return roundByRound(image, sigmas, work);
    await pickValues(image, centre, [...wanted], work);
  }
}
