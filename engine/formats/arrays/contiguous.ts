import { Block } from '../../compute/block.js';
import { bytesOf } from '../../data/dtype.js';
import { filled } from '../../pixels/bands.js';
import type { ByteSource } from '../bytes/source.js';
import { productOf, runsOf, type StoredArray } from './array.js';
import { decodeSamples, dtypeOf, type Encoding } from './samples.js';

export interface Layout {
  /** Of the first sample, in bytes. */
  readonly offset: number;
  readonly lengths: readonly number[];
  readonly encoding: Encoding;
  /** Bytes between planes, which are the last two lengths. */
  readonly planeGap?: number;
}

/** Reading this many unwanted bytes takes about as long as one more call to the system. */
const NARROW_GAP = 16384;
const SPAN_BYTES = 2 ** 21;

/** Reads runs that lie `pitch` bytes apart many at a time, gaps and all. Each is a row of the block. */
async function readCloseRows(source: ByteSource, block: Block, offset: number, pitch: number): Promise<void> {
  const rowBytes = block.byteLength / block.height;
  using span = Block.of(
    block.dtype,
    pitch / bytesOf(block.dtype),
    Math.min(block.height, Math.ceil(SPAN_BYTES / pitch)),
  );
  for (let row = 0; row < block.height; row += span.height) {
    const rows = Math.min(span.height, block.height - row);
    await source.readInto(span.bytes.subarray(0, (rows - 1) * pitch + rowBytes), offset + row * pitch);
    block.paste(span, row);
  }
}

/** An uncompressed array in C order. It is read straight into its blocks. */
export function contiguousArray(source: ByteSource, { offset, lengths, encoding, planeGap = 0 }: Layout): StoredArray {
  const dtype = dtypeOf(encoding);
  const size = encoding.bits / 8;
  const plane = planeGap > 0 ? productOf(lengths.slice(-2)) : productOf(lengths);
  const offsetOf = (index: number): number => offset + index * size + Math.floor(index / plane) * planeGap;
  const end = offsetOf(productOf(lengths) - 1) + size;
  const present = Math.max(0, source.size - offset);
  const pitch = plane * size + planeGap;
  const samples = Math.floor(present / pitch) * plane + Math.min(plane, Math.floor((present % pitch) / size));
  const cause = `the file is truncated: it has ${source.size} bytes, but its pixels need ${end}`;
  return {
    lengths,
    dtype,
    cut: end > source.size ? { samples, cause } : undefined,
    read(box, work) {
      const { firsts, length } = runsOf(lengths, box);
      const width = box.counts.at(-1) as number;
      return filled(dtype, { width, height: productOf(box.counts) / width }, async (block) => {
        const { bytes } = block;
        let done = 0;
        const rowPitch = (lengths.at(-1) as number) * size;
        const areCloseRows =
          firsts.length > 1 &&
          length === width &&
          size === bytesOf(dtype) &&
          rowPitch - width * size < NARROW_GAP &&
          offsetOf(firsts.at(-1) as number) - offsetOf(firsts[0]) === (firsts.length - 1) * rowPitch;
        await work.timed(async () => {
          if (areCloseRows) return readCloseRows(source, block, offsetOf(firsts[0]), rowPitch);
          for (const first of firsts) {
            for (let index = first, count; index < first + length; index += count) {
              count = Math.min(first + length - index, plane - (index % plane));
              await source.readInto(bytes.subarray(done, (done += count * size)), offsetOf(index));
            }
          }
        });
        if (encoding.isBigEndian || size === 8 || size !== bytesOf(dtype)) decodeSamples(block, encoding);
      });
    },
  };
}
