import { constants } from 'node:zlib';
import { Block } from '../../compute/block.js';
import { adler32, deflatePart, LAST_BLOCK, ZLIB_HEADER } from '../deflate.js';
import type { Part } from '../streams/parts.js';
import { chunk, type Header, headerChunk, SIGNATURE } from './chunks.js';
import simd from './rows.wasm.js';

export const pngStart = (header: Omit<Header, 'isInterlaced'>): Buffer =>
  Buffer.concat([SIGNATURE, headerChunk(header), chunk('IDAT', ZLIB_HEADER)]);

/** A chunk of rows of bytes, in which a pixel has `step`. */
export function pngRows(plain: Block, step: number): Part {
  using rows = Block.of('uint8', plain.width + 1, plain.height);
  simd().filter(rows.address, plain.address, plain.height, plain.width, step);
  const bytes = chunk('IDAT', deflatePart(rows, { strategy: constants.Z_RLE }));
  return { bytes, length: rows.length, checksum: adler32(rows) };
}

export function pngEnd(checksum: number): Buffer {
  const trailer = Buffer.alloc(4);
  trailer.writeUInt32BE(checksum);
  return Buffer.concat([chunk('IDAT', LAST_BLOCK, trailer), chunk('IEND')]);
}

/** The file for a small picture of interleaved 8-bit samples. */
export function encodePng(samples: ArrayLike<number>, width: number, height: number): Buffer {
  const channels = samples.length / (width * height);
  using plain = Block.from('uint8', samples, width * channels);
  const { bytes, checksum } = pngRows(plain, channels);
  return Buffer.concat([pngStart({ width, height, channels, depth: 8 }), bytes, pngEnd(checksum)]);
}
