import { Block } from '../compute/block.js';
import { indices } from '../compute/concurrency.js';
import { defineKernel, withGpu } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import type { Description } from '../data/description.js';
import { computedType, exactFloat, isFloat } from '../data/dtype.js';
import type { Image, Plane } from '../data/image.js';
import { rowLoop } from '../expression/rows.js';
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
import { hasNaN } from '../math/moments.js';
import { cached } from './bands.js';
import { withType } from './map-pixels.js';
import { mapRegions, type RegionArgs } from './map-regions.js';
import { ALONG_Z, withNeighbours } from './neighbours.js';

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

interface Blur {
  /** The weights along Z, and the input that each is for. */
  readonly z: { readonly weights: readonly number[]; readonly planes: readonly number[] };
  readonly y: Span;
  readonly x: Span;
}

const blurRegion = defineKernel(import.meta.url, 'blurRegion', ({ inputs, output, z, y, x }: RegionArgs<Blur>) => {
  const planes = z.planes.map((plane) => inputs[plane]);
  const { dtype, width, height } = planes[0];
  const precision = exactFloat(dtype, output.dtype);
  const blur = (result: Block, value: string): void => {
    using flat = Block.of(precision, width, height);
    blendBlocks(flat, planes, z.weights, precision, value);
    convolvePlane(result, flat, y, x, precision);
  };
  if (planes.length > 1) blur(output, 'a');
  else convolvePlane(output, planes[0], y, x, precision);
  if (!isFloat(dtype) || !hasNaN(output)) return;

  // Only the pixels that a NaN has reached are replaced, so that none depends on what else its strip holds.
  using sums = Block.of(precision, output.width, output.height);
  using weights = Block.of(precision, output.width, output.height);
  blur(sums, 'isnan(a) ? 0 : a');
  blur(weights, 'a == a');
  const types = { own: dtype, plain: output.dtype, sum: precision, weight: precision };
  using mend = rowLoop('isnan(own) ? own : isnan(plain) ? sum / weight : plain', types, output.dtype);
  const centre = planes[(planes.length - 1) / 2];
  const [top, left] = [y, x].map((span) => span.first + (span.weights.length - 1) / 2 - span.start);
  for (let row = 0; row < output.height; row++)
    mend(output.at(row), output.width, centre.at(top + row, left), output.at(row), sums.at(row), weights.at(row));
});

const blurAnywhere = withGpu(blurRegion, (args) => ({ kind: 'blur', ...args }));

/** A Gaussian blur, with σ in pixels along each axis. A NaN stays NaN, and does not count for its neighbours. */
export function gaussianBlurred(
  image: Image,
  sigma: { z: number; y: number; x: number },
  edges: Edges,
  dtype = computedType(image.description.dtype),
): Image {
  const { shape } = image.description;
  const [alongZ, alongY, alongX] = (['z', 'y', 'x'] as const).map((axis) =>
    gaussianTaps(shape[axis] > 1 ? sigma[axis] : 0),
  );
  if (alongZ.offset + alongY.offset + alongX.offset === 0) return withType(image, dtype);
  const { source, reading } = withNeighbours(image, { z: -alongZ.offset, y: -alongY.offset });
  return mapRegions({ ...image.description, dtype, kind: 'intensity' }, reading, blurAnywhere, (region) => {
    const z = spanOf(alongZ, region.z, 1, shape.z, edges);
    const y = spanOf(alongY, region.y, region.height, shape.y, edges);
    const x = spanOf(alongX, region.x, region.width, shape.x, edges);
    // Taps that fold onto one plane are not merged: rounded alike everywhere, a constant volume stays constant.
    const planes = z.weights.map((_, tap) => foldIndex(z.first + tap, shape.z, edges) - z.start);
    const area = { ...region, y: y.start, height: y.size, x: x.start, width: x.size };
    return {
      reads: indices(z.size).map((k) => [source, { ...area, z: z.start + k }] as const),
      params: { z: { weights: z.weights, planes }, y, x },
    };
  });
}
