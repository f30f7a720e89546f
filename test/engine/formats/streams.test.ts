import { deflateSync, gzipSync, inflateRawSync } from 'node:zlib';
import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Block } from '../../../engine/compute/block.js';
import { deflatePart, LAST_BLOCK } from '../../../engine/formats/deflate.js';
import { crc32c, joinAdler32, joinCrc32 } from '../../../engine/formats/streams/checksums.js';
import { StreamSource } from '../../../engine/formats/streams/stream-source.js';
import { noise } from '../../support/seeded.js';

const crcOf = (bytes: Uint8Array) => gzipSync(bytes).subarray(-8).readUInt32LE();
const adlerOf = (bytes: Uint8Array) => deflateSync(bytes).subarray(-4).readUInt32BE();

it('joins checksums to what zlib gives for the whole', () => {
  const bytes = fc.uint8Array({ maxLength: 9000, size: 'max' });
  fc.assert(
    fc.property(bytes, bytes, (a, b) => {
      expect(joinCrc32(crcOf(a), crcOf(b), b.length)).toBe(crcOf(Buffer.concat([a, b])));
      expect(joinAdler32(adlerOf(a), adlerOf(b), b.length)).toBe(adlerOf(Buffer.concat([a, b])));
    }),
  );
  expect(crc32c(Buffer.from('123456789'))).toBe(0xe3069283);
});

it('deflates noise and repeats in parts that zlib inflates as one stream', () => {
  const piece = fc.tuple(fc.integer({ min: 1, max: 20000 }), fc.nat(), fc.constantFrom(1, 3, 40, 256));
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 4 }), (pieces) => {
      const plain = pieces.map(([length, seed, levels]) => Uint8Array.from(noise(length, seed, 0, levels)));
      const parts = plain.map((bytes) => {
        using block = Block.from('uint8', bytes);
        return deflatePart(block, { level: 1 });
      });
      expect(inflateRawSync(Buffer.concat([...parts, LAST_BLOCK])).equals(Buffer.concat(plain))).toBe(true);
    }),
    { numRuns: 25 },
  );
});

/** 64 pieces, each filled with its number. */
function counted() {
  const [size, tally] = [2 ** 20, { starts: 0 }];
  const source = new StreamSource('', 64 * size, async function* () {
    tally.starts++;
    for (let piece = 0; piece < 64; piece++) yield Buffer.alloc(size, piece);
  });
  const endsOf = async (piece: number) => {
    const bytes = new Uint8Array(size);
    await source.readInto(bytes, piece * size);
    return [bytes[0], bytes[size - 1]];
  };
  return { tally, endsOf };
}

it('decodes a stream once for reads that are nearly in order', async () => {
  const { tally, endsOf } = counted();
  for (let piece = 0; piece < 64; piece++) expect(await endsOf(piece ^ 3)).toEqual([piece ^ 3, piece ^ 3]);
  expect(tally.starts).toBe(1);
});

it('decodes a stream at most twice for reads that jump', async () => {
  const { tally, endsOf } = counted();
  for (let piece = 0; piece < 16; piece++)
    for (const at of [piece, piece + 48]) expect(await endsOf(at)).toEqual([at, at]);
  expect(tally.starts).toBe(2);
});
