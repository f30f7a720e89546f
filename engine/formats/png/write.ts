import { constants } from 'node:zlib';
import { Block } from '../../compute/block.js';
import { defineKernel } from '../../compute/kernel.js';
import type { Work } from '../../compute/work.js';
import { bytesOf } from '../../data/dtype.js';
import { type Image, stripRows } from '../../data/image.js';
import { FileSink } from '../bytes/sink.js';
import deflating from '../deflate.wasm.js';
import { checkPicture, inAllChannels } from '../pictures.js';
import { joinAdler32 } from '../streams/checksums.js';
import { deflatePart, LAST_BLOCK, type Part, writeParts } from '../streams/deflate.js';
import { chunk, headerChunk, SIGNATURE } from './chunks.js';
import simd from './rows.wasm.js';

const ZLIB_HEADER = Uint8Array.of(0x78, 0x01);

const encodePngStrip = defineKernel(import.meta.url, 'encodePngStrip', ({ channels }: { channels: Block[] }): Part => {
  const [{ width, height, length, dtype }] = channels;
  const size = bytesOf(dtype);
  const step = channels.length * size;
  using plain = Block.of('uint8', width * step, height);
  using rows = Block.of('uint8', plain.width + 1, height);
  channels.forEach(({ address }, c) => simd().interleave(plain.address + c * size, step, address, length, size));
  simd().filter(rows.address, plain.address, height, plain.width, step);
  // What the filter leaves of camera noise has no repeats worth a search.
  const bytes = chunk('IDAT', deflatePart(rows.data, { strategy: constants.Z_RLE }));
  return { bytes, length: rows.length, checksum: deflating().adler32(rows.address, rows.length) >>> 0 };
});

export async function writePng(image: Image, path: string, work: Work): Promise<void> {
  const { shape, dtype } = image.description;
  checkPicture('PNG', image.description, [1, 2, 3, 4], ['uint8', 'uint16']);
  const header = headerChunk({ width: shape.x, height: shape.y, channels: shape.c, depth: 8 * bytesOf(dtype) });
  const start = Buffer.concat([SIGNATURE, header, chunk('IDAT', ZLIB_HEADER)]);
  using sink = new FileSink(path);
  await sink.write(start, 0);
  const course = { within: { c: 0 }, rows: Math.min(image.reading.rows, stripRows(shape)) };
  const stream = { offset: start.length, checksum: 1, join: joinAdler32, course };
  const { end, checksum } = await writeParts(image, sink, stream, work, async (block, region, inner) => {
    using channels = await inAllChannels(image, block, region, inner);
    return await inner.compute(encodePngStrip, { channels });
  });
  const trailer = Buffer.alloc(4);
  trailer.writeUInt32BE(checksum);
  await sink.write(Buffer.concat([chunk('IDAT', LAST_BLOCK, trailer), chunk('IEND')]), end);
}
