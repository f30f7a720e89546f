import { inflateSync } from 'node:zlib';
import { Block } from '../../compute/block.js';
import { defineKernel } from '../../compute/kernel.js';
import { bytesOf } from '../../data/dtype.js';
import { messageOf, ScopeflowError } from '../../errors.js';
import { decodeSamples, type Encoding } from '../arrays/samples.js';
import samples from '../arrays/samples.wasm.js';
import { corrupt } from '../refusals.js';
import { decodeZstd } from '../zstd.js';
import codecs from './codecs.wasm.js';
import { decodeJpeg } from './jpeg.js';
import simd from './rows.wasm.js';
import { COMPRESSION } from './tags.js';

/** How the strips or tiles of a page are coded. */
export interface Coding {
  readonly compression: number;
  readonly predictor: number;
  readonly isLowBitFirst: boolean;
  readonly isYCbCr: boolean;
  readonly jpegTables?: Uint8Array;
  /** Of a whole strip or tile. */
  readonly width: number;
  readonly height: number;
  readonly samples: number;
  readonly rowBytes: number;
}

/** A strip or tile: where its bytes are in the input, and where its first pixel goes in the outputs. */
export interface Chunk {
  readonly at: number;
  readonly length: number;
  readonly y: number;
  readonly x: number;
}

interface Args {
  readonly input: Block;
  readonly chunks: readonly Chunk[];
  /** One for each sample of a chunk. */
  readonly outputs: Block[];
  readonly coding: Coding;
  readonly encoding: Encoding;
}

const bytesAt = (address: number, length: number): Block =>
  Block.borrow({ dtype: 'uint8', width: length, height: 1, address });

/** Fills `target` as far as the data go, and gives how many bytes that was. The rows beyond the image are left out. */
async function decompress(target: Block, source: Block, coding: Coding): Promise<number> {
  const { compression, rowBytes, height } = coding;
  const range = [target.address, target.length, source.address, source.length] as const;
  if (compression === COMPRESSION.packBits) return codecs().decodePackBits(...range);
  if (compression === COMPRESSION.lzw) {
    using table = Block.of('uint32', 2 * 4096);
    return codecs().decodeLzw(...range, table.address);
  }
  if (compression === COMPRESSION.none) {
    target.paste(source, 0);
    return source.length;
  }
  const most = rowBytes * height;
  const bytes =
    compression === COMPRESSION.jpeg
      ? await decodeJpeg(source.bytes, coding)
      : compression === COMPRESSION.zstd
        ? await decodeZstd(source.bytes, most)
        : inflateSync(source.bytes, { maxOutputLength: most, chunkSize: Math.max(64, target.length + 1) });
  target.bytes.set(bytes.subarray(0, target.length));
  return bytes.length;
}

/** Decodes one chunk into a block that has a column for each sample of each pixel. */
async function decodeChunk(block: Block, source: Block, coding: Coding, encoding: Encoding): Promise<void> {
  const { rowBytes, predictor } = coding;
  const { bits } = encoding;
  const rows = block.height;
  using packed = [8, 16, 32, 64].includes(bits) ? undefined : Block.of('uint8', rowBytes, rows);
  const stored = bytesAt((packed ?? block).address, rowBytes * rows);
  const made = await decompress(stored, source, coding).catch((error: unknown) => {
    throw error instanceof ScopeflowError ? error : corrupt(`a strip or tile does not decode (${messageOf(error)})`);
  });
  if (made < stored.length) throw corrupt(`a strip or tile does not decode to its ${stored.length} bytes`);
  if (packed) {
    const isSigned = Number(encoding.kind === 'int');
    return simd().unpackBits(
      block.address,
      packed.address,
      rows,
      rowBytes,
      block.width,
      bits,
      bytesOf(block.dtype),
      isSigned,
    );
  }
  if (predictor === 3) {
    using spare = Block.of('uint8', rowBytes);
    simd().addFloatDifferences(block.address, rows, rowBytes, bits / 8, coding.samples, spare.address);
  } else {
    if (encoding.isBigEndian && bits > 8) samples().swapBytes(block.address, stored.length, bits / 8);
    if (predictor === 2) simd().addDifferences(block.address, rows, rowBytes, bits / 8, coding.samples);
  }
  decodeSamples(block, { ...encoding, isBigEndian: false });
}

/** Copies each sample of interleaved pixels to its own block, with the first pixel at (y, x). */
function separate(outputs: readonly Block[], pixels: Block, y: number, x: number): void {
  if (outputs.length === 1) return outputs[0].paste(pixels, y, x);
  const size = bytesOf(pixels.dtype);
  const step = outputs.length * size;
  for (const [sample, output] of outputs.entries()) {
    const width = Math.min(pixels.width / outputs.length, output.width - x);
    const from = pixels.at(0, sample);
    samples().gather(output.at(y, x), output.width * size, from, pixels.width * size, step, pixels.height, width, size);
  }
}

export const decodeChunks = defineKernel(import.meta.url, 'decodeTiffChunks', async (args: Args) => {
  const { input, chunks, outputs, coding, encoding } = args;
  const [first] = outputs;
  if (coding.isLowBitFirst) simd().reverseBits(input.address, input.length);
  const isDirect = outputs.length === 1 && first.width === coding.width;
  for (const { at, length, y, x } of chunks) {
    const rows = Math.min(coding.height, first.height - y);
    using block = isDirect
      ? first.crop(y, 0, rows, first.width)
      : Block.of(first.dtype, coding.width * coding.samples, rows);
    if (length === 0) block.bytes.fill(0);
    else await decodeChunk(block, bytesAt(input.address + at, length), coding, encoding);
    if (!isDirect) separate(outputs, block, y, x);
  }
});
