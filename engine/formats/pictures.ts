import { allBlocks, type Block, type Blocks } from '../compute/block.js';
import { indices } from '../compute/concurrency.js';
import type { Work } from '../compute/work.js';
import { type Channel, type Description, formatShape } from '../data/description.js';
import type { DType } from '../data/dtype.js';
import type { Image, Region } from '../data/image.js';
import { ScopeflowError } from '../errors.js';
import type { StoredArray } from './arrays/array.js';
import { arrayLevel } from './arrays/array-level.js';
import type { ImageFile } from './format.js';

export const colourChannels = (count: number): Channel[] =>
  ['red', 'green', 'blue', 'alpha'].slice(0, count).map((name) => ({ name }));

/** A file of one plane, whose samples are an array of Y, X and, unless it is grey, C. */
export function pictureFile(format: string, array: StoredArray): ImageFile {
  const count = array.lengths[2] ?? 1;
  const channels = count >= 3 ? colourChannels(count) : undefined;
  const level = arrayLevel(array, count > 1 ? ['y', 'x', 'c'] : ['y', 'x'], { channels });
  return { format, series: [{ levels: 1, level: () => level }] };
}

export const pictureLengths = (height: number, width: number, channels: number): number[] =>
  channels > 1 ? [height, width, channels] : [height, width];

export function checkSampleType(format: string, dtype: DType, dtypes: readonly DType[]): void {
  if (dtypes.includes(dtype)) return;
  throw new ScopeflowError(
    `${format} holds ${dtypes.join(' or ')}, but the image is ${dtype}; convert it with image.convert, or write .ome.tif`,
  );
}

/** Refuses what a picture format cannot hold. */
export function checkPicture(
  format: string,
  { shape, dtype }: Description,
  channels: readonly number[],
  dtypes: readonly DType[],
): void {
  if (shape.t * shape.z > 1) {
    throw new ScopeflowError(
      `${format} holds one plane, but the image is ${formatShape(shape)}; ` +
        'take one with image.select or image.project, or write .ome.tif',
    );
  }
  if (!channels.includes(shape.c)) {
    throw new ScopeflowError(
      `${format} holds ${channels.slice(0, -1).join(', ')} or ${channels.at(-1)} channels, but the image has ${shape.c}; ` +
        'choose among them with image.select, or write .ome.tif',
    );
  }
  checkSampleType(format, dtype, dtypes);
}

/** A strip in every channel, given that of the first. */
export function inAllChannels(image: Image, first: Block, region: Region, work: Work): Promise<Blocks> {
  const read = async (c: number): Promise<Block> => (c === 0 ? first.retain() : image.read({ ...region, c }, work));
  return allBlocks(indices(image.description.shape.c).map(read));
}
