import { Block, holding } from '../../compute/block.js';
import { indices, mapAtOnce } from '../../compute/concurrency.js';
import { defineKernel } from '../../compute/kernel.js';
import type { Work } from '../../compute/work.js';
import { bytesOf } from '../../data/dtype.js';
import { deflateInto } from '../deflate.js';
import type { Compression } from '../format.js';
import { encodeZstd } from '../zstd.js';
import codecs from './codecs.wasm.js';
import simd from './rows.wasm.js';

/** Of the strips or tiles that make one task for a worker. */
const TASK_BYTES = 2 ** 21;

interface Args {
  readonly band: Block;
  /** Takes the coded strips or tiles one after another. */
  readonly output: Block;
  /** Which of the band's, counted row by row; `last` is left out. */
  readonly first: number;
  readonly last: number;
  readonly width: number;
  readonly height: number;
  readonly isTiled: boolean;
  readonly compression: Compression;
  readonly predictor: boolean;
}

/** The most that a strip or tile can take when coded. */
export const roomFor = (bytes: number, compression: Compression): number =>
  compression === 'none' ? bytes : Math.ceil(bytes * (compression === 'lzw' ? 1.51 : 1.13)) + 512;

/** Codes a block at the start of `target`, and gives the length. */
async function compress(target: Block, block: Block, compression: Compression): Promise<number> {
  if (compression === 'deflate') return deflateInto(target, block);
  if (compression === 'lzw') {
    using table = Block.of('uint32', 16384);
    return codecs().encodeLzw(target.address, block.address, block.byteLength, table.address);
  }
  if (compression === 'none') {
    Block.borrow({ ...block, address: target.address }).paste(block, 0);
    return block.byteLength;
  }
  const bytes = await encodeZstd(block.bytes);
  target.bytes.set(bytes);
  return bytes.length;
}

/** A strip is some rows of the band. A tile is always whole, and zero beyond the image. */
function chunkOf({ band, width, height, isTiled }: Args, index: number): Block {
  const across = Math.ceil(band.width / width);
  const [y, x] = [Math.floor(index / across) * height, (index % across) * width];
  if (!isTiled) return band.crop(y, 0, Math.min(height, band.height - y), width);
  const isInside = y + height <= band.height && x + width <= band.width;
  const tile = isInside ? Block.of(band.dtype, width, height) : Block.zeros(band.dtype, width, height);
  tile.paste(band, -y, -x);
  return tile;
}

/** Gives the length of each. */
const encodeChunks = defineKernel(import.meta.url, 'encodeTiffChunks', async (args: Args) => {
  const { output, first, last, compression, predictor } = args;
  const sizes: number[] = [];
  for (let index = first, at = 0; index < last; at += sizes[index++ - first]) {
    using chunk = chunkOf(args, index);
    using differences = predictor ? Block.of(chunk.dtype, chunk.width, chunk.height) : undefined;
    const size = bytesOf(chunk.dtype);
    if (differences) simd().takeDifferences(differences.address, chunk.address, chunk.height, chunk.width * size, size);
    const rest = Block.borrow({ dtype: 'uint8', width: output.width - at, height: 1, address: output.address + at });
    sizes.push(await compress(rest, differences ?? chunk, compression));
  }
  return sizes;
});

export interface CodedBand extends Disposable {
  /** Each holds strips or tiles of these sizes, one after another. */
  readonly parts: readonly { readonly output: Block; readonly sizes: readonly number[] }[];
}

/** Codes whole rows of strips or tiles on the workers. */
export async function encodeBand(
  band: Block,
  coding: Omit<Args, 'band' | 'output' | 'first' | 'last'>,
  work: Work,
): Promise<CodedBand> {
  const { width, height, compression } = coding;
  const chunkBytes = width * height * bytesOf(band.dtype);
  const chunks = Math.ceil(band.width / width) * Math.ceil(band.height / height);
  const eachTask = Math.ceil(TASK_BYTES / chunkBytes);
  using outputs = holding();
  const parts = await mapAtOnce(indices(Math.ceil(chunks / eachTask)), work, async (task) => {
    const [first, last] = [task * eachTask, Math.min((task + 1) * eachTask, chunks)];
    const output = Block.of('uint8', (last - first) * roomFor(chunkBytes, compression));
    outputs.push(output);
    return { output, sizes: await work.compute(encodeChunks, { band, output, first, last, ...coding }) };
  });
  return { parts, [Symbol.dispose]: holding(outputs.splice(0))[Symbol.dispose] };
}
