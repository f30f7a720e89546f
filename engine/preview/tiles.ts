import type { Block } from '../compute/block.js';
import { indices, mapAtOnce } from '../compute/concurrency.js';
import type { Work } from '../compute/work.js';
import { AXES, reshaped } from '../data/description.js';
import { grainOf, type Image, type Region } from '../data/image.js';
import { type Pyramid, pyramids } from '../data/pyramids.js';
import { ScopeflowError } from '../errors.js';
import { filled } from '../pixels/bands.js';
import { binned } from '../pixels/bin.js';

const MOST_SAMPLES = 2 ** 22;
/** From this step on, only one row in each block is read, where rows can be read alone. */
const SPARSE_STEP = 16;

/** A region of an image at one sample for each `step` × `step` pixels. What fills no whole block is left out. */
export interface Tile extends Region {
  readonly step: number;
}

const lengthAt = (length: number, step: number): number => Math.max(1, Math.floor(length / step));

function check(image: Image, tile: Tile): void {
  const { shape } = image.description;
  const { step, height, width } = tile;
  const ends = { ...shape, y: lengthAt(shape.y, step) - height + 1, x: lengthAt(shape.x, step) - width + 1 };
  const isInside = AXES.every((axis) => Number.isInteger(tile[axis]) && tile[axis] >= 0 && tile[axis] < ends[axis]);
  const isSized = [step, height, width].every((size) => Number.isInteger(size) && size > 0);
  if (!isInside || !isSized || height * width > MOST_SAMPLES)
    throw new ScopeflowError('the tile is outside the image, or too large; reload the page');
}

/** Each is opened once, so that tiles share its chunks. A damaged one is passed over. */
const opened = new WeakMap<Pyramid, Promise<Image | undefined>[]>();

function levelOf(pyramid: Pyramid, index: number): Promise<Image | undefined> {
  const levels = opened.get(pyramid) ?? [];
  opened.set(pyramid, levels);
  return (levels[index] ??= pyramid.level(index).catch(() => undefined));
}

/** The coarsest level that the image's file holds of those that can serve a step, and how much coarser it is. */
async function levelFor(stored: Image | undefined, step: number): Promise<[Image, number] | undefined> {
  const pyramid = stored && pyramids.get(stored.read);
  if (!pyramid) return undefined;
  const { shape, dtype } = stored.description;
  for (let index = Math.min(pyramid.levels - 1, Math.floor(Math.log2(step))); index > 0; index--) {
    const level = await levelOf(pyramid, index);
    if (level?.description.dtype !== dtype) continue;
    const own = level.description.shape;
    const factor = 2 ** Math.round(Math.log2(shape.x / own.x));
    const isAligned = (axis: (typeof AXES)[number]): boolean =>
      axis === 'y' || axis === 'x' ? Math.abs(own[axis] - shape[axis] / factor) < 1 : own[axis] === shape[axis];
    if (step % factor === 0 && AXES.every(isAligned)) return [level, factor];
  }
  return undefined;
}

/** The middle row of every `step`. */
function sparse(image: Image, step: number): Image {
  const { description } = image;
  return {
    description: reshaped(description, { y: lengthAt(description.shape.y, step) }),
    reading: image.reading,
    read: (region, work) =>
      filled(description.dtype, region, (block) =>
        mapAtOnce(indices(region.height), work, async (row) => {
          using line = await image.read({ ...region, y: (region.y + row + 0.5) * step, height: 1 }, work);
          block.paste(line, row);
        }),
      ),
  };
}

/**
 * The samples of a tile: the means of its blocks, or for masks and labels their maxima. `stored` is the image as its
 * node gave it, which may have shorter ways to them.
 */
export async function readTile(image: Image, stored: Image | undefined, tile: Tile, work: Work): Promise<Block> {
  check(image, tile);
  const { step, t, c, z, y, x, height, width } = tile;
  const { kind, dtype } = image.description;
  const [level, factor] = (await levelFor(stored, step)) ?? [image, 1];
  const rest = step / factor;
  const { shape } = level.description;
  const hasLoneRows =
    factor === 1 && stored?.reading.cheap && pyramids.has(stored.read) && grainOf(stored.reading) === 1;
  const isSparse = hasLoneRows && kind === 'intensity' && rest >= SPARSE_STEP && rest % 2 === 0 && shape.y >= rest;
  const source = isSparse ? sparse(stored, rest) : level;
  const factors = { y: isSparse ? 1 : Math.min(rest, shape.y), x: Math.min(rest, shape.x) };
  const reduced = rest === 1 ? source : binned(source, factors, kind === 'intensity' ? 'mean' : 'max', dtype);
  return reduced.read({ t, c, z, y, x, height, width }, work);
}
