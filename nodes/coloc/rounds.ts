import { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { bytesOf } from '../../engine/data/dtype.js';
import { conversion, rowLoop } from '../../engine/expression/rows.js';
import { shuffler } from '../../engine/math/permutation.js';
import { type Covariance, covarianceOf, joinCovariances, meanOf, NO_COVARIANCE } from './covariance.js';
import shuffle from './shuffle.wasm.js';

const CHUNK = 8192;

/** The rows of the packed tiles that belong to one region. */
export interface Group {
  readonly start: number;
  readonly count: number;
}

interface Tiles {
  /** For `a` and for `b`: a tile in each row. */
  readonly packed: Block[];
  readonly groups: readonly Group[];
}

/** The covariance of each group's voxels. Floats are then centred, so that sums of their products cancel little. */
export const centreTiles = defineKernel(import.meta.url, 'centreTiles', ({ packed, groups }: Tiles): Covariance[] => {
  const { dtype, width } = packed[0];
  using chunks = Block.of('float64', CHUNK, 2);
  using load = conversion(dtype, 'float64');
  using subtract = rowLoop('a - mean', { a: 'float64' }, 'float64', ['mean']);
  return groups.map(({ start, count }) => {
    let total = NO_COVARIANCE;
    for (let done = 0; done < count * width; done += CHUNK) {
      const length = Math.min(CHUNK, count * width - done);
      const [a, b] = packed.map((tiles, k) => {
        load(chunks.at(k), length, tiles.at(start, done));
        return chunks.data.subarray(k * CHUNK, k * CHUNK + length);
      });
      total = joinCovariances(total, covarianceOf({ a, b }));
    }
    if (dtype === 'float64') {
      for (const [k, moments] of [total.a, total.b].entries())
        subtract(packed[k].at(start), count * width, packed[k].at(start), meanOf(moments));
    }
    return total;
  });
});

interface Rounds extends Tiles {
  readonly seed: number;
  readonly first: number;
  readonly rounds: number;
}

/** For each group and round, by how much shuffling the tiles of `b` changes Σ a · b. */
export const shuffleTiles = defineKernel(
  import.meta.url,
  'shuffleTiles',
  ({ packed: [a, b], groups, seed, first, rounds }: Rounds): Float64Array[] => {
    const simd = shuffle();
    const size = bytesOf(a.dtype);
    // Each round has its own stream, so it does not matter which thread runs it.
    const shufflers = Array.from({ length: rounds }, (_, round) => shuffler(seed, first + round));
    using totals = Block.of('uint8', 8, 2);
    return groups.map(({ start, count }) => {
      using order = Block.of('uint32', count);
      const sumTo = (total: number): void =>
        simd.products(size, total, a.at(start), b.at(start), order.address, count, a.width * size);
      for (let i = 0; i < count; i++) order.data[i] = i;
      sumTo(totals.at(0));
      return Float64Array.from(shufflers, (permute) => {
        permute(order);
        sumTo(totals.at(1));
        return simd.difference(size, totals.at(1), totals.at(0));
      });
    });
  },
  { slow: true },
);
