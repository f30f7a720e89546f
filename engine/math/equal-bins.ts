import { Block } from '../compute/block.js';
import { bytesOf, exactFloat } from '../data/dtype.js';
import { converted } from '../expression/rows.js';
import loops from './equal-bins.wasm.js';

export interface Extremes {
  readonly min: number;
  readonly max: number;
}

/** Of the finite values; infinite if there is none. */
export function finiteExtremes(block: Block): Extremes {
  using floats = converted(block, exactFloat(block.dtype));
  const lanes = 16 / bytesOf(floats.dtype);
  using found = Block.of(floats.dtype, 2 * lanes);
  loops().extremes(bytesOf(floats.dtype), found.address, floats.address, floats.length);
  return { min: Math.min(...found.data.subarray(0, lanes)), max: Math.max(...found.data.subarray(lanes)) };
}

function totalsOf(lanes: Uint32Array, bins: number): Uint32Array {
  const totals = new Uint32Array(bins);
  for (let i = 0; i < lanes.length; i++) totals[i % bins] += lanes[i];
  return totals;
}

/** Counts each finite value in bin ⌊(v − min)·bins/(max − min)⌋, and max in the last. None may lie outside the extremes. */
export function countEqualBins(block: Block, { min, max }: Extremes, bins: number): Uint32Array {
  using floats = converted(block, exactFloat(block.dtype));
  using counts = Block.zeros('uint32', bins, bins > 4096 ? 1 : 4);
  const job = [floats.address, floats.length, min, max - min, bins] as const;
  if (floats.dtype === 'float64') loops().countDoubles(counts.address, ...job);
  else loops().countSingles(counts.address, counts.height > 1 ? 4 * bins : 0, ...job);
  return totalsOf(counts.data, bins);
}
