import { Block } from '../compute/block.js';
import { defineKernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import { planeCount, type Shape } from '../data/description.js';
import { bytesOf } from '../data/dtype.js';
import { type Image, PLANE_BY_PLANE, type Region, stripRows } from '../data/image.js';
import { pass, stripsOf } from '../pixels/sweep.js';
import samples from './arrays/samples.wasm.js';
import means from './pyramid.wasm.js';

const COARSEST_EDGE = 512;
const USUAL_BAND_PIXELS = 2 ** 21;
/** For the bands in flight, and again for those of coarser levels that wait for their second half. */
const BANDS_BYTES = 96e6;

/** The shapes of a pyramid's levels, finest first. Each has ⌈n/2⌉ of the last in Y and X. */
export function levelShapes(shape: Shape, pyramid: number | 'auto'): Shape[] {
  const shapes = [shape];
  for (let { y, x } = shape; pyramid === 'auto' ? Math.max(y, x) > COARSEST_EDGE : shapes.length < pyramid;) {
    [y, x] = [Math.ceil(y / 2), Math.ceil(x / 2)];
    shapes.push({ ...shape, y, x });
  }
  return shapes;
}

const halveBand = defineKernel(
  import.meta.url,
  'halveBand',
  ({ input, output, row, picks }: { input: Block; output: Block; row: number; picks: boolean }) => {
    const size = bytesOf(input.dtype);
    for (let y = 0; y < input.height; y += 2) {
      const to = output.at(row + y / 2);
      if (picks) samples().gather(to, 0, input.at(y), 0, 2 * size, 1, output.width, size);
      else means()[input.dtype](to, input.at(y), input.at(Math.min(y + 1, input.height - 1)), input.width);
    }
  },
);

/**
 * Takes a full-width band of one plane of a level. It must not keep the block. A writer that appends awaits `turn`
 * first: bands then come in one order, so the file is the same whatever the number of threads.
 */
export type TakeBand = (block: Block, region: Region, level: number, work: Work, turn: Promise<void>) => Promise<void>;

/**
 * Reads an image once, and hands over every band of each of the `shapes` of `levelShapes`, in no fixed order. Bands
 * start at multiples of `chunkRows`, so each holds whole rows of tiles. A coarser pixel is the mean of up to 2 × 2; of
 * masks and labels, the top left one.
 */
export async function sweepPyramid(
  image: Image,
  shapes: readonly Shape[],
  chunkRows: number,
  work: Work,
  take: TakeBand,
): Promise<void> {
  const { shape, dtype, kind } = image.description;
  const step = shapes.length > 1 && chunkRows % 2 === 1 ? 2 * chunkRows : chunkRows;
  const rows = Math.min(stripRows(shape, step), Math.ceil(image.reading.rows / step) * step);
  const bandBytes = rows * shape.x * bytesOf(dtype);
  const { order: liked } = image.reading;
  const together = liked.slice(liked.indexOf('y') + 1).reduce((count, axis) => count * shape[axis], 1);
  const order = shapes.length > 1 && rows < shape.y && together * bandBytes > BANDS_BYTES ? PLANE_BY_PLANE : liked;
  const halfFilled = new Map<string, { block: Block; rowsLacking: number }>();

  const descend: TakeBand = async (input, region, level, inner, turn) => {
    await take(input, region, level, inner, turn);
    if (level + 1 === shapes.length) return;
    const { y: height, x: width } = shapes[level + 1];
    const y = region.y / 2 - ((region.y / 2) % rows);
    const coarser = { ...region, y, height: Math.min(rows, height - y), width };
    const key = [level, region.t, region.c, region.z, y].join();
    const band = halfFilled.get(key) ?? { block: Block.of(dtype, width, coarser.height), rowsLacking: coarser.height };
    halfFilled.set(key, band);
    await inner.compute(halveBand, { input, output: band.block, row: region.y / 2 - y, picks: kind !== 'intensity' });
    if ((band.rowsLacking -= Math.ceil(input.height / 2)) > 0) return;
    halfFilled.delete(key);
    using whole = band.block;
    await descend(whole, coarser, level + 1, inner, turn);
  };

  const size = {
    count: planeCount(shape) * Math.ceil(shape.y / rows),
    bytes: planeCount(shape) * shape.y * shape.x * bytesOf(dtype),
    // A tall band is read and written in parts on several threads, and may stand for far more pixels upstream.
    width: Math.max(
      bandBytes > BANDS_BYTES / 2 ? 1 : 2,
      Math.floor((work.width * USUAL_BAND_PIXELS) / (rows * shape.x)),
    ),
  };
  let earlier = Promise.resolve();
  try {
    await pass(stripsOf(image, { rows, order }), size, work, (region, inner) => {
      const turn = earlier;
      const step = image.read(region, inner).then(async (read) => {
        using block = read;
        await descend(block, region, 0, inner, turn);
      });
      earlier = Promise.allSettled([turn, step]).then(() => {});
      return step;
    });
  } finally {
    for (const { block } of halfFilled.values()) block.release();
  }
}
