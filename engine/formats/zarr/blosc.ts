// The container of Blosc 1. That of numcodecs shuffles every sample as if it had 4 bytes, and gives whatever was in its
// memory for a chunk that does not decode.
import { inflateSync } from 'node:zlib';
import { Block } from '../../compute/block.js';
import { bytesOf } from '../../data/dtype.js';
import shuffling from '../arrays/shuffle.wasm.js';
import { unsupported } from '../refusals.js';
import { decodeZstd, encodeZstd } from '../zstd.js';
import matches from './matches.wasm.js';

const HEADER_BYTES = 16;
const FLAGS = { shuffled: 1, plain: 2, bitsShuffled: 4, unsplit: 16 };
const [BLOSCLZ, LZ4, ZLIB, ZSTD] = [0, 1, 3, 4];
/** A block has a stream for each byte of a sample, unless that would make more or shorter ones than these. */
const [MOST_STREAMS, SHORTEST_STREAM] = [16, 128];
const BLOCK_BYTES = 2 ** 18;

export const viewOf = ({ data, address, byteLength }: Block): DataView =>
  new DataView(data.buffer, address, byteLength);

/** Some of a row of bytes, for as long as that is held. */
export const partOf = ({ address }: Block, start: number, length: number): Block =>
  Block.borrow({ dtype: 'uint8', width: length, height: 1, address: address + start });

/** Gives the length of `bytes`, or -1 if there is no room for them. */
export function put(output: Block, bytes: Uint8Array): number {
  if (bytes.length > output.length) return -1;
  output.data.set(bytes);
  return bytes.length;
}

async function decodeStream(method: number, input: Block, output: Block): Promise<number> {
  if (input.length === output.length) return (output.paste(input, 0), input.length);
  if (method === ZSTD) return put(output, await decodeZstd(input.bytes, output.length));
  if (method === ZLIB) return put(output, inflateSync(input.bytes, { maxOutputLength: output.length }));
  if (method !== LZ4 && method !== BLOSCLZ)
    throw unsupported(`Blosc's compressor ${method === 2 ? 'Snappy' : method}`, 'save the array with zstd or LZ4');
  return matches()[method === LZ4 ? 'lz4' : 'blosclz'](output.address, output.length, input.address, input.length);
}

/** The bytes after the last whole sample, and a block that is no whole number of 8 samples for bits, stay as they are. */
export function unshuffle(output: Block, input: Block, size: number, ofBits = false): void {
  const count = Math.floor(input.length / size);
  const done = ofBits && count % 8 !== 0 ? 0 : count * size;
  if (done > 0) shuffling()[ofBits ? 'unshuffleBits' : 'unshuffle'](output.address, input.address, count, size);
  output.paste(partOf(input, done, input.length - done), 0, done);
}

/** Gives the number of bytes put in `output`, or -1 if the input is damaged. Offsets outside it throw a RangeError. */
export async function decodeBlosc(input: Block, output: Block): Promise<number> {
  const view = viewOf(input);
  const [version, , flags, size] = input.data;
  const [length, blockBytes, packed] = [4, 8, 12].map((offset) => view.getUint32(offset, true));
  if (version > 2 || length > output.length || packed > input.length || size === 0 || blockBytes === 0) return -1;
  if (flags & FLAGS.plain)
    return packed === HEADER_BYTES + length ? put(output, input.bytes.subarray(HEADER_BYTES, packed)) : -1;
  const isShuffled = (flags & (FLAGS.shuffled | FLAGS.bitsShuffled)) !== 0;
  const isSplit = !(flags & FLAGS.unsplit) && size <= MOST_STREAMS && blockBytes / size >= SHORTEST_STREAM;
  using scratch = Block.of('uint8', Math.min(blockBytes, length));
  for (let index = 0; index * blockBytes < length; index++) {
    const block = partOf(output, index * blockBytes, Math.min(blockBytes, length - index * blockBytes));
    const target = isShuffled ? partOf(scratch, 0, block.length) : block;
    const streamBytes = isSplit && block.length === blockBytes ? blockBytes / size : block.length;
    if (!Number.isInteger(streamBytes)) return -1;
    let at = view.getUint32(HEADER_BYTES + 4 * index, true);
    for (let done = 0; done < block.length; done += streamBytes) {
      const bytes = view.getUint32(at, true);
      if ((at += 4 + bytes) > packed) return -1;
      const made = await decodeStream(flags >> 5, partOf(input, at - bytes, bytes), partOf(target, done, streamBytes));
      if (made !== streamBytes) return -1;
    }
    if (isShuffled) unshuffle(block, target, size, !(flags & FLAGS.shuffled));
  }
  return length;
}

/** Shuffles by the size of the samples, and compresses with zstd. Gives the parts of the result. */
export async function encodeBlosc({ address, byteLength, dtype }: Block): Promise<Uint8Array[]> {
  const [size, blockBytes] = [bytesOf(dtype), Math.min(BLOCK_BYTES, byteLength)];
  const header = Buffer.alloc(HEADER_BYTES + 4 * Math.ceil(byteLength / blockBytes));
  const parts: Uint8Array[] = [header];
  let end = header.length;
  using shuffled = Block.of('uint8', blockBytes);
  for (let start = 0; start < byteLength; start += blockBytes) {
    const plain = shuffled.data.subarray(0, byteLength - start);
    shuffling().shuffle(shuffled.address, address + start, plain.length / size, size);
    const packed = await encodeZstd(plain);
    const stream = packed.length < plain.length ? packed : plain.slice();
    header.writeUInt32LE(end, HEADER_BYTES + (4 * start) / blockBytes);
    parts.push(new Uint8Array(Uint32Array.of(stream.length).buffer), stream);
    end += 4 + stream.length;
  }
  // Readers may count on a chunk never being more than its header larger than its samples.
  const isPlain = end > HEADER_BYTES + byteLength;
  header.set([2, 1, (ZSTD << 5) | FLAGS.unsplit | (isPlain ? FLAGS.plain : FLAGS.shuffled), size]);
  [byteLength, blockBytes, isPlain ? HEADER_BYTES + byteLength : end].forEach((value, index) =>
    header.writeUInt32LE(value, 4 + 4 * index),
  );
  return isPlain
    ? [header.subarray(0, HEADER_BYTES), new Uint8Array(shuffled.data.buffer, address, byteLength)]
    : parts;
}
