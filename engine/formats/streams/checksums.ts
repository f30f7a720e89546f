import zlib from 'node:zlib';

const CRC32 = 0xedb88320;
const ADLER_BASE = 65521;

type Crc = (bytes: Uint8Array, before?: number) => number;

function crcOf(polynomial: number): Crc {
  const table = Int32Array.from({ length: 256 }, (_, value) => {
    for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? polynomial : 0);
    return value;
  });
  return (bytes, before = 0) => {
    let crc = ~before;
    for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ table[(crc ^ bytes[i]) & 255];
    return ~crc >>> 0;
  };
}

/** Of gzip, zip and PNG. Node has its own, faster one from 20.15. */
export const crc32: Crc = zlib.crc32 ?? crcOf(CRC32);

/** Of Zarr 3. */
export const crc32c = crcOf(0x82f63b78);

/** The product of two polynomials modulo that of CRC-32. The highest bit is the constant term. */
function times(a: number, b: number): number {
  let product = 0;
  for (; a !== 0; a <<= 1, b = (b >>> 1) ^ (b & 1 ? CRC32 : 0)) if (a >>> 31) product ^= b;
  return product;
}

/** The CRC-32 of two runs of bytes, one after the other, from theirs and the second's length. */
export function joinCrc32(first: number, second: number, length: number): number {
  for (let byteShift = 1 << 23; length > 0; length = Math.floor(length / 2), byteShift = times(byteShift, byteShift)) {
    if (length % 2 === 1) first = times(first, byteShift);
  }
  return (first ^ second) >>> 0;
}

/** Like `joinCrc32`. */
export function joinAdler32(first: number, second: number, length: number): number {
  const carried = (first & 0xffff) + ADLER_BASE - 1;
  const sumOfSums = (first >>> 16) + (second >>> 16) + (length % ADLER_BASE) * carried;
  return (sumOfSums % ADLER_BASE) * 65536 + (((second & 0xffff) + carried) % ADLER_BASE);
}
