import type { Block } from '../../compute/block.js';
import type { Work } from '../../compute/work.js';
import { AXES, type Axis, describe, type Description } from '../../data/description.js';
import { bytesOf } from '../../data/dtype.js';
import { type Image, type Order, type Plane, type Region, stripRows } from '../../data/image.js';
import { cacheOwner, filled, inBands, type Read } from '../../pixels/bands.js';
import type { Level } from '../format.js';
import { checkShape, unsupported } from '../refusals.js';
import { type Box, productOf, type StoredArray, stridesOf } from './array.js';
import simd from './samples.wasm.js';

export type Known = Partial<Omit<Description, 'shape' | 'dtype'>>;

const PLANE_AXES = ['t', 'c', 'z'] as const;

/** `X`, `YX`, `ZYX`, `CZYX` or `TCZYX` */
export function defaultAxes(count: number): Axis[] {
  if (count >= 1 && count <= AXES.length) return AXES.slice(-count);
  throw unsupported(`an array of ${count} dimensions`, 'save it with 1 to 5');
}

/** An array that says nothing of its axes, so that the user may name them. */
export function bareLevel(array: StoredArray, known: Known = {}): Level {
  // The default axes may be too long for the limits, where those that the user gives are not.
  let level: Level | undefined;
  const byDefault = (): Level => (level ??= arrayLevel(array, defaultAxes(array.lengths.length), known));
  return {
    bare: { array, known },
    get image() {
      return byDefault().image;
    },
    get gaps() {
      return byDefault().gaps;
    },
  };
}

/** An array as an image, with a name for each of its axes. */
export function arrayLevel(array: StoredArray, named: readonly Axis[], known: Known = {}): Level {
  const axes = array.isReversed ? named.toReversed() : named;
  const lengths = Object.fromEntries(axes.map((axis, index) => [axis, array.lengths[index]]));
  checkShape(lengths);
  const description = describe({ ...known, shape: lengths, dtype: array.dtype });
  const image = imageOver(array, axes, description);
  const { cut } = array;
  if (!cut) return { image };
  const strides = stridesOf(array.lengths);
  const lastSampleOf = (plane: Plane): number => {
    const last = { ...plane, y: description.shape.y - 1, x: description.shape.x - 1 };
    return axes.reduce((index, axis, place) => index + last[axis] * strides[place], 0);
  };
  return { image, gaps: { cause: cut.cause, isWhole: (plane) => lastSampleOf(plane) < cut.samples } };
}

/**
 * Planes whose samples are interleaved or share chunks are read together, as a slab a few rows high. The slab is
 * cached, and the image asks to be read slab by slab.
 */
function imageOver(array: StoredArray, axes: readonly Axis[], description: Description): Image {
  const { shape, dtype } = description;
  const chunkOf = (axis: Axis): number => Math.min(array.chunks?.[axes.indexOf(axis)] ?? 1, shape[axis]);
  const firstInPlane = axes.findIndex((axis) => axis === 'y' || axis === 'x');
  const isInterleaved = (axis: Axis): boolean => firstInPlane >= 0 && axes.indexOf(axis) > firstInPlane;
  const depthOf = (axis: keyof Plane): number => (isInterleaved(axis) ? shape[axis] : chunkOf(axis));
  const planes = productOf(PLANE_AXES.map(depthOf));
  const rows = stripRows({ y: shape.y, x: shape.x * Math.ceil(planes / 4) }, chunkOf('y'));
  const stored = PLANE_AXES.toSorted((a, b) => axes.indexOf(a) - axes.indexOf(b));
  const order: Order = [
    ...stored.filter((axis) => depthOf(axis) === 1),
    'y',
    ...stored.filter((axis) => depthOf(axis) > 1),
  ];
  const owner = cacheOwner();

  const boxOf = (region: Region): Box => {
    const starts = axes.map((axis) =>
      axis === 'y' || axis === 'x' ? region[axis] : region[axis] - (region[axis] % depthOf(axis)),
    );
    const counts = axes.map((axis, place) =>
      axis === 'y' ? region.height : axis === 'x' ? region.width : Math.min(depthOf(axis), shape[axis] - starts[place]),
    );
    return { starts, counts };
  };
  const pick = (slab: Block, { starts, counts }: Box, region: Region): Promise<Block> | Block => {
    const size = bytesOf(dtype);
    const strides = stridesOf(counts).map((stride) => stride * size);
    const [yStride = 0, xStride = size] = [strides[axes.indexOf('y')], strides[axes.indexOf('x')]];
    const { width, height } = region;
    if (slab.width === width && slab.height === height && xStride === size) return slab.retain();
    const from = axes.reduce((at, axis, place) => at + (region[axis] - starts[place]) * strides[place], slab.address);
    return filled(dtype, region, ({ address }) =>
      simd().gather(address, width * size, from, yStride, xStride, height, width, size),
    );
  };
  const readAlone: Read = async (region, work) => {
    const box = boxOf(region);
    using block = await array.read(box, work);
    return await pick(block, box, region);
  };
  const readFromSlab = async (region: Region, work: Work): Promise<Block> => {
    const y = region.y - (region.y % rows);
    const box = boxOf({ ...region, y, height: Math.min(rows, shape.y - y) });
    using slab = await work.cached(`${owner}${box.starts.join()},${region.width}`, async () => [
      await array.read(box, work),
    ]);
    return await pick(slab[0], box, region);
  };
  return {
    description,
    reading: { rows, order, cheap: !array.chunks && planes === 1, grain: planes === 1 ? chunkOf('y') : rows },
    read: planes === 1 ? readAlone : (region, work) => inBands(dtype, rows, readFromSlab, region, work),
  };
}
