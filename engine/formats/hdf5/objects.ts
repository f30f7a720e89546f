import { existsSync, statSync } from 'node:fs';
import type { Metadata } from 'h5wasm';
import { ARRAY_OF, type DType } from '../../data/dtype.js';
import { ScopeflowError } from '../../errors.js';
import { quote } from '../../text/suggest.js';
import type { Encoding } from '../arrays/samples.js';
import { siblingOf } from '../bytes/sibling.js';
import { corrupt, unsupported } from '../refusals.js';
import { asTyped } from '../units.js';
import type { Place, Session } from './library.js';

const [INTEGER, FLOAT, STRING, ENUMERATION] = [0, 1, 3, 8];
const MOST_HOPS = 16;
const LONGEST_ATTRIBUTE = 1024;

/** A group or a dataset, in the file that really holds it. */
export interface Location {
  readonly place: Place;
  readonly path: string;
}

export interface Dataset extends Location {
  readonly lengths: readonly number[];
  readonly chunks?: readonly number[];
  /** Unset unless it holds plain numbers. The library gives them little-endian. */
  readonly encoding?: Encoding;
  readonly filters: readonly { id: number; name: string }[];
}

export function placeBeside(path: string, name: string): Place {
  const other = siblingOf(path, name);
  if (existsSync(other)) return { path: other, offset: 0, size: statSync(other).size };
  throw new ScopeflowError(`the file ${quote(name)} of its set is missing; put it in the same folder`, { file: path });
}

/** Follows links into other files. */
export function locate(
  session: Session,
  { place, path }: Location,
  hops = 0,
): (Location & { isGroup: boolean }) | undefined {
  const { library } = session;
  const file = session.open(place);
  const names = path.split('/').filter(Boolean);
  const upTo = (count: number): string => `/${names.slice(0, count).join('/')}`;
  for (let count = names.length; count >= 0; count--) {
    const type = count === 0 ? library.H5G_GROUP : library.get_type(file, upTo(count));
    if (type === library.H5G_GROUP || type === library.H5G_DATASET)
      return count === names.length ? { place, path: upTo(count), isGroup: type === library.H5G_GROUP } : undefined;
    if (type !== library.H5G_UDLINK) continue;
    const { filename, obj_path: target } = library.get_external_link(file, upTo(count));
    if (filename === undefined) continue;
    if (hops === MOST_HOPS) throw corrupt('its links form a loop');
    const next = { place: placeBeside(place.path, filename), path: [target, ...names.slice(count)].join('/') };
    return locate(session, next, hops + 1);
  }
  return undefined;
}

export const namesIn = (session: Session, { place, path }: Location): string[] =>
  session.checked(() => session.library.get_names(session.open(place), path, false));

/** The same for every link to one object. */
export const identityOf = (session: Session, { place, path }: Location): string =>
  `${place.path}:${session.checked(() => session.library.create_object_reference(session.open(place), path)).join()}`;

function encodingOf({ type, size, signed, enum_type: choices }: Metadata): Encoding | undefined {
  if (![INTEGER, FLOAT, ENUMERATION].includes(type) || ![1, 2, 4, 8].includes(size)) return undefined;
  const isBoolean = choices !== undefined && 'TRUE' in choices.members;
  return { kind: type === FLOAT ? 'float' : signed && !isBoolean ? 'int' : 'uint', bits: 8 * size, isBigEndian: false };
}

const metadataOf = (session: Session, { place, path }: Location): Metadata =>
  session.checked(() => session.library.get_dataset_metadata(session.open(place), path));

export function datasetAt(session: Session, { place, path }: Location): Dataset {
  const metadata = metadataOf(session, { place, path });
  const filters = session.checked(() => session.library.get_dataset_filters(session.open(place), path));
  const [lengths, chunks] = [metadata.shape ?? [], metadata.chunks ?? undefined];
  return { place, path, lengths, chunks, encoding: encodingOf(metadata), filters };
}

/** A virtual dataset whose sources the library cannot find would read as zeros. */
export function mountSources(session: Session, location: Location): void {
  const { place } = location;
  for (const { file_name: name, dset_name: path } of metadataOf(session, location).virtual_sources ?? []) {
    const other = name === '.' ? place : placeBeside(place.path, name);
    const source = locate(session, { place: other, path });
    if (!source) throw new ScopeflowError(`its source ${quote(path)} in ${quote(name)} is missing; get a whole copy`);
    if (source.place.path !== other.path || metadataOf(session, source).virtual_sources?.length)
      throw unsupported('a virtual dataset over links or other virtual ones', 'read its sources instead');
    if (name !== '.') session.mountBeside(place, name, other);
  }
}

function numbersOf(bytes: Uint8Array, { kind, bits }: Encoding): number[] {
  const { buffer } = bytes.slice();
  if (bits === 64 && kind !== 'float') return Array.from(new BigInt64Array(buffer), Number);
  const View = ARRAY_OF[`${kind}${bits}` as DType] as Float64ArrayConstructor | undefined;
  const numbers = View ? [...new View(buffer)] : [];
  return kind === 'float' && bits === 32 ? numbers.map(asTyped) : numbers;
}

/** All of a small dataset. */
export function valuesOf(session: Session, location: Location): number[] {
  const metadata = metadataOf(session, location);
  const encoding = encodingOf(metadata);
  if (!encoding || !(metadata.total_size > 0 && metadata.total_size <= LONGEST_ATTRIBUTE)) return [];
  const file = session.open(location.place);
  const bytes = session.bytesFrom(metadata.total_size * metadata.size, (address) =>
    session.library.get_dataset_data(file, location.path, null, null, null, address),
  );
  return numbersOf(bytes, encoding);
}

/** A short attribute of numbers, or a text. */
export function attributeOf(session: Session, { place, path }: Location, name: string): number[] | string | undefined {
  const { library } = session;
  const file = session.open(place);
  if (!library.get_attribute_names(file, path).includes(name)) return undefined;
  const metadata = session.checked(() => library.get_attribute_metadata(file, path, name));
  const [encoding, length] = [encodingOf(metadata), metadata.total_size * metadata.size];
  if (!(length > 0 && length <= LONGEST_ATTRIBUTE) || (!encoding && metadata.type !== STRING)) return undefined;
  const bytes = session.bytesFrom(length, (address) => library.get_attribute_data(file, path, name, address));
  if (encoding) return numbersOf(bytes, encoding);
  const copy = Buffer.from(bytes);
  return metadata.vlen ? library.UTF8ToString(copy.readUInt32LE()) : copy.toString().replace(/\0.*/s, '');
}
