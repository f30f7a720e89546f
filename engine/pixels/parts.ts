/** A *part* of an image is what a node takes at a time: a plane, or a (t, c) volume. It is named by its first plane. */
import type { Block, Blocks } from '../compute/block.js';
import { indices, mapAtOnce } from '../compute/concurrency.js';
import type { Work } from '../compute/work.js';
import { byteSize, type Description, reshaped, type Shape } from '../data/description.js';
import { type Image, type Plane, wholePlane } from '../data/image.js';
import type { Extent } from '../math/extent.js';
import { cacheOwner, filled } from './bands.js';
import { pass } from './sweep.js';

export type Per = 'plane' | 'volume';

/** The part that holds a plane. */
export const partAt = ({ t, c, z }: Plane, per: Per): Plane => ({ t, c, z: per === 'plane' ? z : 0 });

export const withinPart = ({ t, c, z }: Plane, per: Per): Partial<Plane> => (per === 'plane' ? { t, c, z } : { t, c });

export const extentPer = ({ z, y, x }: Shape, per: Per): Extent => ({
  depth: per === 'plane' ? 1 : z,
  height: y,
  width: x,
});

export function partsOf({ t, c, z }: Shape, per: Per): Plane[] {
  const planes = per === 'plane' ? z : 1;
  return indices(t * c * planes).map((i) => ({
    t: Math.floor(i / (c * planes)),
    c: Math.floor(i / planes) % c,
    z: i % planes,
  }));
}

/** One plane or volume as an image of its own. */
export function partOf(image: Image, { t, c, z }: Plane, per: Per): Image {
  const { description, reading } = image;
  return {
    description: reshaped(description, { t: 1, c: 1, z: per === 'plane' ? 1 : description.shape.z }),
    reading,
    read: (region, work) => image.read({ ...region, t, c, z: z + region.z }, work),
  };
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

/** Runs a task for each part of an image, a thread's worth at a time, and gives the results in order. */
export async function mapParts<Result>(
  description: Description,
  per: Per,
  work: Work,
  task: (part: Plane, work: Work) => Promise<Result>,
): Promise<{ part: Plane; result: Result }[]> {
  const parts = partsOf(description.shape, per);
  const results: { part: Plane; result: Result }[] = [];
  // Each part is a pass of its own. More at once would only push what they read twice out of the cache.
  const size = { count: parts.length, bytes: byteSize(description), width: Math.ceil(work.width / 2) };
  await pass(parts, size, work, async (part, inner, index) => {
    results[index] = { part, result: await task(part, inner) };
  });
  return results;
}

export interface KeptParts<Result> {
  /** What was made of the part that holds a plane, for the caller to release. */
  readonly blocksAt: (plane: Plane, work: Work) => Promise<Blocks>;
  readonly resultAt: (plane: Plane, work: Work) => Promise<Result>;
}

/**
 * Makes each part when it is first needed. Its blocks are cached, and its small result is kept for good: `make` is
 * given that if it has to make the blocks again.
 */
export function keptByPart<Result>(
  per: Per,
  make: (part: Plane, work: Work, earlier?: Result) => Promise<{ made: Block[]; result: Result }>,
  options?: { isCostly: boolean },
): KeptParts<Result> {
  const owner = cacheOwner();
  const results = new Map<string, Result>();
  const keyOf = (plane: Plane): string => owner + Object.values(partAt(plane, per)).join();
  const record = async (plane: Plane, work: Work): Promise<Block[]> => {
    const { made, result } = await make(partAt(plane, per), work, results.get(keyOf(plane)));
    results.set(keyOf(plane), result);
    return made;
  };
  const blocksAt = (plane: Plane, work: Work): Promise<Blocks> =>
    work.cached(keyOf(plane), () => record(plane, work.nested()), options);
  return {
    blocksAt,
    async resultAt(plane, work) {
      using _made = results.has(keyOf(plane)) ? undefined : await blocksAt(plane, work);
      return results.get(keyOf(plane)) as Result;
    },
  };
}
