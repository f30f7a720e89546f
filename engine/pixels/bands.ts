import { Block, type Blocks } from '../compute/block.js';
import { indices, mapAtOnce } from '../compute/concurrency.js';
import type { Work } from '../compute/work.js';
import type { Description } from '../data/description.js';
import type { DType } from '../data/dtype.js';
import type { Image, Reading, Region } from '../data/image.js';

export type Read = Image['read'];

let owners = 0;

/** A prefix that keeps one image's cache keys apart from every other's. */
export const cacheOwner = (): string => `${owners++}:`;

/** A new block, filled by `fill` and released if that fails. */
export async function filled<D extends DType>(
  dtype: D,
  { width, height }: { width: number; height: number },
  fill: (block: Block<D>) => unknown,
): Promise<Block<D>> {
  using block = Block.of(dtype, width, height);
  await fill(block);
  return block.retain();
}

/** Puts a region together from the pieces that lie in each band of `rows` rows. */
export async function inBands(dtype: DType, rows: number, read: Read, region: Region, work: Work): Promise<Block> {
  const end = region.y + region.height;
  const first = Math.floor(region.y / rows);
  const count = Math.ceil(end / rows) - first;
  if (count === 1) return read(region, work);
  return filled(dtype, region, (block) =>
    mapAtOnce(indices(count), work, async (band) => {
      const y = Math.max((first + band) * rows, region.y);
      using piece = await read({ ...region, y, height: Math.min((first + band + 1) * rows, end) - y }, work);
      block.paste(piece, y - region.y);
    }),
  );
}

/**
 * An image that can only be made in full-width bands of `reading.rows` rows: compressed strips, or whole planes.
 * Bands of which only a part is asked for are cached; with `keep: 'all'` the others are too.
 */
export function bandedImage(
  description: Description,
  reading: Reading,
  readBand: Read,
  keep: 'parts' | 'all' = 'parts',
): Image {
  const { shape, dtype } = description;
  const owner = cacheOwner();
  const readPiece: Read = async (region, work) => {
    const { t, c, z } = region;
    const y = region.y - (region.y % reading.rows);
    const band = { t, c, z, y, x: 0, height: Math.min(reading.rows, shape.y - y), width: shape.x };
    if (keep === 'parts' && region.height === band.height && region.width === band.width) return readBand(band, work);
    using kept: Blocks = await work.cached(`${owner}${t},${c},${z},${y}`, async () => [await readBand(band, work)]);
    return kept[0].crop(region.y - y, region.x, region.height, region.width);
  };
  return {
    description,
    reading: { ...reading, grain: reading.rows },
    read: (region, work) => inBands(dtype, reading.rows, readPiece, region, work),
  };
}

/** The same image, computed once for several readers that advance together, or one that asks again. */
export function cached(image: Image): Image {
  return bandedImage(image.description, image.reading, (band, work) => image.read(band, work), 'all');
}

/** The same image, for a node that reads it more than once. */
export const rereadable = (image: Image): Image => (image.reading.cheap ? image : cached(image));
