import type { Block } from '../compute/block.js';
import { remembered } from '../compute/concurrency.js';
import { defineKernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import { type Grid, regridded } from '../data/description.js';
import { exactFloat, isFloat, toSample } from '../data/dtype.js';
import type { Image, Plane } from '../data/image.js';
import { ScopeflowError } from '../errors.js';
import { convolvePlane, type Span, spanOf, type Taps } from '../math/convolve.js';
import { type Interpolation, samplingTaps } from '../math/interpolation.js';
import { rereadable } from './bands.js';
import { convolvedAlongZ } from './convolve.js';
import { mapRegions, type RegionArgs } from './map-regions.js';
import { withinPart } from './parts.js';
import { statisticsOf } from './statistics.js';

type SpaceAxis = 'z' | 'y' | 'x';
/** In pixels: out[p] = in[p − shift]. */
export type Shift = Readonly<Record<SpaceAxis, number>>;

export interface Shifts {
  readonly all: readonly Shift[];
  /** Which of them moves a plane. Unless each plane has its own, `z` plays no part. */
  indexFor(plane: Plane): number;
  readonly isPerPlane: boolean;
}

export interface ShiftOptions {
  readonly trim: 'valid' | 'same' | 'full';
  readonly fill: number;
  readonly interpolation: Interpolation;
}

const WHOLE_WITHIN = 1e-6;
const MOST_PIXELS = 2 ** 31;

interface Placement {
  /** Where in the output the pixels that come from the image begin. Without spans, none does. */
  readonly top: number;
  readonly left: number;
  readonly y?: Span;
  readonly x?: Span;
  readonly fill: number;
}

function fillAround({ data, width, height }: Block, { top, left, y, x, fill }: Placement): void {
  if (!y || !x) return void data.fill(fill);
  data.fill(fill, 0, top * width + left);
  for (let row = top; row < top + y.count - 1 && x.count < width; row++)
    data.fill(fill, row * width + left + x.count, (row + 1) * width + left);
  data.fill(fill, (top + y.count - 1) * width + left + x.count, height * width);
}

const shiftRegion = defineKernel(
  import.meta.url,
  'shiftRegion',
  ({ inputs: [source], output, ...placement }: RegionArgs<Placement>) => {
    const { top, left, y, x } = placement;
    fillAround(output, placement);
    if (!y || !x) return;
    if (y.weights.length * x.weights.length === 1 && source.dtype === output.dtype) output.paste(source, top, left);
    else convolvePlane(output, source, y, x, exactFloat(source.dtype), top, left);
  },
);

/** The positions that the result covers along an axis. */
function coverOf(
  shifts: readonly Shift[],
  axis: SpaceAxis,
  length: number,
  trim: ShiftOptions['trim'],
): Required<Grid> {
  const lowest = shifts.reduce((least, shift) => Math.min(least, shift[axis]), Infinity);
  const highest = shifts.reduce((most, shift) => Math.max(most, shift[axis]), -Infinity);
  const [start, beyond] = {
    valid: [Math.max(0, Math.ceil(highest)), Math.min(0, Math.floor(lowest))],
    same: [0, 0],
    full: [Math.floor(lowest), Math.ceil(highest)],
  }[trim];
  if (length + beyond > start) return { start, length: length + beyond - start, step: 1 };
  throw new ScopeflowError(
    `no overlap is left along ${axis.toUpperCase()}, which has ${length} pixels and shifts from ${lowest} to ${highest}; ` +
      'check the shifts, or set trim to same or full',
  );
}

/** Moves each part of an image by its shift. It keeps its type; masks and labels move by whole pixels. */
export function shifted(image: Image, given: Shifts, options: ShiftOptions): Image {
  const { shape, dtype, kind } = image.description;
  const interpolation = kind === 'intensity' ? options.interpolation : 'nearest';
  const settle = (d: number): number => {
    if (interpolation === 'nearest') return Math.floor(d + 0.5);
    return Math.abs(d - Math.round(d)) <= WHOLE_WITHIN ? Math.round(d) : d;
  };
  const shifts = given.all.map(({ z, y, x }) => ({ z: settle(z), y: settle(y), x: settle(x) }));
  const coverAlong = (axis: SpaceAxis): Required<Grid> => coverOf(shifts, axis, shape[axis], options.trim);
  const cover = { z: coverAlong('z'), y: coverAlong('y'), x: coverAlong('x') };
  if (Math.max(cover.y.length * cover.x.length, cover.z.length) > Math.max(MOST_PIXELS, shape.y * shape.x)) {
    throw new ScopeflowError(
      'the shifts would make the image too large, over 2³¹ pixels a plane; check them, or set trim to same',
    );
  }
  const description = regridded(image.description, cover);

  // A spline would spread one NaN far around it, so a frame that holds any is interpolated linearly.
  const mayLack = interpolation === 'cubic' && isFloat(dtype);
  const source = mayLack ? rereadable(image) : image;
  const isWhole = remembered(async (within: Partial<Plane>, work) => {
    const { count } = await statisticsOf(source, work, {
      within,
      finiteOnly: true,
    });
    return count === (given.isPerPlane ? 1 : shape.z) * shape.y * shape.x;
  });
  const tapsFor = async (plane: Plane, axis: SpaceAxis, work: Work): Promise<Taps> => {
    const offset = cover[axis].start - shifts[given.indexFor(plane)][axis];
    const part = withinPart(plane, given.isPerPlane ? 'plane' : 'volume');
    const isCubic = interpolation === 'cubic' && !Number.isInteger(offset) && (!mayLack || (await isWhole(part, work)));
    return samplingTaps(offset, isCubic ? 'cubic' : 'linear', dtype);
  };
  const deep = { ...image.description, shape: { ...shape, z: cover.z.length }, dtype: exactFloat(dtype) };
  const isBetweenPlanes = shifts.some(({ z }) => !Number.isInteger(z));
  const planes = isBetweenPlanes
    ? convolvedAlongZ(source, deep, (plane, work) => tapsFor(plane, 'z', work), 'mirror')
    : source;

  const reading = { ...planes.reading, rows: Math.min(planes.reading.rows, cover.y.length) };
  const fill = toSample(options.fill, dtype);
  return mapRegions<Placement>(description, reading, shiftRegion, async (region, work) => {
    const shift = shifts[given.indexFor(region)];
    /** Of the results `from` to `from + count`, the first that lies within the image, and how many do. */
    const within = (axis: SpaceAxis, from: number, count: number): [number, number] => {
      const first = Math.max(from, Math.ceil(shift[axis]) - cover[axis].start);
      return [first, Math.min(from + count, shape[axis] + Math.floor(shift[axis]) - cover[axis].start) - first];
    };
    const [rows, columns] = [within('y', region.y, region.height), within('x', region.x, region.width)];
    if (Math.min(within('z', region.z, 1)[1], rows[1], columns[1]) <= 0)
      return { reads: [], params: { top: 0, left: 0, fill } };
    const y = spanOf(await tapsFor(region, 'y', work), ...rows, shape.y, 'mirror');
    const x = spanOf(await tapsFor(region, 'x', work), ...columns, shape.x, 'mirror');
    const z = isBetweenPlanes ? region.z : region.z + cover.z.start - shift.z;
    return {
      reads: [[planes, { ...region, z, y: y.start, height: y.size, x: x.start, width: x.size }]],
      params: { top: rows[0] - region.y, left: columns[0] - region.x, y, x, fill },
    };
  });
}
