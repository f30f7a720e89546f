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

/** The array of an NPY file, or of a member of an NPZ. */
export function npyArray(source: ByteSource): StoredArray {
  const start = source.bytes(0, 12);
  const version = start[6];
  if (version < 1 || version > 3) throw unsupported(`version ${version} of NPY`, 'save it with numpy.save');
  const [from, length] = version === 1 ? [10, start.readUInt16LE(8)] : [12, start.readUInt32LE(8)];
  checkTextSize(length, 'JSON');
  const header = source.bytes(from, length).toString('latin1');
  const [, code, record] = /['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|(\[))/.exec(header) ?? [];
  const [, order] = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(header) ?? [];
  const [, shape] = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(header) ?? [];
  if ((code ?? record) === undefined || order === undefined || shape === undefined)
    throw corrupt('its header does not give a type, an order and a shape');
  const encoding = numpyEncoding(record ? 'record' : code);
  const lengths = shape.match(/\d+/g)?.map(Number) ?? [1];
  if (lengths.includes(0)) throw unsupported('an empty array', 'save one that has samples');
  const isReversed = order === 'True';
  const layout = { offset: from + length, lengths: isReversed ? lengths.toReversed() : lengths, encoding };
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
