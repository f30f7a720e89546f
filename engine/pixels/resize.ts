import { Block } from '../compute/block.js';
import { defineKernel } from '../compute/kernel.js';
import { type Grid, regridded } from '../data/description.js';
import type { Image } from '../data/image.js';
import { conversion, rowLoop } from '../expression/rows.js';
import { rereadable } from './bands.js';
import { mapRegions, type RegionArgs } from './map-regions.js';

/** A whole place takes one sample alone, so that a NaN beside it does not spread. */
const BLEND = 'share == 0 ? a : a * (1 - share) + b * share';

/** Where each result lies in what was read, along each axis. */
interface Places {
  readonly z: number;
  readonly y: Float64Array;
  readonly x: Float64Array;
}

const resizeRegion = defineKernel(
  import.meta.url,
  'resizeRegion',
  ({ inputs, output, z, y, x }: RegionArgs<Places>) => {
    const { dtype, width } = inputs[0];
    using blendRows = rowLoop(BLEND, { a: dtype, b: dtype }, 'float64', ['share']);
    using blendPlanes = rowLoop(BLEND, { a: 'float64', b: 'float64' }, 'float64', ['share']);
    using store = conversion('float64', dtype);
    using lines = Block.of('float64', width, 2);
    using resized = Block.of('float64', output.width);
    const [line, result] = [lines.data, resized.data];
    y.forEach((place, row) => {
      inputs.forEach((plane, k) =>
        blendRows(lines.at(k), width, plane.at(Math.floor(place)), plane.at(Math.ceil(place)), place % 1),
      );
      if (z > 0) blendPlanes(lines.address, width, lines.at(0), lines.at(1), z);
      for (let i = 0; i < x.length; i++) {
        const left = Math.floor(x[i]);
        const share = x[i] - left;
        result[i] = share === 0 ? line[left] : line[left] * (1 - share) + line[left + 1] * share;
      }
      store(output.at(row), output.width, resized.address);
    });
  },
);

/** Resamples to new lengths without smoothing, so that the image covers the same field. It keeps its type. */
export function resized(
  image: Image,
  lengths: Readonly<Record<'z' | 'y' | 'x', number>>,
  interpolation: 'linear' | 'nearest',
): Image {
  const { shape, kind } = image.description;
  const gridOf = (axis: 'z' | 'y' | 'x'): Grid => {
    const step = shape[axis] / lengths[axis];
    return { length: lengths[axis], start: (step - 1) / 2, step };
  };
  /** The indices to read for some results, and where in those each result lies. */
  const locate = (
    axis: 'z' | 'y' | 'x',
    from: number,
    count: number,
  ): { start: number; size: number; places: Float64Array } => {
    const places = Float64Array.from({ length: count }, (_, i) => {
      const middle = ((2 * (from + i) + 1) * shape[axis]) / (2 * lengths[axis]);
      const isNearest = interpolation === 'nearest' || kind !== 'intensity';
      return isNearest ? Math.floor(middle) : Math.min(Math.max(middle - 0.5, 0), shape[axis] - 1);
    });
    const start = Math.floor(places[0]);
    return { start, size: Math.ceil(places[count - 1]) - start + 1, places: places.map((place) => place - start) };
  };
  const description = regridded(image.description, { z: gridOf('z'), y: gridOf('y'), x: gridOf('x') });
  const source = lengths.z === shape.z ? image : rereadable(image);
  // Neither a strip nor what it is made from should be larger than the source's strips.
  const rows = Math.min(lengths.y, Math.ceil(image.reading.rows * Math.min(lengths.y / shape.y, shape.x / lengths.x)));
  return mapRegions(description, { ...image.reading, rows }, resizeRegion, (region) => {
    const [z, y, x] = [
      locate('z', region.z, 1),
      locate('y', region.y, region.height),
      locate('x', region.x, region.width),
    ];
    const area = { ...region, y: y.start, height: y.size, x: x.start, width: x.size };
    return {
      reads: Array.from({ length: z.size }, (_, k) => [source, { ...area, z: z.start + k }] as const),
      params: { z: z.places[0], y: y.places, x: x.places },
    };
  });
}
