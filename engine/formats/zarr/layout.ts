import { readdirSync } from 'node:fs';
import { allowed } from '../../files/confine.js';
import { productOf } from '../arrays/array.js';
import { type Encoding, numpyEncoding } from '../arrays/samples.js';
import { checkChunkSize, corrupt, unsupported } from '../refusals.js';
import { type Codec, isCodec } from './codecs.js';
import { type Json, listIn, numberOf, objectOf, objectsIn, textOf } from './store.js';

/** How a chunk is stored. */
export interface Coding {
  readonly chunks: readonly number[];
  readonly encoding: Encoding;
  /** The axes as they lie in a chunk, slowest first. */
  readonly order: readonly number[];
  /** As they were applied. */
  readonly codecs: readonly Codec[];
  readonly fill: number;
}

export interface Sharding {
  /** The number of chunks in a shard, along each axis. */
  readonly counts: readonly number[];
  readonly isIndexAtEnd: boolean;
  readonly isBigEndian: boolean;
  readonly hasChecksum: boolean;
}

export interface Layout extends Coding {
  readonly lengths: readonly number[];
  /** The name of a file is these parts and its indices, joined by the separator. */
  readonly prefix: readonly string[];
  readonly separator: string;
  readonly sharding?: Sharding;
}

/** A codec, whatever the version. */
interface Named {
  readonly name: string;
  readonly settings: Json;
}

function lengthsIn(value: unknown, what: string, rank = listIn(value).length): number[] {
  const lengths = listIn(value) as number[];
  if (
    Array.isArray(value) &&
    lengths.length === rank &&
    lengths.every((each) => Number.isSafeInteger(each) && each > 0)
  )
    return lengths;
  throw corrupt(`its ${what} is ${JSON.stringify(value)?.slice(0, 80) ?? 'not given'}`);
}

function fillOf(value: unknown, { kind, bits }: Encoding): number {
  if (typeof value === 'object' && value !== null) throw corrupt('its fill value is no number');
  if (kind !== 'float' || typeof value !== 'string' || !value.startsWith('0x')) return Number(value ?? 0);
  const bytes = Buffer.alloc(
    8,
    value
      .slice(2)
      .replace(/[^\da-f]/gi, '0')
      .padEnd(16, '0'),
    'hex',
  );
  return bits === 64 ? bytes.readDoubleBE() : bits === 32 ? bytes.readFloatBE() : bytes.readUInt16BE() && NaN;
}

function codecsOf(named: readonly Named[]): Codec[] {
  // Rounding bits needs no undoing.
  return named
    .filter(({ name }) => name !== 'bitround')
    .map(({ name, settings }) => {
      if (isCodec(name)) return { name, size: numberOf(settings.elementsize) ?? 4 };
      throw unsupported(`the Zarr codec ${name.slice(0, 40)}`, 'save the array with Blosc, zstd or gzip');
    });
}

const separatorOf = (given: unknown, usual: () => string): string => (given === '.' || given === '/' ? given : usual());

function layoutOfTwo(array: Json, folder: string): Layout {
  const lengths = lengthsIn(array.shape, 'shape');
  const encoding = numpyEncoding(textOf(array.dtype) ?? 'record');
  const codecs = objectsIn([...listIn(array.filters), array.compressor].filter(Boolean));
  // Early OME-Zarr has its chunks in folders without saying so.
  const isNested = (): boolean => lengths.length > 1 && readdirSync(allowed(folder)).some((name) => /^\d+$/.test(name));
  return {
    lengths,
    chunks: lengthsIn(array.chunks, 'chunk shape', lengths.length),
    encoding,
    order: array.order === 'F' ? [...lengths.keys()].reverse() : [...lengths.keys()],
    codecs: codecsOf(codecs.map((settings) => ({ name: textOf(settings.id) ?? '', settings }))),
    fill: fillOf(array.fill_value, encoding),
    prefix: [],
    separator: separatorOf(array.dimension_separator, () => (isNested() ? '/' : '.')),
  };
}

function namedOf(value: unknown): Named {
  const name = textOf(value) ?? textOf(objectOf(value).name) ?? '';
  return { name: name.replace(/^numcodecs\./, ''), settings: objectOf(objectOf(value).configuration) };
}

function shardingOf(settings: Json, shard: readonly number[], chunks: readonly number[]): Sharding {
  const [bytes, ...others] = listIn(settings.index_codecs).map(namedOf);
  if (bytes?.name !== 'bytes' || !['', 'crc32c'].includes(others.map(({ name }) => name).join()))
    throw unsupported('shards with a compressed index', 'save the array with the usual one');
  const counts = lengthsIn(
    shard.map((length, axis) => length / chunks[axis]),
    'number of chunks in a shard',
  );
  checkChunkSize(16 * productOf(counts));
  return {
    counts,
    isIndexAtEnd: settings.index_location !== 'start',
    isBigEndian: bytes.settings.endian === 'big',
    hasChecksum: others.length > 0,
  };
}

function layoutOfThree(array: Json): Layout {
  const lengths = lengthsIn(array.shape, 'shape');
  const [grid, keys, type] = [array.chunk_grid, array.chunk_key_encoding, array.data_type].map(namedOf);
  if (
    grid.name !== 'regular' ||
    !['default', 'v2'].includes(keys.name) ||
    listIn(array.storage_transformers).length > 0
  )
    throw unsupported('an extension of Zarr 3 for the places of chunks', 'save the array with a regular grid');
  const outer = lengthsIn(grid.settings.chunk_shape, 'chunk shape', lengths.length);
  const listed = listIn(array.codecs).map(namedOf);
  const shard = listed.length === 1 && listed[0].name === 'sharding_indexed' ? listed[0].settings : undefined;
  const chunks = shard ? lengthsIn(shard.chunk_shape, 'chunk shape', lengths.length) : outer;
  const codecs = shard ? listIn(shard.codecs).map(namedOf) : listed;
  const [, letter, bits] = /^(u|i|f)(?:int|nt|loat)(8|16|32|64)$/.exec(type.name.replace(/^bool$/, 'uint8')) ?? [];
  const isBigEndian = codecs.some(({ name, settings }) => name === 'bytes' && settings.endian === 'big');
  const encoding = numpyEncoding(letter ? `${isBigEndian ? '>' : '<'}${letter}${Number(bits) / 8}` : type.name);
  let order = [...lengths.keys()];
  for (const { settings } of codecs.filter(({ name }) => name === 'transpose')) {
    order = listIn(settings.order).map((axis) => order[numberOf(axis) ?? -1]);
    if (order.length !== lengths.length || !lengths.every((_, axis) => order.includes(axis)))
      throw corrupt('the order of its axes does not name each once');
  }
  return {
    lengths,
    chunks,
    encoding,
    order,
    codecs: codecsOf(codecs.filter(({ name }) => name !== 'transpose' && name !== 'bytes')),
    fill: fillOf(array.fill_value, encoding),
    prefix: keys.name === 'v2' ? [] : ['c'],
    separator: separatorOf(keys.settings.separator, () => (keys.name === 'v2' ? '.' : '/')),
    sharding: shard && shardingOf(shard, outer, chunks),
  };
}

export const layoutOf = (array: Json, folder: string): Layout =>
  array.node_type === 'array' ? layoutOfThree(array) : layoutOfTwo(array, folder);
