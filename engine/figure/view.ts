import type { Work } from '../compute/work.js';
import { byteSize, reshaped } from '../data/description.js';
import { exactFloat, type Samples } from '../data/dtype.js';
import { type Image, PLANE_BY_PLANE } from '../data/image.js';
import { ScopeflowError } from '../errors.js';
import { binned } from '../pixels/bin.js';
import { imageOf, samplesOf } from '../pixels/memory.js';
import { percentilesOf } from '../pixels/percentiles.js';

/** A plane up to this size is kept, so that its limits and its picture cost one pass over the stack. */
const MOST_KEPT_BYTES = 2 ** 25;

/** Which plane of an image is shown. Without `z` it is the maximum along Z. */
export interface View {
  readonly t: number;
  readonly c: number;
  readonly z?: number;
}

/** A plane that is small enough to show. */
export interface Reduced {
  readonly width: number;
  readonly height: number;
  readonly samples: Samples;
  /** The pixels that it stands for. Less than one block may be left out at the right and at the bottom. */
  readonly covers: { readonly width: number; readonly height: number };
}

/** The plane that a view shows, as an image. Nothing is read yet, but an index outside the image is refused. */
export function planeIn(image: Image, view: View): Image {
  const { description, reading } = image;
  const { t, c, z } = view;
  for (const axis of ['t', 'c', 'z'] as const) {
    const [index = 0, length] = [view[axis], description.shape[axis]];
    if (index >= length)
      throw new ScopeflowError(`${axis} is ${index}, which is outside the image; choose from 0 to ${length - 1}`);
  }
  const depth = z === undefined ? description.shape.z : 1;
  const volume: Image = {
    description: { ...reshaped(description, { t: 1, c: 1, z: depth }), channels: [description.channels[c]] },
    reading: { ...reading, order: PLANE_BY_PLANE },
    read: (region, work) => image.read({ ...region, t, c, z: z ?? region.z }, work),
  };
  return depth === 1 ? volume : binned(volume, { z: depth }, 'max', description.dtype);
}

/** The same plane, held in memory if it is small. */
export async function kept(plane: Image, work: Work): Promise<Image> {
  return byteSize(plane.description) > MOST_KEPT_BYTES
    ? plane
    : imageOf(plane.description, await samplesOf(plane, work));
}

/** The 0.1 and 99.9 percentiles of the finite values; their extremes if those are equal, as for a few spots on black. */
export async function usualLimits(plane: Image, work: Work): Promise<[number, number]> {
  if (plane.description.kind === 'mask') return [0, 1];
  const [least, low, high, most] = await percentilesOf(plane, [0, 0.1, 99.9, 100], work, { finiteOnly: true });
  return Number.isNaN(low) ? [0, 1] : low < high ? [low, high] : [least, most];
}

/** A plane in blocks, with at most `side` along each axis: their means, or for masks and labels their maxima. */
export async function reduced(plane: Image, side: number, work: Work): Promise<Reduced> {
  const { shape, dtype, kind } = plane.description;
  const factor = Math.ceil(Math.max(shape.x, shape.y) / side);
  const factors = { y: Math.min(factor, shape.y), x: Math.min(factor, shape.x) };
  const [method, type] = kind === 'intensity' ? (['mean', exactFloat(dtype)] as const) : (['max', dtype] as const);
  const small = factor === 1 ? plane : binned(plane, factors, method, type);
  const { x: width, y: height } = small.description.shape;
  return {
    width,
    height,
    samples: await samplesOf(small, work),
    covers: { width: width * factors.x, height: height * factors.y },
  };
}
