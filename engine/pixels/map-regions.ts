import { allBlocks, type Block } from '../compute/block.js';
import type { Kernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import type { Description } from '../data/description.js';
import { grainOf, type Image, type Reading, type Region } from '../data/image.js';
import { filled, inBands, type Read } from './bands.js';

/** What a region's kernel gets: the blocks that were read, in order, and the one to fill. */
export type RegionArgs<Params extends object = object> = Params & { inputs: Block[]; output: Block };

/** How one region of a result is made. */
export interface Recipe<Params> {
  readonly reads: readonly (readonly [Image, Region])[];
  readonly params: Params;
}

/** An image whose regions a kernel computes from regions of others. Every local operation is built on this. */
export function mapRegions<Params extends object>(
  description: Description,
  reading: Reading,
  kernel: Kernel<RegionArgs<Params>>,
  recipe: (region: Region, work: Work) => Recipe<Params> | Promise<Recipe<Params>>,
): Image {
  return regionalImage(description, reading, async (region, work) => {
    const { reads, params } = await recipe(region, work);
    using inputs = await allBlocks(reads.map(([image, part]) => image.read(part, work)));
    return await filled(description.dtype, region, (output) => work.compute(kernel, { ...params, inputs, output }));
  });
}

/** An image that can make any region. A tall one is made strip by strip, on several threads and in bounded memory. */
export function regionalImage(description: Description, reading: Reading, read: Read): Image {
  const { rows, order } = reading;
  const stripPixels = rows * description.shape.x;
  return {
    description,
    reading: { rows, order, grain: grainOf(reading) },
    read: (region, work) =>
      region.height * region.width <= 2 * stripPixels
        ? read(region, work)
        : inBands(description.dtype, rows, read, region, work),
  };
}
