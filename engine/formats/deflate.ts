import { constants, deflateRawSync, deflateSync, type ZlibOptions } from 'node:zlib';
import { Block } from '../compute/block.js';
import simd from './deflate.wasm.js';

/*
 * Camera noise has no repeats for Deflate to find, and looking for them is nearly all of zlib's time. Such data get
 * one block of Huffman codes alone, which every decoder reads. Masks, labels and empty backgrounds go to zlib.
 */

export const ZLIB_HEADER = Uint8Array.of(0x78, 0x01);
/** The empty block that ends a stream of parts. */
export const LAST_BLOCK = Uint8Array.of(3, 0);

const END = 256;
const LONGEST_CODE = 14;
/** Below this, the table of codes is a large part of the result. */
const LEAST_BYTES = 8192;
const MOST_REPEATS = 0.05;

/** Huffman's lengths for symbols that occur so often. Rare ones are counted as more frequent until none is too long. */
function codeLengths(counts: readonly number[]): number[] {
  const symbols = [...counts.keys()].filter((symbol) => counts[symbol] > 0).sort((a, b) => counts[a] - counts[b]);
  const leaves = symbols.length;
  for (let least = counts.reduce((sum, count) => sum + count) / 2 ** LONGEST_CODE; ; least *= 2) {
    const weights = symbols.map((symbol) => Math.max(counts[symbol], least));
    const parents: number[] = [];
    // Leaves and joined nodes are each in rising order, so the lightest is at the head of one or the other.
    for (let leaf = 0, joined = leaves; weights.length < 2 * leaves - 1;) {
      let weight = 0;
      for (let child = 0; child < 2; child++) {
        const lightest = leaf < leaves && !(weights[joined] < weights[leaf]) ? leaf++ : joined++;
        parents[lightest] = weights.length;
        weight += weights[lightest];
      }
      weights.push(weight);
    }
    const depths = weights.fill(0);
    for (let node = depths.length - 2; node >= 0; node--) depths[node] = depths[parents[node]] + 1;
    if (Math.max(...depths) > LONGEST_CODE) continue;
    const lengths = counts.map(() => 0);
    symbols.forEach((symbol, leaf) => (lengths[symbol] = depths[leaf]));
    return lengths;
  }
}

function reversed(code: number, length: number): number {
  let result = 0;
  for (let bit = 0; bit < length; bit++) result = (result << 1) | ((code >> bit) & 1);
  return result;
}

/** Deflate's canonical codes, turned round as they are packed. */
function codesOf(lengths: readonly number[]): number[] {
  const counts = Array<number>(LONGEST_CODE + 1).fill(0);
  for (const length of lengths) if (length > 0) counts[length]++;
  const next = [0];
  for (let length = 1; length <= LONGEST_CODE; length++) next[length] = (next[length - 1] + counts[length - 1]) << 1;
  return lengths.map((length) => reversed(next[length]++, length));
}

/** Writes `length` bits of `value` after the first `at` bits, clears the rest of that byte, and gives the new end. */
function putBits(bytes: Uint8Array, at: number, value: number, length: number): number {
  const [byte, used] = [Math.floor(at / 8), at % 8];
  const word = (bytes[byte] & ((1 << used) - 1)) | (value << used);
  for (let index = 0; index < 3; index++) bytes[byte + index] = word >> (8 * index);
  return at + length;
}

/** The header of a block whose code lengths take four bits each. Gives the new end. */
function putHeader(bytes: Uint8Array, at: number, lengths: readonly number[], isLast: boolean): number {
  at = putBits(bytes, at, isLast ? 0b101 : 0b100, 3);
  // 257 literal codes, 2 distance codes, 19 code length codes, of which the three for repeats are unused.
  at = putBits(bytes, at, (15 << 10) | (1 << 5), 14);
  for (let index = 0; index < 19; index++) at = putBits(bytes, at, index < 3 ? 0 : 4, 3);
  for (const length of [...lengths, 1, 1]) at = putBits(bytes, at, reversed(length, 4), 4);
  return at;
}

function hasRepeats({ address, byteLength }: Block): boolean {
  using seen = Block.zeros('float64', 4096);
  return simd().countRepeats(seen.address, address, byteLength) > (MOST_REPEATS * byteLength) / 32;
}

/** Puts a block of Huffman codes after the first `at` bits of `target`, and gives the new end. */
function putCodes(target: Block, at: number, { address, byteLength }: Block, isLast: boolean): number {
  const { bytes } = target;
  using table = Block.zeros('uint32', 4 * END);
  const { data } = table;
  simd().countBytes(table.address, address, byteLength);
  const counts = Array.from({ length: END }, (_, i) => data[i] + data[END + i] + data[2 * END + i] + data[3 * END + i]);
  const lengths = codeLengths([...counts, 1]);
  const codes = codesOf(lengths);
  for (let byte = 0; byte < END; byte++) data[byte] = (codes[byte] << 8) | lengths[byte];
  const bits = simd().packCodes(
    target.address,
    putHeader(bytes, at, lengths, isLast),
    address,
    byteLength,
    table.address,
  );
  return putBits(bytes, bits, codes[END], lengths[END]);
}

export const adler32 = ({ address, byteLength }: Block): number => simd().adler32(address, byteLength) >>> 0;

/** What a `target` needs for a block of so many bytes. */
export const roomToDeflate = (bytes: number): number => Math.ceil(1.13 * bytes) + 512;

/** Compresses a block as a zlib stream, and gives its length. */
export function deflateInto(target: Block, block: Block): number {
  const { bytes } = target;
  if (block.byteLength < LEAST_BYTES || hasRepeats(block)) {
    const stream = deflateSync(block.bytes, { level: 4 });
    bytes.set(stream);
    return stream.length;
  }
  bytes.set(ZLIB_HEADER);
  const end = Math.ceil(putCodes(target, 8 * ZLIB_HEADER.length, block, true) / 8);
  new DataView(bytes.buffer, target.address).setUint32(end, adler32(block));
  return end + 4;
}

/**
 * Compresses a block as a part of a longer stream. It depends on no other part and ends on a byte, so parts can be made
 * on several threads and joined. `options` are for data with repeats.
 */
export function deflatePart(block: Block, options: ZlibOptions): Uint8Array {
  if (block.byteLength < LEAST_BYTES || hasRepeats(block))
    return deflateRawSync(block.bytes, { ...options, finishFlush: constants.Z_SYNC_FLUSH });
  using target = Block.of('uint8', roomToDeflate(block.byteLength));
  // An empty stored block fills the last byte.
  const end = Math.ceil(putBits(target.data, putCodes(target, 0, block, false), 0, 3) / 8);
  target.data.set([0, 0, 255, 255], end);
  return target.data.slice(0, end + 4);
}
