import { Block } from '../../engine/compute/block.js';
import { mapAtOnce } from '../../engine/compute/concurrency.js';
import copy from '../../engine/compute/copy.wasm.js';
import type { Work } from '../../engine/compute/work.js';
import { bytesOf } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import type { Extent } from '../../engine/math/extent.js';
import { filled } from '../../engine/pixels/bands.js';

/** A part of a volume, by its first pixel and its lengths. */
export interface Box extends Extent {
  readonly z: number;
  readonly y: number;
  readonly x: number;
}

export const volumeOf = ({ depth, height, width }: Box): number => depth * height * width;

/**
 * The samples of many small boxes of a single volume, end to end from their `offsets`, for the caller to release.
 * Each strip that holds any is read once.
 */
export async function readWindows(
  volume: Image,
  boxes: readonly Box[],
  work: Work,
): Promise<{ samples: Block; offsets: number[] }> {
  const { shape, dtype } = volume.description;
  const { rows } = volume.reading;
  const [size, bands] = [bytesOf(dtype), Math.ceil(shape.y / rows)];
  const offsets: number[] = [];
  const strips = new Map<number, number[]>();
  let total = 0;
  boxes.forEach((box, index) => {
    offsets.push(total);
    total += volumeOf(box);
    for (let z = box.z; z < box.z + box.depth; z++) {
      for (let band = Math.floor(box.y / rows); band * rows < box.y + box.height; band++) {
        const members = strips.get(z * bands + band);
        if (members) members.push(index);
        else strips.set(z * bands + band, [index]);
      }
    }
  });

  const readStrip = async (into: Block, [key, members]: [number, number[]]): Promise<void> => {
    const [z, start] = [Math.floor(key / bands), (key % bands) * rows];
    const top = Math.max(
      start,
      members.reduce((least, i) => Math.min(least, boxes[i].y), Infinity),
    );
    const end = Math.min(
      start + rows,
      members.reduce((most, i) => Math.max(most, boxes[i].y + boxes[i].height), 0),
    );
    using strip = await volume.read({ t: 0, c: 0, z, y: top, x: 0, height: end - top, width: shape.x }, work);
    for (const index of members) {
      const box = boxes[index];
      const y = Math.max(box.y, top);
      const to = into.at(0, offsets[index] + ((z - box.z) * box.height + y - box.y) * box.width);
      const count = Math.min(box.y + box.height, end) - y;
      copy().copyRows(to, box.width * size, strip.at(y - top, box.x), shape.x * size, box.width * size, count);
    }
  };
  const inOrder = [...strips].sort(([a], [b]) => a - b);
  const samples = await filled(dtype, { width: total, height: 1 }, (into) =>
    mapAtOnce(inOrder, work, (strip) => readStrip(into, strip)),
  );
  return { samples, offsets };
}
