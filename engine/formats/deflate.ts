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
function codeLengths(counts: Uint32Array, total: number): Uint8Array {
  // This runs for every strip, mostly before it is optimised, so it keeps to typed arrays and plain loops.
  let leaves = 0;
  const keys = new Float64Array(counts.length);
  for (let symbol = 0; symbol < counts.length; symbol++)
    if (counts[symbol] > 0) keys[leaves++] = counts[symbol] * 512 + symbol;
  keys.subarray(0, leaves).sort();
  const nodes = 2 * leaves - 1;
  const [weights, parents, depths] = [new Float64Array(nodes), new Uint16Array(nodes), new Uint8Array(nodes)];
  const lengths = new Uint8Array(counts.length);
  for (let least = total / 2 ** LONGEST_CODE, longest = Infinity; longest > LONGEST_CODE; least *= 2) {
    weights.fill(0);
    for (let leaf = 0; leaf < leaves; leaf++) weights[leaf] = Math.max(counts[keys[leaf] & 511], least);
    // Leaves and joined nodes are each in rising order, so the lightest is at the head of one or the other.
    for (let leaf = 0, joined = leaves, child = 0; child < nodes - 1; child++) {
      const parent = leaves + (child >> 1);
      const lightest = leaf < leaves && (joined === parent || weights[leaf] <= weights[joined]) ? leaf++ : joined++;
      parents[lightest] = parent;
      weights[parent] += weights[lightest];
    }
    longest = 0;
    for (let node = nodes - 2; node >= 0; node--)
      longest = Math.max(longest, (depths[node] = depths[parents[node]] + 1));
  }
  for (let leaf = 0; leaf < leaves; leaf++) lengths[keys[leaf] & 511] = depths[leaf];
  return lengths;
}

function reversed(code: number, length: number): number {
  let result = 0;
  for (let bit = 0; bit < length; bit++) result = (result << 1) | ((code >> bit) & 1);
  return result;
}

/** Notes each symbol's canonical code, turned round as it is packed, above 8 bits of length. */
function noteCodes(codes: Uint32Array, lengths: Uint8Array): void {
  for (let length = 1, code = 0; length <= LONGEST_CODE; length++, code <<= 1) {
    for (let symbol = 0; symbol <= END; symbol++)
      if (lengths[symbol] === length) codes[symbol] = (reversed(code++, length) << 8) | length;
  }
}

/** Writes `length` bits of `value` after the first `at` bits, clears the rest of that byte, and gives the new end. */
function putBits(bytes: Uint8Array, at: number, value: number, length: number): number {
  const byte = Math.floor(at / 8);
  const used = at % 8;
  const word = (bytes[byte] & ((1 << used) - 1)) | (value << used);
  for (let index = 0; index < 3; index++) bytes[byte + index] = word >> (8 * index);
  return at + length;
}

/** The header of a block whose code lengths take four bits each. Gives the new end. */
function putHeader(bytes: Uint8Array, at: number, lengths: Uint8Array, isLast: boolean): number {
  at = putBits(bytes, at, isLast ? 0b101 : 0b100, 3);
  // 257 literal codes, 2 distance codes, 19 code length codes, of which the three for repeats are unused.
  at = putBits(bytes, at, (15 << 10) | (1 << 5), 14);
  for (let index = 0; index < 19; index++) at = putBits(bytes, at, index < 3 ? 0 : 4, 3);
  for (let index = 0; index <= END + 2; index++)
    at = putBits(bytes, at, reversed(index > END ? 1 : lengths[index], 4), 4);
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
  for (let i = END; i < 4 * END; i++) data[i % END] += data[i];
  data[END] = 1;
  const lengths = codeLengths(data.subarray(0, END + 1), byteLength);
  noteCodes(data, lengths);
  const bits = simd().packCodes(
    target.address,
    putHeader(bytes, at, lengths, isLast),
    address,
    byteLength,
    table.address,
  );
  return putBits(bytes, bits, data[END] >> 8, lengths[END]);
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
