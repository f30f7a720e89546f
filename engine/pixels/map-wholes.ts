import { allBlocks, Block, holding } from '../compute/block.js';
import type { Kernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import type { Description, Shape } from '../data/description.js';
import { bytesOf } from '../data/dtype.js';
import { type Image, PLANE_BY_PLANE, type Plane, type Reading, stripRows } from '../data/image.js';
import { keptByPart, type KeptParts, mapParts, partAt, type Per, readWhole } from './parts.js';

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

/** The image whose parts are one of the blocks that are kept for each. */
export function imageOfWholes(description: Description, per: Per, { blocksAt }: KeptParts<unknown>, index = 0): Image {
  return {
    description,
    reading: readingOfWholes(description.shape),
    async read(region, work) {
      using made = await blocksAt(region, work);
      const top = (region.z - partAt(region, per).z) * description.shape.y + region.y;
      return made[index].crop(top, region.x, region.height, region.width);
    },
  };
}

/** Runs a kernel that needs a whole plane or volume at once, under the memory budget. */
export function mapWholes<Params extends object, Result>(job: WholeJob<Params, Result>, work: Work): Wholes<Result> {
  const { per, inputs, outputs } = job;
  const kept = keptByPart(per, admitted(job, work));
  return {
    images: outputs.map((description, index) => imageOfWholes(description, per, kept, index)),
    resultOf: kept.resultAt,
    results: (outer) => mapParts(inputs[0].description, per, outer, kept.resultAt),
  };
}
