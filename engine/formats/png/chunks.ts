import type { ByteSource } from '../bytes/source.js';
import { corrupt } from '../refusals.js';
import { crc32 } from '../streams/checksums.js';
import { piecesOf } from '../streams/inflate.js';

export const SIGNATURE = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');
const HEADER_END = 33;

/** By colour type: the samples in a pixel, and the bits that each may have. */
const COLOUR_TYPES: Readonly<Record<number, { channels: number; depths: number[] } | undefined>> = {
  0: { channels: 1, depths: [1, 2, 4, 8, 16] },
  2: { channels: 3, depths: [8, 16] },
  3: { channels: 1, depths: [1, 2, 4, 8] },
  4: { channels: 2, depths: [8, 16] },
  6: { channels: 4, depths: [8, 16] },
};

export interface Header {
  readonly width: number;
  readonly height: number;
  readonly channels: number;
  /** Bits in a sample. */
  readonly depth: number;
  readonly isInterlaced: boolean;
}

export function headerOf(source: ByteSource): Header {
  const bytes = source.bytes(0, HEADER_END);
  if (bytes.toString('latin1', 12, 16) !== 'IHDR' || crc32(bytes.subarray(12, 29)) !== bytes.readUInt32BE(29))
    throw corrupt('its header fails its checksum');
  const [depth, colour, , , interlace] = bytes.subarray(24);
  const type = COLOUR_TYPES[colour];
  if (!type?.depths.includes(depth)) throw corrupt(`PNG has no colour type ${colour} with ${depth} bits`);
  const [width, height] = [bytes.readUInt32BE(16), bytes.readUInt32BE(20)];
  return { width, height, channels: type.channels, depth, isInterlaced: interlace === 1 };
}

function* chunksOf(source: ByteSource): Generator<{ type: string; offset: number; length: number }> {
  for (let offset = SIGNATURE.length; source.has(offset, 8);) {
    const start = source.bytes(offset, 8);
    const chunk = { type: start.toString('latin1', 4), offset: offset + 8, length: start.readUInt32BE(0) };
    if (!/^[a-z]{4}$/i.test(chunk.type)) throw corrupt(`there is no chunk at byte ${offset}`);
    yield chunk;
    if (chunk.type === 'IEND') return;
    offset += chunk.length + 12;
  }
}

export function hasEnd(source: ByteSource): boolean {
  if (source.bytes(source.size - 8, 4).toString('latin1') === 'IEND') return true;
  for (const { type } of chunksOf(source)) if (type === 'IEND') return true;
  return false;
}

/** The zlib stream of the pixels, which has a checksum of its own. */
export function* compressedPixels(source: ByteSource): Generator<Uint8Array> {
  for (const { type, offset, length } of chunksOf(source))
    if (type === 'IDAT') yield* piecesOf(source.window(offset, length));
}

export function chunk(type: string, ...contents: Uint8Array[]): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), ...contents, Buffer.alloc(4)]);
  bytes.writeUInt32BE(bytes.length - 12);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

export function headerChunk({ width, height, channels, depth }: Omit<Header, 'isInterlaced'>): Buffer {
  const fields = Buffer.alloc(13);
  fields.writeUInt32BE(width, 0);
  fields.writeUInt32BE(height, 4);
  fields.set([depth, [0, 4, 2, 6][channels - 1]], 8);
  return chunk('IHDR', fields);
}

/** A file, or its start, with a text under the keyword `scopeflow` right after its header. */
export function withPngText(png: Uint8Array, text: string | undefined): Uint8Array {
  if (!text) return png;
  const note = chunk('tEXt', Buffer.from(`scopeflow\0${text}`, 'latin1'));
  return Buffer.concat([png.subarray(0, HEADER_END), note, png.subarray(HEADER_END)]);
}
