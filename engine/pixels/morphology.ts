import { indices } from '../compute/concurrency.js';
import { defineKernel } from '../compute/kernel.js';
import type { Image } from '../data/image.js';
import { boxExtreme, type Extreme, extremeOfBlocks, keepNaN, roundExtreme } from '../math/morphology.js';
import { mapRegions, type RegionArgs } from './map-regions.js';
import { grown, withNeighbours } from './neighbours.js';

/** A box, or with `reachesAt` a rounded part of it: see `roundExtreme`. */
export interface Footprint {
  readonly radius: number;
  readonly radiusZ: number;
  readonly reachesAt?: (dz: number) => number[];
}

interface Params {
  readonly extreme: Extreme;
  readonly radius: number;
  readonly reaches?: number[][];
  /** Where the output lies among the inputs. */
  readonly at: { z: number; y: number; x: number };
}

const filterExtremes = defineKernel(
  import.meta.url,
  'filterExtremes',
  ({ inputs, output, extreme, radius, reaches, at }: RegionArgs<Params>) => {
    using flat = inputs.length > 1 && !reaches ? extremeOfBlocks(inputs, extreme) : inputs[0].retain();
    using result = reaches
      ? roundExtreme(inputs, extreme, reaches)
      : boxExtreme(flat, extreme, { z: 0, y: radius, x: radius });
    keepNaN(result, inputs[at.z]);
    output.paste(result, -at.y, -at.x);
  },
  { slow: true },
);

/** The least or greatest value around each pixel. Pixels beyond the image and NaN do not count, and NaN stays NaN. */
export function extremeFiltered(image: Image, extreme: Extreme, { radius, radiusZ, reachesAt }: Footprint): Image {
  const { shape } = image.description;
  const { source, reading } = withNeighbours(image, { z: radiusZ, y: radius });
  return mapRegions(image.description, reading, filterExtremes, (region) => {
    const area = grown(region, radius, shape);
    const first = Math.max(region.z - radiusZ, 0);
    const planes = indices(Math.min(region.z + radiusZ + 1, shape.z) - first).map((k) => first + k);
    const at = { z: region.z - first, y: region.y - area.y, x: region.x - area.x };
    return {
      reads: planes.map((z) => [source, { ...area, z }] as const),
      params: { extreme, radius, reaches: reachesAt && planes.map((z) => reachesAt(z - region.z)), at },
    };
  });
}

export const opened = (image: Image, footprint: Footprint): Image =>
  extremeFiltered(extremeFiltered(image, 'min', footprint), 'max', footprint);

export const closed = (image: Image, footprint: Footprint): Image =>
  extremeFiltered(extremeFiltered(image, 'max', footprint), 'min', footprint);
