import type { Block } from '../compute/block.js';
import { defineKernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import type { Image } from '../data/image.js';
import { countEqualBins, type Extremes, finiteExtremes } from '../math/equal-bins.js';
import { sweep } from './sweep.js';

const findExtremes = defineKernel(import.meta.url, 'findExtremes', ({ block }: { block: Block }) =>
  finiteExtremes(block),
);

const countStrip = defineKernel(
  import.meta.url,
  'countStrip',
  ({ block, bins, ...range }: Extremes & { block: Block; bins: number }) => countEqualBins(block, range, bins),
);

/** The finite extremes of an image, and the counts in equal bins between them, which are 0 unless the extremes differ. */
export async function equalBinsOf(
  image: Image,
  bins: number,
  work: Work,
): Promise<Extremes & { counts: Float64Array }> {
  let [min, max] = [Infinity, -Infinity];
  await sweep(image, work, async (block, _, inner) => {
    const own = await inner.compute(findExtremes, { block });
    [min, max] = [Math.min(min, own.min), Math.max(max, own.max)];
  });
  const counts = new Float64Array(bins);
  if (min > max) return { min: NaN, max: NaN, counts };
  if (min === max) return { min, max, counts };
  await sweep(image, work, async (block, _, inner) => {
    const own = await inner.compute(countStrip, { block, min, max, bins });
    for (let bin = 0; bin < bins; bin++) counts[bin] += own[bin];
  });
  return { min, max, counts };
}
