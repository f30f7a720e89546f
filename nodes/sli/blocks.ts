import { allDone } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { type Description, type Grid, regridded, reshaped } from '../../engine/data/description.js';
import { computedType, type FloatType } from '../../engine/data/dtype.js';
import { grainOf, type Image, type Region } from '../../engine/data/image.js';
import { filled } from '../../engine/pixels/bands.js';
import { binned } from '../../engine/pixels/bin.js';
import { mapRegions, type RegionArgs, regionalImage } from '../../engine/pixels/map-regions.js';

const STRIP_PIXELS = 2 ** 17;

/** Blocks of one size along an axis. */
interface Run {
  readonly first: number;
  readonly count: number;
  readonly size: number;
}

/** Of `count` blocks from `first` on: the whole ones, and the one that the edge cuts. */
function runsOf(first: number, count: number, size: number, length: number): Run[] {
  const whole = Math.min(count, Math.floor(length / size) - first);
  const runs = [
    { first, count: whole, size },
    { first: first + whole, count: count - whole, size: length % size },
  ];
  return runs.filter((run) => run.count > 0);
}

/** The means of square blocks from (0, 0) on, without NaN. Unlike in binning, those at the edge average what they hold. */
export function blockMeans(
  image: Image,
  size: number,
  dtype: FloatType = computedType(image.description.dtype),
): Image {
  const { description, reading } = image;
  const { shape } = description;
  const gridOf = (length: number): Grid => ({ length: Math.ceil(length / size), start: (size - 1) / 2, step: size });
  const result = {
    ...regridded(description, { y: gridOf(shape.y), x: gridOf(shape.x) }),
    dtype,
    kind: 'intensity',
  } as const;
  const meansOf = (down: Run, across: Run): Image => {
    const part: Image = {
      description: reshaped(description, { y: down.count * down.size, x: across.count * across.size }),
      reading,
      read: (region, work) =>
        image.read({ ...region, y: region.y + down.first * size, x: region.x + across.first * size }, work),
    };
    return binned(part, { y: down.size, x: across.size }, 'mean', dtype);
  };
  const [rows, grain] = [reading.rows, grainOf(reading)].map((count) => Math.ceil(count / size));
  return regionalImage(result, { rows, grain, order: reading.order }, (region, work) =>
    filled(dtype, region, (output) => {
      const fill = async (down: Run, across: Run): Promise<void> => {
        using means = await meansOf(down, across).read(
          { ...region, y: 0, x: 0, height: down.count, width: across.count },
          work,
        );
        output.paste(means, down.first - region.y, across.first - region.x);
      };
      const columns = runsOf(region.x, region.width, size, shape.x);
      return allDone(
        runsOf(region.y, region.height, size, shape.y).flatMap((down) => columns.map((across) => fill(down, across))),
      );
    }),
  );
}

const repeatBlocks = defineKernel(
  import.meta.url,
  'sliRepeatBlocks',
  ({ inputs: [blocks], output, size, top, left }: RegionArgs<{ size: number; top: number; left: number }>) => {
    const [from, to, { width }] = [blocks.data, output.data, output];
    for (let y = 0; y < output.height; y++) {
      let block = Math.floor((top + y) / size) * blocks.width;
      for (let x = 0, end = size - left; x < width; end += size, block++) {
        for (const stop = Math.min(end, width); x < stop; x++) to[y * width + x] = from[block];
      }
    }
  },
);

/** Shows a result for blocks at the size of the image that they were made of. */
export function upscaled(blocks: Image, size: number, original: Description): Image {
  const { shape, pixelSize, position } = original;
  const description = { ...reshaped(blocks.description, { y: shape.y, x: shape.x }), pixelSize, position };
  const blocksUnder = (region: Region): Region => {
    const [y, x] = [Math.floor(region.y / size), Math.floor(region.x / size)];
    const [bottom, right] = [Math.ceil((region.y + region.height) / size), Math.ceil((region.x + region.width) / size)];
    return { ...region, y, x, height: bottom - y, width: right - x };
  };
  // Thin strips, as a dozen maps may be written at once.
  const rows = Math.min(shape.y, blocks.reading.rows * size, Math.ceil(STRIP_PIXELS / shape.x));
  const reading = { rows, order: blocks.reading.order, grain: 1 };
  return mapRegions(description, reading, repeatBlocks, (region) => ({
    reads: [[blocks, blocksUnder(region)]],
    params: { size, top: region.y % size, left: region.x % size },
  }));
}
