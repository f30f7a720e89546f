/* The blocks of Costes' test, called tiles here since a `Block` is a piece of memory. */
import { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Samples } from '../../engine/data/dtype.js';
import { rowLoop } from '../../engine/expression/rows.js';
import { forEachStretch, isAllInside, regionMap } from './voxels.js';

export type Tile = Readonly<Record<'z' | 'y' | 'x', number>>;

/** One layer of tiles. */
export interface Slab {
  /** For each of the tiles' planes in turn: `a`, `b`, and the mask if there is one. Only whole tiles are in them. */
  readonly blocks: Block[];
  readonly tile: Tile;
  readonly perLabel: boolean;
}

function planesOf({ blocks, tile }: Slab): Block[][] {
  const count = blocks.length / tile.z;
  return Array.from({ length: tile.z }, (_, z) => blocks.slice(z * count, (z + 1) * count));
}

/** For each tile, the region that it lies wholly in, or 0. */
function ownersOf(slab: Slab): Float64Array {
  const { tile, perLabel } = slab;
  const planes = planesOf(slab);
  const { width, height } = planes[0][0];
  const across = Math.floor(width / tile.x);
  const owners = new Float64Array(across * (height / tile.y)).fill(1);
  if (isAllInside(planes[0])) return owners;
  planes.forEach((plane, z) => {
    using map = regionMap(plane, perLabel);
    const regions = map.data;
    for (let y = 0; y < height; y++) {
      const isFirst = z === 0 && y % tile.y === 0;
      for (let k = 0, index = Math.floor(y / tile.y) * across, at = y * width; k < across; k++, index++) {
        if (isFirst) owners[index] = regions[at];
        for (const end = at + tile.x; at < end; at++) if (regions[at] !== owners[index]) owners[index] = 0;
      }
    }
  });
  return owners;
}

/** The number of whole tiles in each region. */
export const countTiles = defineKernel(import.meta.url, 'countTiles', (slab: Slab) => {
  const counts = new Map<number, number>();
  forEachStretch(ownersOf(slab), (label, start, end) => counts.set(label, (counts.get(label) ?? 0) + end - start));
  return counts;
});

interface Packing extends Slab {
  /** For `a` and for `b`: a tile in each row. */
  readonly packed: Block[];
  /** The row that each region's tiles of this slab start at. */
  readonly starts: ReadonlyMap<number, number>;
}

/** Copies the whole tiles to their places. Pearson's r is blind to an offset, so uint16 is moved to fit int16. */
export const packTiles = defineKernel(import.meta.url, 'packTiles', (packing: Packing) => {
  const { tile, packed } = packing;
  const owners = ownersOf(packing);
  const rows = new Int32Array(owners.length).fill(-1);
  const next = new Map(packing.starts);
  forEachStretch(owners, (label, start, end) => {
    const first = next.get(label) as number;
    for (let i = start; i < end; i++) rows[i] = first + i - start;
    next.set(label, first + end - start);
  });
  planesOf(packing).forEach((plane, z) => {
    packed.forEach(({ data, dtype, width: size }, channel) => {
      const source = plane[channel];
      const across = Math.floor(source.width / tile.x);
      using line = Block.of(dtype, source.width);
      using load = rowLoop(source.dtype === 'uint16' ? 'a - 32768' : 'a', { a: source.dtype }, dtype);
      for (let y = 0; y < source.height; y++) {
        load(line.address, line.width, source.at(y));
        const first = Math.floor(y / tile.y) * across;
        spread(
          data,
          line.data,
          rows.subarray(first, first + across),
          size,
          (z * tile.y + (y % tile.y)) * tile.x,
          tile.x,
        );
      }
    });
  });
});

function spread(to: Samples, line: Samples, rows: Int32Array, size: number, offset: number, edge: number): void {
  for (let k = 0; k < rows.length; k++) {
    if (rows[k] < 0) continue;
    for (let i = 0; i < edge; i++) to[rows[k] * size + offset + i] = line[k * edge + i];
  }
}
