import { Block } from '../../compute/block.js';
import { defineKernel } from '../../compute/kernel.js';
import type { Work } from '../../compute/work.js';
import type { Description } from '../../data/description.js';
import { bytesOf } from '../../data/dtype.js';
import { type Image, stripRows } from '../../data/image.js';
import { FileSink } from '../bytes/sink.js';
import { checkPicture, inAllChannels } from '../pictures.js';
import { joinAdler32 } from '../streams/checksums.js';
import { type Part, writeParts } from '../streams/parts.js';
import { withPngText } from './chunks.js';
import { pngEnd, pngRows, pngStart } from './encode.js';
import simd from './rows.wasm.js';

const encodePngStrip = defineKernel(import.meta.url, 'encodePngStrip', ({ channels }: { channels: Block[] }): Part => {
  const [{ width, height, length, dtype }] = channels;
  const size = bytesOf(dtype);
  const step = channels.length * size;
  using plain = Block.of('uint8', width * step, height);
  channels.forEach(({ address }, c) => simd().interleave(plain.address + c * size, step, address, length, size));
  return pngRows(plain, step);
});

export const checkFitsPng = (description: Description): void =>
  checkPicture('PNG', description, [1, 2, 3, 4], ['uint8', 'uint16']);

export async function writePng(image: Image, path: string, work: Work, provenance?: string): Promise<void> {
  const { shape, dtype } = image.description;
  checkFitsPng(image.description);
  const header = { width: shape.x, height: shape.y, channels: shape.c, depth: 8 * bytesOf(dtype) };
  const start = withPngText(pngStart(header), provenance);
  using sink = new FileSink(path);
  await sink.write(start, 0);
  const course = { within: { c: 0 }, rows: Math.min(image.reading.rows, stripRows(shape)) };
  const stream = { offset: start.length, checksum: 1, join: joinAdler32, course };
  const { end, checksum } = await writeParts(image, sink, stream, work, async (block, region, inner) => {
    using channels = await inAllChannels(image, block, region, inner);
    return await inner.compute(encodePngStrip, { channels });
  });
  await sink.write(pngEnd(checksum), end);
}
