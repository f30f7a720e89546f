import { bareLevel } from './arrays/array-level.js';
import type { StoredArray } from './arrays/array.js';
import type { ByteSource } from './bytes/source.js';
import type { ImageFormat } from './format.js';
import { npyArray } from './npy.js';
import { corrupt, truncated, unsupported } from './refusals.js';
import { crc32 } from './streams/checksums.js';
import { BEST_RATIO, inflated, inflatedStart, piecesOf } from './streams/inflate.js';
import { costly, StreamSource } from './streams/stream-source.js';

const [STORED, DEFLATED] = [0, 8];
/** A size or offset of this value is given in a Zip64 field instead. */
const ELSEWHERE = 0xffffffff;
const END_BYTES = 22;
const LONGEST_COMMENT = 65535;
const START_BYTES = 8192;

interface Member {
  readonly name: string;
  readonly method: number;
  readonly isEncrypted: boolean;
  readonly checksum: number;
  readonly size: number;
  readonly packedSize: number;
  /** Of its local header. */
  readonly offset: number;
}

const longAt = (bytes: Buffer, offset: number): number => Number(bytes.readBigUInt64LE(offset));

function record(zip: ByteSource, offset: number, length: number, mark: string): Buffer {
  const bytes = zip.bytes(offset, length);
  if (bytes.toString('latin1', 0, 4) !== mark) throw corrupt(`its directory points to nothing at byte ${offset}`);
  return bytes;
}

function directoryOf(zip: ByteSource): { count: number; offset: number } {
  const tail = zip.upTo(Math.max(0, zip.size - END_BYTES - LONGEST_COMMENT), END_BYTES + LONGEST_COMMENT);
  const end = tail.lastIndexOf('PK\x05\x06', -END_BYTES, 'latin1');
  if (end < 0) throw truncated('it ends before the list of its arrays');
  if (end < 20 || tail.toString('latin1', end - 20, end - 16) !== 'PK\x06\x07')
    return { count: tail.readUInt16LE(end + 10), offset: tail.readUInt32LE(end + 16) };
  const wide = record(zip, longAt(tail, end - 12), 56, 'PK\x06\x06');
  return { count: longAt(wide, 32), offset: longAt(wide, 48) };
}

/** The numbers in the Zip64 field among a member's extra fields. */
function wideNumbers(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== 1) continue;
    const field = extra.subarray(at + 4, at + 4 + extra.readUInt16LE(at + 2));
    return Array.from({ length: field.length >> 3 }, (_, index) => longAt(field, 8 * index));
  }
  return [];
}

function* membersOf(zip: ByteSource): Generator<Member> {
  for (let { count, offset: at } = directoryOf(zip); count > 0; count--) {
    const entry = record(zip, at, 46, 'PK\x01\x02');
    const [nameBytes, extraBytes, commentBytes] = [28, 30, 32].map((field) => entry.readUInt16LE(field));
    const rest = zip.bytes(at + entry.length, nameBytes + extraBytes);
    const wide = wideNumbers(rest.subarray(nameBytes));
    const [size, packedSize, offset] = [24, 20, 42]
      .map((field) => entry.readUInt32LE(field))
      .map((value) => (value === ELSEWHERE ? (wide.shift() ?? value) : value));
    const [name, method, checksum] = [
      rest.toString('utf8', 0, nameBytes),
      entry.readUInt16LE(10),
      entry.readUInt32LE(16),
    ];
    yield { name, method, isEncrypted: (entry[8] & 1) === 1, checksum, size, packedSize, offset };
    at += entry.length + rest.length + commentBytes;
  }
}

function sourceOf(
  zip: ByteSource,
  { name, method, isEncrypted, checksum, size, packedSize, offset }: Member,
): ByteSource {
  if (isEncrypted || (method !== STORED && method !== DEFLATED))
    throw unsupported(isEncrypted ? 'an encrypted array' : `zip compression ${method}`, 'save it with numpy.savez');
  const local = record(zip, offset, 30, 'PK\x03\x04');
  const packed = zip.window(offset + local.length + local.readUInt16LE(26) + local.readUInt16LE(28), packedSize);
  if (method === STORED) return packed;
  if (size > packedSize * BEST_RATIO) throw corrupt(`the ${packedSize} bytes of ${name} cannot hold ${size}`);
  async function* checked(): AsyncGenerator<Buffer> {
    let [crc, length] = [0, 0];
    for await (const piece of inflated(piecesOf(packed), 'raw')) {
      if ((length += piece.length) > size) break;
      crc = crc32(piece, crc);
      yield piece;
    }
    if (length !== size || crc !== checksum) throw corrupt(`${name} fails its checksum`);
  }
  const start = inflatedStart(packed.upTo(0, START_BYTES), 'raw');
  return new StreamSource(zip.path, size, checked, start);
}

/** The arrays of an NPZ by name, each as a way to get its NPY file. */
export function npzMembers(zip: ByteSource): Map<string, () => ByteSource> {
  const arrays = [...membersOf(zip)].filter(({ name }) => name.endsWith('.npy'));
  return new Map(arrays.map((member) => [member.name.slice(0, -4), () => sourceOf(zip, member)]));
}

const arrayIn = (source: ByteSource): StoredArray =>
  source instanceof StreamSource ? costly(npyArray(source)) : npyArray(source);

export default {
  open: (zip) => ({
    format: 'npy',
    series: [...npzMembers(zip)].map(([name, open]) => ({ name, levels: 1, level: () => bareLevel(arrayIn(open())) })),
  }),
} satisfies ImageFormat;
