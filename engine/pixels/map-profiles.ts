import { allBlocks, Block, type Blocks, holding } from '../compute/block.js';
import { indices, mapAtOnce } from '../compute/concurrency.js';
import type { Kernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import type { Description } from '../data/description.js';
import { bytesOf } from '../data/dtype.js';
import { grainOf, type Image, type Order, type Region } from '../data/image.js';
import { cacheOwner, inBands, type Read } from './bands.js';

/** What one strip holds, read and made. */
const STRIP_BYTES = 16e6;

/**
 * What a kernel over profiles gets, for one strip. `inputs` has a block for each plane of each input in turn. Each of
 * `outputs` holds that strip of all its planes, in CZ order, one below the other.
 */
export type ProfileArgs<Params extends object = object> = Params & { inputs: Block[]; outputs: Block[] };

export interface ProfileJob<Params extends object> {
  /** Images of one shape; see `repeatedTo`. */
  readonly inputs: readonly Image[];
  /** Of that shape but for Z; and but for C, if the inputs have one channel. */
  readonly outputs: readonly Description[];
  readonly kernel: Kernel<ProfileArgs<Params>>;
  readonly params: (volume: { t: number; c: number }, work: Work) => Params | Promise<Params>;
}

/** A strip of every plane of a volume. */
type ReadStrip = (strip: Region, work: Work) => Promise<Blocks>;

async function readPlanes(image: Image, strip: Region, work: Work): Promise<Block[]> {
  using planes = holding();
  const read = async (z: number): Promise<Block> => {
    const plane = await image.read({ ...strip, z }, work);
    planes.push(plane);
    return plane;
  };
  return (await mapAtOnce(indices(image.description.shape.z), work, read)).map((plane) => plane.retain());
}

/** An image that comes in pieces taller than a strip is held a slab of them at a time, or each strip would redo them. */
function stripReader(image: Image, rows: number, work: Work): ReadStrip {
  const { shape, dtype } = image.description;
  const grain = grainOf(image.reading);
  if (grain <= rows) return async (strip, inner) => holding(await readPlanes(image, strip, inner));
  work.checkMemory(
    shape.z * grain * shape.x * bytesOf(dtype),
    `a stack that can only be read ${grain} rows at a time`,
    'convert it to TIFF first, with scopeflow convert',
  );
  const owner = cacheOwner();
  const readPiece: Read = async ({ t, c, z, y, height }, inner) => {
    const top = y - (y % grain);
    const band = { t, c, z: 0, y: top, x: 0, height: Math.min(grain, shape.y - top), width: shape.x };
    using slab = await inner.cached(`${owner}${t},${c},${top}`, () => readPlanes(image, band, inner));
    return slab[z].crop(y - top, 0, height, shape.x);
  };
  return (strip, inner) =>
    allBlocks(indices(shape.z).map((z) => inBands(dtype, grain, readPiece, { ...strip, z }, inner)));
}

/** Runs a kernel on each pixel's profile along Z, strip by strip. All outputs come from one pass over the inputs. */
export function mapProfiles<Params extends object>(job: ProfileJob<Params>, work: Work): Image[] {
  const { inputs, outputs, kernel } = job;
  const { shape } = inputs[0].description;
  const planesOf = (each: Description): number => (each.shape.c / shape.c) * each.shape.z;
  const rowBytes = [...inputs.map((image) => image.description), ...outputs].reduce(
    (sum, each) => sum + planesOf(each) * shape.x * bytesOf(each.dtype),
    0,
  );
  work.checkMemory(rowBytes, 'one row of profiles');
  // A binned input likes thin strips, since each stands for many more rows.
  const most = Math.min(inputs[0].reading.rows, Math.max(1, Math.floor(STRIP_BYTES / rowBytes)));
  const grain = grainOf(inputs[0].reading);
  const rows = Math.min(shape.y, grain <= most ? most - (most % grain) : most);
  const readers = inputs.map((image) => stripReader(image, rows, work));

  const owner = cacheOwner();
  const compute = (t: number, c: number, y: number, inner: Work): Promise<Blocks> =>
    inner.cached(`${owner}${t},${c},${y}`, async () => {
      const params = await job.params({ t, c }, inner);
      const strip = { t, c, z: 0, y, x: 0, height: Math.min(rows, shape.y - y), width: shape.x };
      using planes = holding();
      for (const read of readers) planes.push(...(await read(strip, inner)));
      using made = holding();
      for (const each of outputs) made.push(Block.of(each.dtype, shape.x, planesOf(each) * strip.height));
      await inner.compute(kernel, { ...params, inputs: planes, outputs: made });
      return made.map((block) => block.retain());
    });

  const order: Order = shape.c === 1 ? ['t', 'y', 'c', 'z'] : ['t', 'c', 'y', 'z'];
  return outputs.map((description, index) => {
    const readPiece: Read = async ({ t, c, z, y, x, height, width }, inner) => {
      const top = y - (y % rows);
      using made = await compute(t, shape.c === 1 ? 0 : c, top, inner);
      const plane = shape.c === 1 ? c * description.shape.z + z : z;
      return made[index].crop(plane * Math.min(rows, shape.y - top) + y - top, x, height, width);
    };
    return {
      description,
      reading: { rows, order, cheap: true },
      read: (region, inner) => inBands(description.dtype, rows, readPiece, region, inner),
    };
  });
}
