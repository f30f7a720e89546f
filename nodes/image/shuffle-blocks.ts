import { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Plane } from '../../engine/data/image.js';
import { shuffler } from '../../engine/math/permutation.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, integer } from '../../engine/node/params.js';
import { mapWholes, type WholeArgs } from '../../engine/pixels/map-wholes.js';
import { repeatedTo } from '../../engine/pixels/repeat.js';

type Triple = Readonly<Record<'z' | 'y' | 'x', number>>;

/** Blocks are called tiles here, since a `Block` is a piece of memory. */
interface Tiling {
  readonly volume: Triple;
  readonly tile: Triple;
  /** The number of tiles along each axis. */
  readonly grid: Triple;
}

interface Params extends Tiling {
  readonly partial: boolean;
  readonly seeds: readonly number[];
}

const cornerOf = ({ tile, grid }: Tiling, index: number): Triple => ({
  z: Math.floor(index / (grid.y * grid.x)) * tile.z,
  y: (Math.floor(index / grid.x) % grid.y) * tile.y,
  x: (index % grid.x) * tile.x,
});

/** Visits the voxels of the tile `to` that lie in the volume, each with its twin in `from`, continued past the edges. */
function forEachVoxel(tiling: Tiling, to: number, from: number, visit: (to: number, from: number) => void): void {
  const { volume, tile } = tiling;
  const [a, b] = [cornerOf(tiling, to), cornerOf(tiling, from)];
  for (let z = 0; z < tile.z && a.z + z < volume.z; z++) {
    for (let y = 0; y < tile.y && a.y + y < volume.y; y++) {
      const target = ((a.z + z) * volume.y + a.y + y) * volume.x + a.x;
      const row = (Math.min(b.z + z, volume.z - 1) * volume.y + Math.min(b.y + y, volume.y - 1)) * volume.x;
      for (let x = 0; x < tile.x && a.x + x < volume.x; x++) visit(target + x, row + Math.min(b.x + x, volume.x - 1));
    }
  }
}

function movingTiles(params: Params, mask: Block | undefined): Uint32Array {
  const { grid, partial } = params;
  const all = new Uint32Array(grid.z * grid.y * grid.x).map((_, index) => index);
  if (!mask) return all;
  return all.filter((index) => {
    let [inside, count] = [0, 0];
    forEachVoxel(params, index, index, (at) => {
      inside += mask.data[at];
      count++;
    });
    return partial ? inside > 0 : inside === count;
  });
}

const shuffleVolume = defineKernel(import.meta.url, 'shuffleVolume', (args: WholeArgs<Params>) => {
  const [[source, mask], [output]] = [args.inputs, args.outputs];
  const moving = movingTiles(args, mask);
  using order = Block.of('uint32', moving.length);
  shuffler(...args.seeds)(order);
  output.paste(source, 0);
  const [result, values] = [output.data, source.data];
  const copy = (to: number, from: number): void => void (result[to] = values[from]);
  moving.forEach((tile, i) => forEachVoxel(args, tile, moving[order.data[i]], copy));
});

export const shuffleBlocks = defineNode({
  type: 'image.shuffle-blocks',
  summary: 'Permutes the blocks of each volume at random, as a control for colocalisation.',
  help: `Blocks start at index 0, and their edges are capped at the lengths of the axes, as in \`coloc.pearson\`. With \
\`edges: keep\`, blocks cut short by the image's edge stay where they are, so no value is lost. With \`edges: pad\`, image \
and mask are first continued by their edge values to whole blocks, and the result is cut back. Each (t, c) volume draws its \
own permutation, and the sample type stays.`,
  inputs: { image: 'image', mask: { type: 'mask', optional: true, help: 'Only blocks inside it move' } },
  outputs: { image: 'image' },
  params: {
    blockSize: integer({ default: 3, minimum: 1, unit: 'px', help: 'The edge of a block' }),
    blockSizeY: integer({ minimum: 1, unit: 'px', help: 'The edge along Y; by default blockSize' }),
    blockSizeZ: integer({ minimum: 1, unit: 'planes', help: 'The edge along Z; by default blockSize' }),
    partial: boolean({ default: false, help: 'Also moves blocks that lie only partly in the mask' }),
    edges: choice(['keep', 'pad'], { default: 'keep', help: 'What happens to blocks that the edge cuts short' }),
    seed: integer({ default: 0, help: 'The same seed gives the same permutations' }),
  },
  run({ image, mask }, { blockSize, blockSizeY = blockSize, blockSizeZ = blockSize, partial, edges, seed }, work) {
    const { shape } = image.description;
    const tile = {
      z: Math.min(blockSizeZ, shape.z),
      y: Math.min(blockSizeY, shape.y),
      x: Math.min(blockSize, shape.x),
    };
    const count = (axis: keyof Triple): number => (edges === 'pad' ? Math.ceil : Math.floor)(shape[axis] / tile[axis]);
    const tiling = { volume: shape, tile, grid: { z: count('z'), y: count('y'), x: count('x') } };
    const job = {
      per: 'volume',
      inputs: mask ? [image, repeatedTo(shape, mask, 'mask')] : [image],
      outputs: [image.description],
      scratch: 12 / (tile.z * tile.y * tile.x),
      kernel: shuffleVolume,
      params: ({ t, c }: Plane): Params => ({ ...tiling, partial, seeds: [seed, t, c] }),
    } as const;
    return { image: mapWholes(job, work).images[0] };
  },
});
