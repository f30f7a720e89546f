import { Block } from '../compute/block.js';
import { type DType, isFloat, rangeOf } from '../data/dtype.js';
import { conversion } from '../expression/rows.js';
import { foldIndex, type Span, spanOf } from '../math/convolve.js';
import type { Pass } from './device.js';

export interface Tile {
  readonly y: number;
  readonly x: number;
  readonly height: number;
  readonly width: number;
}

/** How the GPU makes any tile of an offer's output. */
export interface Task {
  /** What the tile needs of each of these blocks. They are uploaded as the planes of one array. */
  readonly sources: readonly Block[];
  areaFor(tile: Tile): Tile;
  passesFor(tile: Tile, planes: Pass['args'][number]): Pass[];
  /** Computes a run of pixels that the shader left in doubt. Without it, one such pixel leaves all to the CPU. */
  mend?(y: number, x: number, count: number): void;
  [Symbol.dispose]?(): void;
}

/** The same area of each block, one below the other, as float32. */
export function stacked(blocks: readonly Block[], { y, x, height, width }: Tile): Block<'float32'> {
  const stack = Block.of('float32', width, height * Math.max(blocks.length, 1));
  blocks.forEach((block, plane) => {
    using convert = conversion(block.dtype, 'float32');
    for (let row = 0; row < height; row++) convert(stack.at(plane * height + row), width, block.at(y + row, x));
  });
  return stack;
}

/** Code for a sample as a value with a bound. A large 32-bit integer was rounded on its way to the GPU. */
export const loaded = (code: string, dtype: DType): string => `${dtype === 'float32' ? 'sample' : 'whole'}(${code})`;

/** Code for a value as it would be after being stored as `dtype`. */
export function stored(code: string, dtype: DType): string {
  if (isFloat(dtype)) return dtype === 'float32' ? `single(${code})` : code;
  return `saturate(${code}, ${rangeOf(dtype).join(', ')})`;
}

/** The part of a span that makes `count` of its results. */
export const partOfSpan = ({ weights, first, length, edges }: Span, from: number, count: number): Span =>
  spanOf({ weights, offset: first }, from, count, length, edges);

/** Where in the samples that a span reads its first tap lies, then its second, and so on to the last result's last. */
export const placesOf = ({ weights, first, count, length, edges, start }: Span): Float32Array =>
  Float32Array.from({ length: count + weights.length - 1 }, (_, i) => foldIndex(first + i, length, edges) - start);
