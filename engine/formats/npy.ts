import { AXES, type Description } from '../data/description.js';
import { bytesOf } from '../data/dtype.js';
import type { StoredArray } from './arrays/array.js';
import { bareLevel } from './arrays/array-level.js';
import { contiguousArray } from './arrays/contiguous.js';
import { numpyEncoding } from './arrays/samples.js';
import { FileSink } from './bytes/sink.js';
import type { ByteSource } from './bytes/source.js';
import type { ImageFormat } from './format.js';
import { checkTextSize, corrupt, unsupported } from './refusals.js';

const MARK = '\x93NUMPY';
const ALIGNMENT = 64;

interface NpyHeader {
  readonly text: string;
  /** Such as `<u2`, or `record`. */
  readonly code: string;
  /** Where the values start. */
  readonly offset: number;
  readonly lengths: number[];
  readonly isReversed: boolean;
}

export function npyHeader(source: ByteSource): NpyHeader {
  const start = source.bytes(0, 12);
  const version = start[6];
  if (version < 1 || version > 3) throw unsupported(`version ${version} of NPY`, 'save it with numpy.save');
  const [from, length] = version === 1 ? [10, start.readUInt16LE(8)] : [12, start.readUInt32LE(8)];
  checkTextSize(length, 'JSON');
  const text = source.bytes(from, length).toString(version === 3 ? 'utf8' : 'latin1');
  const [, code, record] = /['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|(\[))/.exec(text) ?? [];
  const [, order] = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(text) ?? [];
  const [, shape] = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(text) ?? [];
  if ((code ?? record) === undefined || order === undefined || shape === undefined)
    throw corrupt('its header does not give a type, an order and a shape');
  const lengths = shape.match(/\d+/g)?.map(Number) ?? [1];
  return { text, code: record ? 'record' : code, offset: from + length, lengths, isReversed: order === 'True' };
}

/** The array of an NPY file, or of a member of an NPZ. */
export function npyArray(source: ByteSource): StoredArray {
  const { code, offset, lengths, isReversed } = npyHeader(source);
  const encoding = numpyEncoding(code);
  if (lengths.includes(0)) throw unsupported('an empty array', 'save one that has samples');
  const layout = { offset, lengths: isReversed ? lengths.toReversed() : lengths, encoding };
  return { ...contiguousArray(source, layout), isReversed };
}

/** TCZYX without its leading lengths of 1, which a bare array is read back as. */
export function bareLengths({ shape }: Description): number[] {
  const lengths = AXES.map((axis) => shape[axis]);
  return lengths.slice(lengths.findIndex((length) => length > 1));
}

function headerOf(description: Description): Buffer {
  const size = bytesOf(description.dtype);
  const code = `${size === 1 ? '|' : '<'}${description.dtype[0]}${size}`;
  const lengths = bareLengths(description);
  const text = `{'descr': '${code}', 'fortran_order': False, 'shape': (${lengths.join(', ')},), }`;
  const length = Math.ceil((text.length + 11) / ALIGNMENT) * ALIGNMENT;
  const header = Buffer.from(`${`${MARK}\x01\0\0\0${text}`.padEnd(length - 1)}\n`, 'latin1');
  header.writeUInt16LE(length - 10, 8);
  return header;
}

export default {
  open: (source) => ({ format: 'npy', series: [{ levels: 1, level: () => bareLevel(npyArray(source)) }] }),
  async write(image, path, _, work) {
    using sink = new FileSink(path);
    const header = headerOf(image.description);
    await sink.write(header, 0);
    await sink.writeSamples(image, header.length, work);
  },
} satisfies ImageFormat;
