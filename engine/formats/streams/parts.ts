import type { Block } from '../../compute/block.js';
import type { Work } from '../../compute/work.js';
import type { Image, Region } from '../../data/image.js';
import { type Course, reduce } from '../../pixels/sweep.js';
import type { FileSink } from '../bytes/sink.js';

/** A part of a Deflate stream that depends on no other, so that each can be made on a thread of its own. */
export interface Part {
  readonly bytes: Uint8Array;
  /** The length and checksum of what it holds. */
  readonly length: number;
  readonly checksum: number;
}

export interface Stream {
  /** Where the first part goes, and the checksum of what lies before it. */
  readonly offset: number;
  readonly checksum: number;
  readonly join: (first: number, second: number, length: number) => number;
  readonly course: Course;
}

/** Makes a part of each strip, side by side, and writes them in order. Gives their end and their checksum. */
export async function writeParts(
  image: Image,
  sink: FileSink,
  { offset, checksum, join, course }: Stream,
  work: Work,
  make: (block: Block, region: Region, work: Work) => Promise<Part>,
): Promise<{ end: number; checksum: number }> {
  let written = Promise.resolve();
  const measure: typeof make = async (...strip) => {
    await written; // Parts must not pile up in front of a slow disk.
    return make(...strip);
  };
  const append = (part: Part): void => {
    const start = offset;
    written = written.then(() => sink.write(part.bytes, start));
    written.catch(() => {});
    offset += part.bytes.length;
    checksum = join(checksum, part.checksum, part.length);
  };
  await reduce(image, work, measure, append, course).finally(() => written);
  return { end: offset, checksum };
}
