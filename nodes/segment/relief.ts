import { Block, holding } from '../../engine/compute/block.js';
import type { DType, FloatType } from '../../engine/data/dtype.js';
import { rowLoop } from '../../engine/expression/rows.js';
import { blendBlocks, convolvePlane, foldIndex, gaussianTaps, spanOf } from '../../engine/math/convolve.js';
import type { Spacing } from '../../engine/math/distance.js';
import type { Extent } from '../../engine/math/extent.js';

/* Arithmetic on whole planes and volumes, inside a kernel. The caller releases the blocks that are returned. */

/** Fills `target`, which may be an operand, with an expression of blocks of its size and numbers. */
export function assign(target: Block, source: string, operands: Readonly<Record<string, Block | number>>): void {
  const blocks = Object.entries(operands).filter((entry): entry is [string, Block] => typeof entry[1] !== 'number');
  const numbers = Object.entries(operands).filter((entry): entry is [string, number] => typeof entry[1] === 'number');
  const types = Object.fromEntries(blocks.map(([name, { dtype }]) => [name, dtype]));
  using loop = rowLoop(
    source,
    types,
    target.dtype,
    numbers.map(([name]) => name),
  );
  loop(
    target.address,
    target.length,
    ...blocks.map(([, { address }]) => address),
    ...numbers.map(([, value]) => value),
  );
}

/** An expression as a new block. The first operand is a block. */
export function calculated<D extends DType>(
  dtype: D,
  source: string,
  operands: Readonly<Record<string, Block | number>>,
): Block<D> {
  const { width, height } = Object.values(operands)[0] as Block;
  using result = Block.of(dtype, width, height);
  assign(result, source, operands);
  return result.retain();
}

/** A Gaussian with reflecting edges that is equally wide, `sigma` pixels along X, in every direction. */
export function blurred<D extends FloatType>(
  source: Block<D>,
  sigma: number,
  extent: Extent,
  spacing: Spacing,
): Block<D> {
  const { depth, height, width } = extent;
  const { dtype } = source;
  const z = gaussianTaps(depth > 1 ? sigma / spacing.z : 0);
  const y = spanOf(gaussianTaps(sigma / spacing.y), 0, height, height, 'reflect');
  const x = spanOf(gaussianTaps(sigma), 0, width, width, 'reflect');
  using result = Block.of(dtype, width, source.height);
  using blend = Block.of(dtype, width, z.weights.length > 1 ? height : 0);
  for (let plane = 0; plane < depth; plane++) {
    using near = holding(
      z.weights.map((_, tap) =>
        source.crop(foldIndex(plane + z.offset + tap, depth, 'reflect') * height, 0, height, width),
      ),
    );
    if (near.length > 1) blendBlocks(blend, near, z.weights, dtype);
    convolvePlane(result, near.length > 1 ? blend : near[0], y, x, dtype, plane * height);
  }
  return result.retain();
}
