import { allBlocks, Block, type Blocks, holding } from '../compute/block.js';
import { indices, mapAtOnce } from '../compute/concurrency.js';
import type { Kernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import type { Description, Shape } from '../data/description.js';
import { bytesOf } from '../data/dtype.js';
import { type Image, PLANE_BY_PLANE, type Plane, type Reading, stripRows, wholePlane } from '../data/image.js';
import { cacheOwner, filled } from './bands.js';
import { pass } from './sweep.js';

/** What a node takes at a time: each plane, or each (t, c) volume. */
export type Per = 'plane' | 'volume';

/** The planes or volumes of a shape, in order, each by its first plane. */
export function partsOf({ t, c, z }: Shape, per: Per): Plane[] {
  const planes = per === 'plane' ? z : 1;
  return indices(t * c * planes).map((i) => ({
    t: Math.floor(i / (c * planes)),
    c: Math.floor(i / planes) % c,
    z: i % planes,
  }));
}

/** A whole plane, or a volume as one block with its planes one below the other. */
export async function readWhole(image: Image, part: Plane, per: Per, work: Work): Promise<Block> {
  const { shape, dtype } = image.description;
  if (per === 'plane' || shape.z === 1) return image.read(wholePlane(shape, part), work);
  return filled(dtype, { width: shape.x, height: shape.z * shape.y }, (volume) =>
    mapAtOnce(indices(shape.z), work, async (z) => {
      using plane = await image.read(wholePlane(shape, { ...part, z }), work);
      volume.paste(plane, z * shape.y);
    }),
  );
}

/** What a kernel over whole planes or volumes gets. Each block holds `depth` planes, one below the other. */
export type WholeArgs<Params extends object = object> = Params & { inputs: Block[]; outputs: Block[]; depth: number };

export interface WholeJob<Params extends object, Result> {
  readonly per: Per;
  /** Images with the same lengths along T, C and Z; see `repeatedTo`. */
  readonly inputs: readonly Image[];
  /** The images that the kernel fills, with those lengths too. */
  readonly outputs: readonly Description[];
  /** The memory that the kernel needs besides, in bytes for each pixel of the first input. */
  readonly scratch: number;
  /** What the user can do if it does not fit; by default, crop or bin. */
  readonly remedy?: string;
  readonly kernel: Kernel<WholeArgs<Params>, Result>;
  readonly params: (part: Plane, work: Work) => Params | Promise<Params>;
}

export interface Wholes<Result> {
  readonly images: Image[];
  /** What the kernel returned for one part. */
  resultOf(part: Plane, work: Work): Promise<Result>;
  /** What the kernel returned for each part, computing those that no reader of the images has yet. */
  results(work: Work): Promise<{ part: Plane; result: Result }[]>;
}

const sizeOf = ({ shape, dtype }: Description, per: Per): number =>
  (per === 'plane' ? 1 : shape.z) * shape.y * shape.x * bytesOf(dtype);

/**
 * Gives a way to run a job on one plane or volume, once the memory budget has room; the caller releases what is `made`.
 * A job that could never fit is refused here, before any work starts.
 */
export function admitted<Params extends object, Result>(
  job: WholeJob<Params, Result>,
  work: Work,
): (part: Plane, work: Work) => Promise<{ made: Block[]; result: Result }> {
  const { per, inputs, outputs, kernel } = job;
  const { shape } = inputs[0].description;
  const depth = per === 'plane' ? 1 : shape.z;
  const held = [...inputs.map((image) => image.description), ...outputs];
  const bytes = held.reduce((sum, each) => sum + sizeOf(each, per), depth * shape.y * shape.x * job.scratch);
  const what = depth > 1 ? 'a whole volume' : 'a whole plane';
  work.checkMemory(bytes, what, job.remedy);
  return async (part, inner) => {
    const params = await job.params(part, inner);
    using _room = await inner.reserve(bytes, what);
    using blocks = await allBlocks(inputs.map((image) => readWhole(image, part, per, inner)));
    using made = holding();
    for (const each of outputs) made.push(Block.of(each.dtype, each.shape.x, depth * each.shape.y));
    const result = await inner.compute(kernel, { ...params, inputs: blocks, outputs: made, depth });
    return { made: made.map((block) => block.retain()), result };
  };
}

/** Whole planes, so that the strips in flight belong to different planes and keep several threads busy. */
export const readingOfWholes = (shape: Shape): Reading => ({
  rows: shape.y > 16 * stripRows(shape) ? stripRows(shape) : shape.y,
  order: PLANE_BY_PLANE,
  cheap: true,
});

/** Runs a kernel that needs a whole plane or volume at once, under the memory budget. */
export function mapWholes<Params extends object, Result>(job: WholeJob<Params, Result>, work: Work): Wholes<Result> {
  const { per, inputs, outputs } = job;
  const { shape } = inputs[0].description;
  const inputBytes = inputs.reduce((sum, image) => sum + sizeOf(image.description, per), 0);
  const run = admitted(job, work);
  const owner = cacheOwner();
  const results = new Map<string, Result>();
  const keyOf = ({ t, c, z }: Plane): string => `${owner}${t},${c},${z}`;
  const compute = (part: Plane, inner: Work): Promise<Blocks> =>
    inner.cached(keyOf(part), async () => {
      const { made, result } = await run(part, inner);
      results.set(keyOf(part), result);
      return made;
    });

  const images = outputs.map((description, index): Image => ({
    description,
    reading: readingOfWholes(description.shape),
    async read({ t, c, z, y, x, height, width }, inner) {
      using made = await compute({ t, c, z: per === 'plane' ? z : 0 }, inner);
      return made[index].crop((per === 'plane' ? 0 : z) * description.shape.y + y, x, height, width);
    },
  }));
  const resultOf = async (part: Plane, inner: Work): Promise<Result> => {
    using _made = results.has(keyOf(part)) ? undefined : await compute(part, inner);
    return results.get(keyOf(part)) as Result;
  };
  return {
    images,
    resultOf,
    async results(outer) {
      const parts = partsOf(shape, per);
      await pass(parts, { count: parts.length, bytes: parts.length * inputBytes }, outer, async (part, inner) => {
        await resultOf(part, inner);
      });
      return parts.map((part) => ({ part, result: results.get(keyOf(part)) as Result }));
    },
  };
}
