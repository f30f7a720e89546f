import { rm } from 'node:fs/promises';
import { Block } from '../../compute/block.js';
import { defineKernel } from '../../compute/kernel.js';
import type { Work } from '../../compute/work.js';
import { byteSize } from '../../data/description.js';
import { bytesOf } from '../../data/dtype.js';
import { type Image, type Order, stripRows } from '../../data/image.js';
import { sampleIndex } from '../../pixels/memory.js';
import { sweep } from '../../pixels/sweep.js';
import { FileSink } from '../bytes/sink.js';
import { FileSource } from '../bytes/source.js';
import { deflatePart, LAST_BLOCK } from '../deflate.js';
import { crc32, joinCrc32 } from '../streams/checksums.js';
import { type Part, writeParts } from '../streams/parts.js';
import { writeHeader } from './header.js';
import { openNifti } from './read.js';

const FILE_ORDER: Order = ['c', 't', 'z', 'y'];
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255);
const FASTEST = { level: 1 };

const gzipStrip = defineKernel(import.meta.url, 'gzipStrip', ({ strip }: { strip: Block }): Part => ({
  bytes: deflatePart(strip, FASTEST),
  length: strip.byteLength,
  checksum: crc32(strip.bytes),
}));

async function writePlain(image: Image, path: string, work: Work): Promise<void> {
  const { shape, dtype } = image.description;
  const header = writeHeader(image.description);
  const swapped = { ...shape, t: shape.c, c: shape.t };
  using sink = new FileSink(path);
  await sink.write(header, 0);
  await sweep(image, work, (block, region) => {
    const index = sampleIndex(swapped, { ...region, t: region.c, c: region.t });
    return work.timed(() => sink.write(block.bytes, header.length + index * bytesOf(dtype)));
  });
}

async function writeGzip(image: Image, path: string, work: Work): Promise<void> {
  using header = Block.from('uint8', writeHeader(image.description));
  const start = Buffer.concat([GZIP_HEADER, deflatePart(header, FASTEST)]);
  using sink = new FileSink(path);
  await sink.write(start, 0);
  const course = { order: FILE_ORDER, rows: Math.min(image.reading.rows, stripRows(image.description.shape)) };
  const stream = { offset: start.length, checksum: crc32(header.data), join: joinCrc32, course };
  const { end, checksum } = await writeParts(image, sink, stream, work, (strip, _, inner) =>
    inner.compute(gzipStrip, { strip }),
  );
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(checksum);
  trailer.writeUInt32LE((header.length + byteSize(image.description)) % 2 ** 32, 4);
  await sink.write(Buffer.concat([LAST_BLOCK, trailer]), end);
}

function readsInFileOrder({ description: { shape }, reading }: Image): boolean {
  const matters = (axis: Order[0]): boolean => shape[axis] > (axis === 'y' ? reading.rows : 1);
  const order = reading.order.filter(matters);
  // Planes that are made together, strip by strip, are cheap only while that strip is at hand.
  const isByStrips = order.slice(0, -1).includes('y');
  return (reading.cheap === true && !isByStrips) || order.join() === FILE_ORDER.filter(matters).join();
}

export async function writeNifti(image: Image, path: string, work: Work): Promise<void> {
  if (!/\.gz$/i.test(path)) return writePlain(image, path, work);
  if (readsInFileOrder(image)) return writeGzip(image, path, work);
  // A gzip file is written in order, and pulling this image in that order would compute it many times over.
  const plain = `${path}.plain`;
  await writePlain(image, plain, work);
  const copy = await (await openNifti(new FileSource(plain))).series[0].level(0);
  await writeGzip({ ...copy.image, description: image.description }, path, work.nested());
  await rm(plain);
}
