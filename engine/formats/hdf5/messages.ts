// The structures of the HDF5 file format that are written, in versions that every release from 1.8 reads.
import { bytesOf, type DType, isFloat } from '../../data/dtype.js';

export const SUPERBLOCK_BYTES = 96;
/** An address that points nowhere. */
export const NOWHERE = -1;
/** Of one group. */
export const MOST_LINKS = 65000;

const TYPES = {
  space: 1,
  linkInfo: 2,
  type: 3,
  fill: 5,
  link: 6,
  layout: 8,
  groupInfo: 10,
  filters: 11,
  attribute: 12,
};
const [DEFLATE, SHUFFLE] = [1, 2];

/** A small array that is held whole. */
export interface Values {
  readonly dtype: 'float64' | 'int32' | 'uint8';
  readonly lengths: readonly number[];
  readonly bytes: Uint8Array;
}

export type Storage =
  | { readonly address: number; readonly bytes: number }
  | { readonly index: number; readonly chunks: readonly number[]; readonly isDeflated: boolean };

function integers(size: 1 | 2 | 4 | 8, ...values: number[]): Buffer {
  const bytes = Buffer.alloc(size * values.length);
  values.forEach((value, index) =>
    size === 8 ? bytes.writeBigInt64LE(BigInt(value), 8 * index) : bytes.writeUIntLE(value, size * index, size),
  );
  return bytes;
}

function padded(...parts: Uint8Array[]): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return Buffer.concat(parts, Math.ceil(length / 8) * 8);
}

function message(type: keyof typeof TYPES, ...parts: Uint8Array[]): Buffer {
  const body = padded(...parts);
  return Buffer.concat([integers(2, TYPES[type], body.length, 0, 0), body]);
}

function objectHeader(messages: readonly Buffer[], links: number): Buffer {
  const body = Buffer.concat(messages);
  return Buffer.concat([integers(2, 1, messages.length), integers(4, links, body.length, 0), body]);
}

const dataspace = (lengths: readonly number[]): Buffer =>
  padded(padded(integers(1, 1, lengths.length)), integers(8, ...lengths));

function datatype(dtype: DType): Buffer {
  const bits = 8 * bytesOf(dtype);
  const sizes = Buffer.concat([integers(4, bits / 8), integers(2, 0, bits)]);
  if (!isFloat(dtype)) return Buffer.concat([integers(1, 0x10, dtype.startsWith('u') ? 0 : 8, 0, 0), sizes]);
  const [exponent, mantissa] = bits === 32 ? [8, 23] : [11, 52];
  const fields = [integers(1, mantissa, exponent, 0, mantissa), integers(4, 2 ** (exponent - 1) - 1)];
  return Buffer.concat([integers(1, 0x11, 0x20, bits - 1, 0), sizes, ...fields]);
}

function attribute(name: string, { dtype, lengths, bytes }: Values): Buffer {
  const parts = [Buffer.from(`${name}\0`), datatype(dtype), dataspace(lengths)];
  const sizes = integers(2, 1, ...parts.map(({ length }) => length));
  return message('attribute', sizes, ...parts.map((part) => padded(part)), bytes);
}

function storageMessages(storage: Storage, size: number): Buffer[] {
  if ('address' in storage) return [message('layout', integers(1, 3, 1), integers(8, storage.address, storage.bytes))];
  const { index, chunks, isDeflated } = storage;
  const layout = message(
    'layout',
    integers(1, 3, 2, chunks.length + 1),
    integers(8, index),
    integers(4, ...chunks, size),
  );
  const filter = (id: number, value: number): Buffer => padded(integers(2, id, 0, 1, 1), integers(4, value));
  const filters = message('filters', padded(integers(1, 1, 2)), filter(SHUFFLE, size), filter(DEFLATE, 1));
  return isDeflated ? [filters, layout] : [layout];
}

export interface DatasetHeader {
  readonly dtype: DType;
  readonly lengths: readonly number[];
  readonly storage: Storage;
  readonly attributes?: Readonly<Record<string, Values>>;
  /** How many groups list it. */
  readonly links?: number;
}

export function datasetHeader({ dtype, lengths, storage, attributes = {}, links = 1 }: DatasetHeader): Buffer {
  const messages = [
    message('space', dataspace(lengths)),
    message('type', datatype(dtype)),
    message('fill', integers(1, 2, 'address' in storage ? 2 : 3, 2, 1), integers(4, 0)),
    ...storageMessages(storage, bytesOf(dtype)),
    ...Object.entries(attributes).map(([name, values]) => attribute(name, values)),
  ];
  return objectHeader(messages, links);
}

/** `links` are the addresses of its members, by their short ASCII names. */
export function groupHeader(links: Iterable<readonly [string, number]>): Buffer {
  const messages = [
    message('linkInfo', integers(2, 0), integers(8, NOWHERE, NOWHERE)),
    message('groupInfo', integers(2, 0)),
    ...Array.from(links, ([name, address]) =>
      message('link', integers(1, 1, 0, name.length), Buffer.from(name), integers(8, address)),
    ),
  ];
  return objectHeader(messages, 1);
}

export const superblock = (root: number, end: number): Buffer =>
  Buffer.concat([
    Buffer.from('\x89HDF\r\n\x1a\n', 'latin1'),
    integers(1, 0, 0, 0, 0, 0, 8, 8, 0),
    integers(2, 4, 16, 0, 0),
    integers(8, 0, NOWHERE, end, NOWHERE, 0, root, 0, 0, 0),
  ]);

/** The children in a full node of a chunk index. */
export const FAN_OUT = 64;

export interface ChunkKey {
  /** Where the chunk starts in the dataset, and how many bytes it has in the file. */
  readonly starts: readonly number[];
  readonly bytes: number;
}

const keyBytes = (rank: number): number => 8 * (rank + 2);
export const indexNodeBytes = (rank: number): number => 24 + 8 * FAN_OUT + (FAN_OUT + 1) * keyBytes(rank);

/** A node of the B-tree of chunks. It has one key more than it has children. */
export function indexNode(level: number, siblings: number[], keys: readonly ChunkKey[], children: number[]): Buffer {
  const rank = keys[0].starts.length;
  const start = [Buffer.from('TREE'), integers(1, 1, level), integers(2, children.length), integers(8, ...siblings)];
  const entries = keys.map(({ bytes, starts }, index) => integers(8, bytes, ...starts, 0, children[index] ?? 0));
  return Buffer.concat([...start, ...entries], indexNodeBytes(rank));
}
