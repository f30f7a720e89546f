import { Block } from '../compute/block.js';
import type { Work } from '../compute/work.js';
import { type Description, planeCount, type Shape } from '../data/description.js';
import { ARRAY_OF, type Samples } from '../data/dtype.js';
import { type Image, planeByPlane, type Region } from '../data/image.js';
import { sweep } from './sweep.js';

/** The index of a region's first sample among all of an image's, in TCZYX order. */
export function sampleIndex(shape: Shape, { t, c, z, y, x }: Region): number {
  return (((t * shape.c + c) * shape.z + z) * shape.y + y) * shape.x + x;
}

/** An image over samples that are in memory already, in TCZYX order. */
export function imageOf(description: Description, samples: Samples): Image {
  const { shape, dtype } = description;
  return {
    description,
    reading: { ...planeByPlane(shape), cheap: true },
    read(region) {
      const block = Block.of(dtype, region.width, region.height);
      for (let row = 0, start = sampleIndex(shape, region); row < region.height; row++, start += shape.x) {
        block.data.set(samples.subarray(start, start + region.width), row * region.width);
      }
      return Promise.resolve(block);
    },
  };
}

/** All of an image's samples in TCZYX order, for images that are known to be small. */
export async function samplesOf(image: Image, work: Work): Promise<Samples> {
  const { shape, dtype } = image.description;
  const samples = new ARRAY_OF[dtype](planeCount(shape) * shape.y * shape.x);
  await sweep(image, work, (block, region) => samples.set(block.data, sampleIndex(shape, region)));
  return samples;
}
