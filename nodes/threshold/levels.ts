/* The threshold of an image, from its finite values, in passes that need little memory. */
import type { Work } from '../../engine/compute/work.js';
import { bytesOf, isFloat, rangeOf } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import type { Statistics } from '../../engine/math/moments.js';
import { clippedStatisticsOf } from '../../engine/pixels/clipping.js';
import { equalBinsOf } from '../../engine/pixels/equal-bins.js';
import { histogramOf } from '../../engine/pixels/histogram.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { statisticsOf } from '../../engine/pixels/statistics.js';

export const MOST_BINS = 2 ** 24;
const MOST_LI_STEPS = 1000;

/** Bin i is centred on `first + i · step`. The end bins are not empty. */
interface Bins {
  readonly counts: Float64Array;
  readonly first: number;
  readonly step: number;
}

const isNarrow = ({ description }: Image): boolean => bytesOf(description.dtype) <= 2;
const finiteStatistics = (image: Image, work: Work): Promise<Statistics> =>
  statisticsOf(image, work, { finiteOnly: true });

async function countsFrom(image: Image, min: number, bins: number, work: Work): Promise<Float64Array> {
  return (await histogramOf(image, work, { bins, min, max: min + bins })).counts[0];
}

/** A bin for each whole number. */
async function wholeBins(image: Image, work: Work): Promise<Bins> {
  const [lowest, highest] = rangeOf(image.description.dtype);
  const { min, max } = isNarrow(image) ? { min: lowest, max: highest } : await finiteStatistics(image, work);
  if (max - min >= MOST_BINS) {
    throw new ScopeflowError(
      `a bin for each value from ${min} to ${max} is over the limit of ${MOST_BINS} bins; set bins, such as to 65536`,
    );
  }
  const counts = await countsFrom(image, min, max - min + 1, work);
  const start = counts.findIndex(Boolean);
  return { counts: counts.subarray(start, counts.findLastIndex(Boolean) + 1), first: min + start, step: 1 };
}

async function equalBins(image: Image, bins: number, work: Work): Promise<Bins> {
  const { min, max, counts } = await equalBinsOf(image, bins, work);
  if (!(min < max)) return { counts: Float64Array.of(1), first: min, step: 0 };
  const step = (max - min) / bins;
  return { counts, first: min + step / 2, step };
}

/** The centre of the bin that `choose` picks. */
export async function binThreshold(
  image: Image,
  choose: (counts: Float64Array) => number,
  bins: number | undefined,
  work: Work,
): Promise<number> {
  const isWhole = bins === undefined && !isFloat(image.description.dtype);
  const { counts, first, step } = await (isWhole ? wholeBins(image, work) : equalBins(image, bins ?? 256, work));
  return first + choose(counts) * step;
}

/** The number and the sum of the values, less the minimum, that are at most some level. */
type Below = (level: number) => Promise<{ count: number; sum: number }>;

async function sumsBelow(image: Image, work: Work): Promise<{ min: number; below: Below }> {
  if (isNarrow(image)) {
    const { counts, first } = await wholeBins(image, work);
    const below: Below = (level) => {
      const low = counts.subarray(0, Math.floor(level) + 1);
      return Promise.resolve({ count: low.reduce((a, b) => a + b), sum: low.reduce((sum, n, i) => sum + n * i, 0) });
    };
    return { min: first, below };
  }
  const { min } = await finiteStatistics(image, work);
  const below: Below = (level) =>
    finiteStatistics(
      mapPixels('a - low <= level ? a - low : nan', { a: image, low: min, level }, { dtype: 'float64' }),
      work,
    );
  return { min, below };
}

/** Li's minimum cross entropy, by Li and Tam's iteration. */
export async function liThreshold(image: Image, work: Work): Promise<number> {
  const { min, below } = await sumsBelow(image, work);
  const all = await below(Infinity);
  if (all.sum === 0) return min;
  const tolerance = isFloat(image.description.dtype) ? 0 : 0.5;
  let level = all.sum / all.count;
  for (let step = 0, moved = Infinity; step < MOST_LI_STEPS && moved > tolerance; step++) {
    const low = await below(level);
    const [dim, bright] = [low.sum / low.count, (all.sum - low.sum) / (all.count - low.count)];
    const next = dim === 0 ? 0 : (bright - dim) / (Math.log(bright) - Math.log(dim));
    [level, moved] = [next, Math.abs(next - level)];
  }
  return min + level;
}

/** So many standard deviations above the median, both from the clipped statistics. */
export async function sigmaThreshold(image: Image, sigmas: number, clipSigma: number, work: Work): Promise<number> {
  const { median, std } = await clippedStatisticsOf(image, clipSigma, work);
  return median + sigmas * std;
}
