import { Block } from '../../engine/compute/block.js';
import { isFloat } from '../../engine/data/dtype.js';
import { convertInto, rowLoop } from '../../engine/expression/rows.js';

/** The values of both channels in a region, or a part of it, in raster order. All are finite. */
export interface Voxels {
  readonly a: Float64Array;
  readonly b: Float64Array;
}

/** Whether every pixel of these blocks of `a`, `b` and perhaps a mask is sure to count. */
export const isAllInside = ([a, b, mask]: readonly (Pick<Block, 'dtype'> | undefined)[]): boolean =>
  !mask && [a, b].every((block) => block && !isFloat(block.dtype));

/** Each pixel's region, for the caller to release: 0 for none, else the mask's value if `perLabel`, else 1. */
export function regionMap([a, b, mask]: readonly Block[], perLabel: boolean): Block<'float64'> {
  const inside = mask ? `(m ? ${perLabel ? 'm' : '1'} : 0)` : '1';
  const types = { a: a.dtype, b: b.dtype, m: (mask ?? a).dtype };
  using loop = rowLoop(`a - a == b - b ? ${inside} : 0`, types, 'float64');
  const map = Block.of('float64', a.width, a.height);
  loop(map.address, map.length, a.address, b.address, (mask ?? a).address);
  return map;
}

/** Hands `use` the voxels that count in blocks of `a`, `b` and perhaps a mask. It must not keep them. */
export function withVoxels<Result>(blocks: readonly Block[], use: (voxels: Voxels) => Result): Result {
  using first = Block.of('float64', blocks[0].length);
  using second = Block.of('float64', blocks[0].length);
  convertInto(first, blocks[0]);
  convertInto(second, blocks[1]);
  const [a, b] = [first.data, second.data];
  if (isAllInside(blocks)) return use({ a, b });
  using map = regionMap(blocks, false);
  const inside = map.data;
  let count = 0;
  for (let i = 0; i < inside.length; i++) {
    a[count] = a[i];
    b[count] = b[i];
    count += inside[i] | 0;
  }
  return use({ a: a.subarray(0, count), b: b.subarray(0, count) });
}

/** Calls `visit` for each stretch of one value, other than 0 and NaN. */
export function forEachStretch(
  values: ArrayLike<number>,
  visit: (value: number, start: number, end: number) => void,
): void {
  for (let start = 0, end = 1; start < values.length; start = end++) {
    const value = values[start];
    while (end < values.length && values[end] === value) end++;
    if (value) visit(value, start, end);
  }
}

/** What `voxelsByLabel` needs, in bytes a pixel. */
export const LABEL_SCRATCH = 16;

/** The voxels of each value of the mask, in rising order of the values. */
export function voxelsByLabel([a, b, mask]: readonly Block[]): Map<number, Voxels> {
  const sizes = new Map<number, number>();
  forEachStretch(mask.data, (label, start, end) => sizes.set(label, (sizes.get(label) ?? 0) + end - start));
  const groups = new Map<number, { start: number; end: number }>();
  let total = 0;
  for (const [label, size] of [...sizes].sort(([p], [q]) => p - q)) {
    groups.set(label, { start: total, end: total });
    total += size;
  }
  const [first, second] = [new Float64Array(total), new Float64Array(total)];
  forEachStretch(mask.data, (label, start, end) => {
    const group = groups.get(label) as { end: number };
    for (let i = start; i < end; i++) {
      first[group.end] = a.data[i];
      second[group.end] = b.data[i];
      if (Number.isFinite(first[group.end]) && Number.isFinite(second[group.end])) group.end++;
    }
  });
  return new Map(
    [...groups].map(([label, { start, end }]) => [
      label,
      { a: first.subarray(start, end), b: second.subarray(start, end) },
    ]),
  );
}
