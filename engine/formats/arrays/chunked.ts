import { Block } from '../../compute/block.js';
import { mapAtOnce } from '../../compute/concurrency.js';
import copy from '../../compute/copy.wasm.js';
import type { Work } from '../../compute/work.js';
import { bytesOf, type DType } from '../../data/dtype.js';
import type { Plane, Region } from '../../data/image.js';
import { cacheOwner, filled } from '../../pixels/bands.js';
import { type Box, productOf, type StoredArray, stridesOf } from './array.js';

export interface Chunked {
  readonly lengths: readonly number[];
  readonly chunks: readonly number[];
  readonly dtype: DType;
  /** Fills a block with the chunk at this place in the grid, in C order. Chunks at the edges have the full size too. */
  readonly decode: (place: readonly number[], output: Block, work: Work) => Promise<void>;
}

/** Every index within `counts`, in C order. */
export function* placesIn(counts: readonly number[]): Generator<number[]> {
  const strides = stridesOf(counts);
  for (let index = 0, all = productOf(counts); index < all; index++)
    yield counts.map((count, axis) => Math.floor(index / strides[axis]) % count);
}

/** The part that two boxes have in common. */
function overlapOf(a: Box, b: Box): Box {
  const starts = a.starts.map((start, axis) => Math.max(start, b.starts[axis]));
  const endOf = (box: Box, axis: number): number => box.starts[axis] + box.counts[axis];
  return { starts, counts: starts.map((start, axis) => Math.min(endOf(a, axis), endOf(b, axis)) - start) };
}

/** Copies `part` between blocks that hold the boxes `toBox` and `fromBox`. */
function copyPart(to: Block, toBox: Box, from: Block, fromBox: Box, part: Box): void {
  const size = bytesOf(to.dtype);
  // The axes at the end that both blocks hold whole make one long row.
  const isPartial = (count: number, axis: number): boolean =>
    count < toBox.counts[axis] || count < fromBox.counts[axis];
  const first = Math.max(0, part.counts.findLastIndex(isPartial));
  const rowBytes = productOf(part.counts.slice(first)) * size;
  const [toStrides, fromStrides] = [toBox, fromBox].map(({ counts }) => stridesOf(counts).map((each) => each * size));
  for (const place of placesIn(part.counts.slice(0, Math.max(0, first - 1)))) {
    const addressIn = ({ address }: Block, { starts }: Box, strides: number[]): number =>
      strides.reduce(
        (at, stride, axis) => at + (part.starts[axis] + (place[axis] ?? 0) - starts[axis]) * stride,
        address,
      );
    copy().copyRows(
      addressIn(to, toBox, toStrides),
      toStrides[first - 1] ?? 0,
      addressIn(from, fromBox, fromStrides),
      fromStrides[first - 1] ?? 0,
      rowBytes,
      part.counts[first - 1] ?? 1,
    );
  }
}

/** An array in chunks that are decoded whole, side by side. Those of which only a part is asked for are cached. */
export function chunkedArray({ lengths, chunks, dtype, decode }: Chunked): StoredArray {
  const owner = cacheOwner();
  const whole = { starts: lengths.map(() => 0), counts: lengths };
  const sizeOf = (counts: readonly number[]): { width: number; height: number } => ({
    width: counts.at(-1) as number,
    height: productOf(counts.slice(0, -1)),
  });
  const boxAt = (place: readonly number[]): Box => ({
    starts: place.map((index, axis) => index * chunks[axis]),
    counts: chunks,
  });
  const chunkAt = async (place: readonly number[], part: Box, work: Work): Promise<Block> => {
    const make = (): Promise<Block> => filled(dtype, sizeOf(chunks), (block) => decode(place, block, work));
    if (productOf(part.counts) === productOf(overlapOf(boxAt(place), whole).counts)) return make();
    using kept = await work.cached(`${owner}${place.join()}`, async () => [await make()]);
    return kept[0].retain();
  };
  return {
    lengths,
    dtype,
    chunks,
    read(box, work) {
      const first = box.starts.map((start, axis) => Math.floor(start / chunks[axis]));
      const grid = first.map((index, axis) => Math.ceil((box.starts[axis] + box.counts[axis]) / chunks[axis]) - index);
      if (productOf(grid) === 1 && productOf(box.counts) === productOf(chunks)) return chunkAt(first, box, work);
      return filled(dtype, sizeOf(box.counts), (block) =>
        mapAtOnce(placesIn(grid), work, async (steps) => {
          const place = steps.map((step, axis) => first[axis] + step);
          const part = overlapOf(boxAt(place), box);
          using chunk = await chunkAt(place, part, work);
          copyPart(block, box, chunk, boxAt(place), part);
        }),
      );
    },
  };
}

/** A tile of a band, for the caller to release. What lies beyond the band's edges is zeros. */
export function tileOf(band: Block, { y, x, height, width }: Omit<Region, keyof Plane>): Block {
  if (y + height <= band.height && x + width <= band.width) return band.crop(y, x, height, width);
  const tile = Block.zeros(band.dtype, width, height);
  tile.paste(band, -y, -x);
  return tile;
}
