import { closeSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Block } from '../../compute/block.js';
import { defineKernel } from '../../compute/kernel.js';
import { fileError } from '../../errors.js';
import { tileOf } from '../arrays/chunked.js';
import { deflateInto, roomToDeflate } from '../deflate.js';
import { encodeZstd } from '../zstd.js';
import { encodeBlosc } from './blosc.js';
import type { Compressor, Range } from './documents.js';

export const TILE = 1024;
/** The range that viewers start with is taken from one pixel in so many. */
const SAMPLING = 61;

interface Request {
  readonly band: Block;
  readonly place: { y: number; x: number; height: number; width: number };
  readonly path: string;
  readonly compressor: Compressor;
  readonly ngff: number;
}

async function encoded(tile: Block, { compressor, ngff }: Request): Promise<Uint8Array[]> {
  if (compressor === 'blosc') return encodeBlosc(tile);
  if (compressor === 'zstd') return [await encodeZstd(tile.bytes)];
  if (compressor === 'none') return [tile.bytes];
  if (ngff === 0.5) return [gzipSync(tile.bytes, { level: 1 })];
  using stream = Block.of('uint8', roomToDeflate(tile.byteLength));
  return [stream.data.slice(0, deflateInto(stream, tile))];
}

export function rangeIn({ band, place: { y, x, height, width } }: Pick<Request, 'band' | 'place'>): Range {
  const { data } = band;
  const [rows, columns] = [Math.min(height, band.height - y), Math.min(width, band.width - x)];
  const step = rows * columns > SAMPLING ** 2 ? SAMPLING : 1;
  let [lowest, highest] = [Infinity, -Infinity];
  for (let row = 0; row < rows; row++) {
    for (let start = (y + row) * band.width + x, i = start + (row % step); i < start + columns; i += step) {
      if (data[i] < lowest && data[i] > -Infinity) lowest = data[i];
      if (data[i] > highest && data[i] < Infinity) highest = data[i];
    }
  }
  return [lowest, highest];
}

export const writeZarrChunk = defineKernel(
  import.meta.url,
  'writeZarrChunk',
  async (request: Request): Promise<Range> => {
    const { band, place, path } = request;
    using tile = tileOf(band, place);
    const parts = await encoded(tile, request);
    try {
      mkdirSync(dirname(path), { recursive: true });
      const file = openSync(path, 'w');
      using _ = { [Symbol.dispose]: () => closeSync(file) };
      for (const part of parts) writeFileSync(file, part);
    } catch (error) {
      throw fileError(error, 'write', path);
    }
    return rangeIn(request);
  },
);
