import { Block } from '../compute/block.js';
import { remembered } from '../compute/concurrency.js';
import type { Work } from '../compute/work.js';
import { describe } from '../data/description.js';
import { type Image, type Plane, planeByPlane } from '../data/image.js';

/**
 * One number for each part of an image, as an operand of `mapPixels`: `per: ['t', 'c']` is one for each volume, `[]`
 * one for all. Each is measured once, when the first pixel that needs it is read.
 */
export function levelsOf(
  image: Image,
  per: readonly (keyof Plane)[],
  measure: (within: Partial<Plane>, work: Work) => Promise<number>,
): Image {
  const shape = Object.fromEntries(per.map((axis) => [axis, image.description.shape[axis]]));
  const description = describe({ shape, dtype: 'float64' });
  const level = remembered(measure);
  const withinOf = (plane: Plane): Partial<Plane> => Object.fromEntries(per.map((axis) => [axis, plane[axis]]));
  return {
    description,
    reading: planeByPlane(description.shape),
    read: async (region, work) => Block.from('float64', [await level(withinOf(region), work)]),
  };
}
