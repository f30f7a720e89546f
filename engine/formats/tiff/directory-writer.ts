import type { Shape } from '../../data/description.js';
import { bytesOf, type DType, isFloat } from '../../data/dtype.js';
import { PHOTOMETRIC, TAG, TYPE, TYPE_SIZES } from './tags.js';

export const CLASSIC_LIMIT = 2 ** 32 - 1;

/** A tag, its field type and its values. A fraction takes two of them. */
export type Field = readonly [tag: number, type: number, values: ArrayLike<number>];

export const textField = (tag: number, text: string): Field => [tag, TYPE.ascii, Buffer.from(`${text}\0`)];

export const offsetType = (isBig: boolean): number => (isBig ? TYPE.long8 : TYPE.long);

/** What every page of one grey sample a pixel has. */
export function planeFields({ y, x }: Shape, dtype: DType, compression: number): Field[] {
  return [
    [TAG.ImageWidth, TYPE.long, [x]],
    [TAG.ImageLength, TYPE.long, [y]],
    [TAG.BitsPerSample, TYPE.short, [8 * bytesOf(dtype)]],
    [TAG.Compression, TYPE.short, [compression]],
    [TAG.Photometric, TYPE.short, [PHOTOMETRIC.grey]],
    [TAG.SamplesPerPixel, TYPE.short, [1]],
    [TAG.SampleFormat, TYPE.short, [isFloat(dtype) ? 3 : dtype.startsWith('u') ? 1 : 2]],
  ];
}

/** The nearest fraction of two 32-bit numbers, by continued fractions. */
function fractionOf(value: number): [number, number] {
  let [last, best] = [
    [0, 1],
    [1, 0],
  ];
  for (let rest = value; Number.isFinite(rest) && best[0] / best[1] !== value; rest = 1 / (rest % 1)) {
    const next = best.map((part, index) => Math.floor(rest) * part + last[index]);
    if (Math.max(...next) > CLASSIC_LIMIT) break;
    [last, best] = [best, next];
  }
  return best[1] === 0 ? [CLASSIC_LIMIT, 1] : [best[0], best[1]];
}

/** Pixels in each `unit`, where the pixel size is known. ResolutionUnit is 1 for none and 3 for cm. */
export function resolutionFields(sizes: { x: number | null; y: number | null }, unit: 'µm' | 'cm'): Field[] {
  const along = (tag: number, size: number | null): Field[] =>
    size === null ? [] : [[tag, TYPE.rational, fractionOf((unit === 'cm' ? 1e4 : 1) / size)]];
  const fields = [...along(TAG.XResolution, sizes.x), ...along(TAG.YResolution, sizes.y)];
  return [...fields, [TAG.ResolutionUnit, TYPE.short, [unit === 'cm' && fields.length > 0 ? 3 : 1]]];
}

function put(bytes: Buffer, at: number, size: number, value: number): void {
  if (size === 8) bytes.writeUInt32LE(Math.floor(value / 2 ** 32), at + 4);
  bytes.writeUIntLE(value % 2 ** 32, at, Math.min(size, 4));
}

export const headerSize = (isBig: boolean): number => (isBig ? 16 : 8);

/** Little-endian. The first directory is right after it unless said otherwise. */
export function headerOf(isBig: boolean, first = headerSize(isBig)): Buffer {
  const bytes = Buffer.alloc(headerSize(isBig));
  bytes.write(isBig ? 'II+\0\x08' : 'II*', 'latin1');
  put(bytes, bytes.length / 2, bytes.length / 2, first);
  return bytes;
}

const partSize = (type: number): number => (type === TYPE.rational ? 4 : TYPE_SIZES[type]);
/** Of a directory without the values that follow it. It ends in the link to the next. */
export const tableSize = (count: number, isBig: boolean): number => (isBig ? 16 + 20 * count : 6 + 12 * count);
const even = (bytes: number): number => bytes + (bytes % 2);

/** The bytes of a directory and of the values that follow it. They depend only on how many values there are. */
export function directorySize(fields: readonly Field[], isBig: boolean): number {
  const sizes = fields.map(([, type, values]) => values.length * partSize(type));
  return sizes.reduce((sum, size) => sum + (size > (isBig ? 8 : 4) ? even(size) : 0), tableSize(fields.length, isBig));
}

/** A directory that is to lie at `offset`, and links to the one at `next`. */
export function directoryBytes(fields: readonly Field[], isBig: boolean, offset: number, next: number): Buffer {
  const bytes = Buffer.allocUnsafe(directorySize(fields, isBig)).fill(0);
  const word = isBig ? 8 : 4;
  let [at, spare] = [isBig ? 8 : 2, tableSize(fields.length, isBig)];
  put(bytes, 0, at, fields.length);
  for (const [tag, type, values] of fields.toSorted((a, b) => a[0] - b[0])) {
    const size = partSize(type);
    put(bytes, at, 2, tag);
    put(bytes, at + 2, 2, type);
    put(bytes, at + 4, word, (values.length * size) / TYPE_SIZES[type]);
    let place = at + 4 + word;
    if (values.length * size > word) {
      put(bytes, place, word, offset + spare);
      [place, spare] = [spare, spare + even(values.length * size)];
    }
    if (size === 1) bytes.set(values, place);
    else for (let index = 0; index < values.length; index++) put(bytes, place + index * size, size, values[index]);
    at += 4 + 2 * word;
  }
  put(bytes, at, word, next);
  return bytes;
}
