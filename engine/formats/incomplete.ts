import { Block } from '../compute/block.js';
import { planeCount, regridded, type Shape } from '../data/description.js';
import type { Image, Plane } from '../data/image.js';
import { ScopeflowError } from '../errors.js';
import type { Gaps, Level } from './format.js';

export type Incomplete = 'error' | 'trim' | 'fill';

/** The first index along `axis` that lacks a plane. */
function firstLacking(shape: Shape, axis: keyof Plane, gaps: Gaps): number {
  const planesEach = planeCount(shape) / shape[axis];
  for (let index = 0; index < planeCount(shape); index++) {
    const [t, c, z] = [Math.floor(index / shape.z / shape.c), Math.floor(index / shape.z) % shape.c, index % shape.z];
    // Trimming Z is the one case where a faster axis is cut while a slower one is longer than 1.
    const plane = axis === 'z' ? { t, c: index % shape.c, z: Math.floor(index / shape.c) } : { t, c, z };
    if (!gaps.isWhole(plane)) return Math.floor(index / planesEach);
  }
  return shape[axis];
}

/** The image of a level whose planes may not all be there. No pixel is made up unless the user asks for it. */
export function completed({ image, gaps }: Level, incomplete: Incomplete, warn: (message: string) => void): Image {
  if (!gaps) return image;
  const { description } = image;
  const { shape, dtype } = description;
  if (incomplete === 'fill') {
    warn(`${gaps.cause}; planes that are not whole are read as zeros`);
    return {
      ...image,
      read: async (region, work) =>
        gaps.isWhole(region) ? image.read(region, work) : Block.zeros(dtype, region.width, region.height),
    };
  }
  if (incomplete === 'error') {
    throw new ScopeflowError(
      `${gaps.cause}; get a whole copy, or set incomplete to trim (keep what is whole) or fill (zeros for the rest)`,
    );
  }
  const axis = (['t', 'z', 'c'] as const).find((each) => shape[each] > 1) ?? 't';
  const length = firstLacking(shape, axis, gaps);
  if (length === 0)
    throw new ScopeflowError(
      `${gaps.cause}; trimming would leave nothing, so set incomplete to fill, or get a whole copy`,
    );
  warn(
    `${gaps.cause}; ${axis.toUpperCase()} is trimmed to ${length}${length < shape[axis] ? ` of ${shape[axis]}` : ''}`,
  );
  if (axis !== 'c') return { ...image, description: regridded(description, { [axis]: { length } }) };
  const channels = description.channels.slice(0, length);
  return { ...image, description: { ...description, shape: { ...shape, c: length }, channels } };
}
