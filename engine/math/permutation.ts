import type { Block } from '../compute/block.js';
import simd from './permutation.wasm.js';
import { Random } from './random.js';

/** Fills a block with a uniformly random order of 0 … length − 1. The seeds are as for `Random`, and fix the order. */
export function shuffler(...seeds: number[]): (order: Block<'uint32'>) => void {
  const random = new Random(...seeds);
  const [low, high] = [random.index(2 ** 32), random.index(2 ** 32)];
  return (order) => simd().permute(order.address, order.length, low, high);
}
