import { join } from 'node:path';
import type { Image } from '../../engine/data/image.js';
import type { WriteOptions } from '../../engine/formats/format.js';
import { writeImage } from '../../engine/formats/write.js';
import { folderWith } from './folders.js';
import { withWork } from './graphs.js';

const DEFAULTS = { compression: 'auto', pyramid: 1, bigtiff: 'auto', imagej: false };

/** Writes an image to a new folder, and gives the path. */
export async function saved(image: Image, name: string, options: Partial<WriteOptions> = {}, threads = 2) {
  const path = join(folderWith(), name);
  await withWork((work) => writeImage(image, path, { ...DEFAULTS, ...options } as WriteOptions, work), { threads });
  return path;
}

export interface HandPage {
  readonly data: ArrayLike<number>;
  /** Text, or one LONG. By default a page is one row of uint8 in one strip. */
  readonly tags?: Record<number, number | string>;
}

/** A classic little-endian TIFF, put together here so that tests can bend it. Each page's data follow its directory. */
export function handTiff(...pages: HandPage[]): Buffer {
  let file = Buffer.from('II*\0\x08\0\0\0', 'latin1');
  for (const [index, { data, tags }] of pages.entries()) {
    const entries = Object.entries({ 256: data.length, 257: 1, 258: 8, 273: NaN, 279: data.length, ...tags });
    const table = Buffer.alloc(6 + 12 * entries.length);
    const texts = entries.map(([, value]) => Buffer.from(typeof value === 'string' ? `${value}\0\0\0\0` : ''));
    let at = file.length + table.length;
    const start = at + Buffer.concat(texts).length;
    table.writeUInt16LE(entries.length);
    for (const [place, [tag, value]] of entries.entries()) {
      const isText = typeof value === 'string';
      table.writeUInt32LE(Number(tag) + (isText ? 2 : 4) * 65536, 2 + 12 * place);
      table.writeUInt32LE(isText ? texts[place].length : 1, 6 + 12 * place);
      table.writeUInt32LE(isText ? at : Number.isNaN(value) ? start : value, 10 + 12 * place);
      at += texts[place].length;
    }
    if (index < pages.length - 1) table.writeUInt32LE(start + data.length, table.length - 4);
    file = Buffer.concat([file, table, ...texts, Uint8Array.from(data)]);
  }
  return file;
}

/** OME-XML of one image of uint8, one row high. */
export const handOme = (pixels: string, inside: string, { before = '', root = '', image = '' } = {}) =>
  `<?xml version="1.0" encoding="UTF-8"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" ${root}>${before}` +
  `<Image ID="Image:7">${image}<Pixels ID="Pixels:0" Type="uint8" SizeY="1" ${pixels}>${inside}</Pixels></Image></OME>`;
