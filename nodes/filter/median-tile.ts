import { Block } from '../../engine/compute/block.js';
import { bytesOf } from '../../engine/data/dtype.js';
import { converted } from '../../engine/expression/rows.js';
import { hasNaN } from '../../engine/math/moments.js';
import { networkMedians } from './median-network.js';
import { slidingMedians } from './median-sliding.js';
import type { Run } from './window.js';

/** The largest windows for which a network beats a sliding histogram, by the bytes in a sample. */
const NETWORK_LIMITS: Readonly<Record<number, number>> = { 1: 169, 2: 125, 4: 169, 8: 125 };

/** The medians of a tile's windows, without NaN. `padded` has `NETWORK_BYTES` samples to spare at its end. */
export function tileMedians(padded: Block, runs: readonly Run[], height: number, width: number): Block {
  const size = runs.reduce((sum, { length }) => sum + length, 0);
  const isSimple = size <= NETWORK_LIMITS[bytesOf(padded.dtype)] && !hasNaN(padded);
  using medians = Block.of(isSimple ? padded.dtype : 'float64', width, height);
  if (isSimple) networkMedians(medians, padded, runs);
  else slidingMedians(medians as Block<'float64'>, padded, runs);
  return converted(medians, padded.dtype);
}
