import type { Block } from '../compute/block.js';
import { defineKernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import type { Image, Plane, Region } from '../data/image.js';
import { joinMoments, type Moments, momentsOf, NO_MOMENTS, type Statistics, statisticsFrom } from '../math/moments.js';
import { reduce } from './sweep.js';

export interface Selection {
  /** Fixes some of `t`, `c` and `z`. By default the whole image counts. */
  readonly within?: Partial<Plane>;
  /** Leaves out infinities, as well as NaN. */
  readonly finiteOnly?: boolean;
}

const measureMoments = defineKernel(
  import.meta.url,
  'measureMoments',
  ({ block, finiteOnly }: { block: Block; finiteOnly: boolean }) => momentsOf(block, finiteOnly),
);

/** Hands `fold` the moments of each strip, in order. */
export async function foldMoments(
  image: Image,
  work: Work,
  fold: (part: Moments, region: Region) => void,
  { within, finiteOnly = false }: Selection = {},
): Promise<void> {
  await reduce(image, work, (block, _, inner) => inner.compute(measureMoments, { block, finiteOnly }), fold, {
    within,
  });
}

/** The statistics of an image, in one pass. */
export async function statisticsOf(image: Image, work: Work, selection: Selection = {}): Promise<Statistics> {
  let total = NO_MOMENTS;
  await foldMoments(image, work, (part) => (total = joinMoments(total, part)), selection);
  return statisticsFrom(total);
}
