import { Block, holding } from '../../engine/compute/block.js';
import { remembered } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import type { Image } from '../../engine/data/image.js';
import { kept, planeIn } from '../../engine/figure/view.js';
import { binned } from '../../engine/pixels/bin.js';
import { histogramOf } from '../../engine/pixels/histogram.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { percentilesOf } from '../../engine/pixels/percentiles.js';
import { Chunk } from './chunk.js';
import { Profiles, type Tissue } from './profiles.js';

export const MASKINGS = ['threshold', 'auto'] as const;

const BINS = 256;

/** The first significant peak of a histogram, read as a profile, at or after a bin; that bin if there is none. */
function firstPeak(counts: Float64Array, from: number): number {
  using planes = holding(Array.from(counts, (count) => Block.from('float64', [count])));
  using marks = Block.of('uint8', BINS);
  using chunk = new Chunk(BINS, 1);
  const profiles = new Profiles(chunk, 'slix');
  chunk.next();
  profiles.read(planes);
  profiles.findPeaks();
  profiles.keepSignificant({ minProminence: 0.08, maxProminence: Infinity });
  profiles.peaks.storeDetailed(marks);
  return Math.max(from, marks.data.indexOf(1, from));
}

/** The valley after the background's peak in the histogram of a map of means. NaN if it has no tissue. */
async function valleyOf(map: Image, work: Work): Promise<number> {
  const means = await kept(map, work);
  const [top] = await percentilesOf(means, [99], work);
  if (!(top > 0)) return NaN;
  const shares = mapPixels('a / top', { a: means, top });
  const [counts] = (await histogramOf(shares, work, { bins: BINS, min: 0, max: 1 })).counts;
  const upsideDown = counts.map((count) => -count);
  return (top * firstPeak(upsideDown, firstPeak(counts, 0))) / BINS;
}

/** What tells tissue from background in each volume of a stack. */
export function tissueOf(
  image: Image,
  method: (typeof MASKINGS)[number],
  threshold: number,
): (volume: { t: number; c: number }, work: Work) => Promise<Tissue> {
  if (method === 'threshold') return () => Promise.resolve({ by: 'max', level: threshold });
  const { z, c: channels } = image.description.shape;
  const means = binned(image, { z }, 'mean', 'float64');
  const levelOf = remembered((index: number, work) =>
    valleyOf(planeIn(means, { t: Math.floor(index / channels), c: index % channels }), work),
  );
  return async ({ t, c }, work) => ({ by: 'mean', level: await levelOf(t * channels + c, work) });
}
