import { Block } from '../../engine/compute/block.js';
import { bytesOf, DTYPES } from '../../engine/data/dtype.js';
import exchange from './exchange.wasm.js';
import type { Run } from './window.js';

/** The bytes that the SIMD loop takes at a time. Rows must have as many to spare. */
export const NETWORK_BYTES = 128;

/** The comparisons of Batcher's merge exchange sort that the middle one of `size` values depends on, as pairs. */
function medianNetwork(size: number): number[] {
  const pairs: [number, number][] = [];
  const top = 2 ** (Math.ceil(Math.log2(size)) - 1);
  for (let p = top; p >= 1; p >>= 1) {
    for (let q = top, r = 0, d = p; d > 0; d = q - p, q >>= 1, r = p) {
      for (let i = 0; i + d < size; i++) if ((i & p) === r) pairs.push([i, i + d]);
    }
  }
  const needed = new Set([size >> 1]);
  const kept = pairs.reverse().filter(([i, j]) => (needed.has(i) || needed.has(j)) && needed.add(i).add(j));
  return kept.reverse().flat();
}

/** Medians of small windows without NaN. The window of output pixel (y, x) is `runs`, moved by (y, x) in `padded`. */
export function networkMedians(output: Block, padded: Block, runs: readonly Run[]): void {
  const { dtype, width } = output;
  const size = bytesOf(dtype);
  const members = runs.flatMap(({ y, x, length }) => Array.from({ length }, (_, k) => y * padded.width + x + k));
  using offsets = Block.from(
    'uint32',
    members.map((member) => member * size),
  );
  using pairs = Block.from('uint32', medianNetwork(members.length));
  using rows = Block.of('uint8', NETWORK_BYTES, members.length);
  using line = Block.of(dtype, width + NETWORK_BYTES);
  const network = [offsets.address, members.length, pairs.address, pairs.length / 2, rows.address] as const;
  for (let y = 0; y < output.height; y++) {
    exchange().networkMedians(DTYPES.indexOf(dtype), line.address, width * size, padded.at(y), ...network);
    output.paste(line, y);
  }
}
