import { defineKernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import type { Description } from '../data/description.js';
import { computedType, exactFloat, type FloatType } from '../data/dtype.js';
import type { Image, Order, Plane } from '../data/image.js';
import {
  blendBlocks,
  convolvePlane,
  type Edges,
  foldIndex,
  gaussianTaps,
  type Span,
  spanOf,
  type Taps,
} from '../math/convolve.js';
import { cached } from './bands.js';
import { withType } from './map-pixels.js';
import { mapRegions, type RegionArgs } from './map-regions.js';

/** With Z fastest, the strips that neighbouring planes share are still cached, however large the planes. */
const ALONG_Z: Order = ['t', 'c', 'y', 'z'];

const blendPlanes = defineKernel(
  import.meta.url,
  'blendPlanes',
  ({ inputs, output, weights }: RegionArgs<{ weights: number[] }>) =>
    blendBlocks(output, inputs, weights, exactFloat(inputs[0].dtype, output.dtype)),
);

/** Filters along Z, giving floats. The taps may differ from plane to plane, and `description` in its length. */
export function convolvedAlongZ(
  image: Image,
  description: Description,
  tapsFor: (plane: Plane, work: Work) => Taps | Promise<Taps>,
  edges: Edges,
): Image {
  const source = cached(image);
  return mapRegions(description, { rows: image.reading.rows, order: ALONG_Z }, blendPlanes, async (region, work) => {
    const { weights, offset } = await tapsFor(region, work);
    const byPlane = new Map<number, number>();
    weights.forEach((weight, tap) => {
      const z = foldIndex(region.z + offset + tap, image.description.shape.z, edges);
      byPlane.set(z, (byPlane.get(z) ?? 0) + weight);
    });
    return {
      reads: [...byPlane.keys()].map((z) => [source, { ...region, z }] as const),
      params: { weights: [...byPlane.values()] },
    };
  });
}

const convolveRegion = defineKernel(
  import.meta.url,
  'convolveRegion',
  ({ inputs, output, y, x }: RegionArgs<{ y: Span; x: Span }>) =>
    convolvePlane(output, inputs[0], y, x, exactFloat(inputs[0].dtype, output.dtype)),
);

/** Filters each plane along X and Y. */
export function convolved(image: Image, taps: { y: Taps; x: Taps }, edges: Edges, dtype: FloatType): Image {
  const { shape } = image.description;
  return mapRegions({ ...image.description, dtype, kind: 'intensity' }, image.reading, convolveRegion, (region) => {
    const y = spanOf(taps.y, region.y, region.height, shape.y, edges);
    const x = spanOf(taps.x, region.x, region.width, shape.x, edges);
    return { reads: [[image, { ...region, y: y.start, height: y.size, x: x.start, width: x.size }]], params: { y, x } };
  });
}

/** A Gaussian blur, with σ in pixels along each axis. */
export function gaussianBlurred(
  image: Image,
  sigma: { z: number; y: number; x: number },
  edges: Edges,
  dtype = computedType(image.description.dtype),
): Image {
  const { description } = image;
  const [z, y, x] = (['z', 'y', 'x'] as const).map((axis) =>
    gaussianTaps(description.shape[axis] > 1 ? sigma[axis] : 0),
  );
  const deep =
    z.weights.length > 1 ? convolvedAlongZ(image, { ...description, dtype, kind: 'intensity' }, () => z, edges) : image;
  return y.weights.length * x.weights.length > 1 ? convolved(deep, { y, x }, edges, dtype) : withType(deep, dtype);
}
