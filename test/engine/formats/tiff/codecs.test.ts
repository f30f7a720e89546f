import { deflateSync, inflateSync } from 'node:zlib';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Block } from '../../../../engine/compute/block.js';
import { deflateInto } from '../../../../engine/formats/deflate.js';
import codecs from '../../../../engine/formats/tiff/codecs.wasm.js';
import { roomFor } from '../../../../engine/formats/tiff/encode.js';

const { Math } = globalThis;

/** Bytes from even to very skewed, so that some codes would be longer than Deflate allows. */
function bytesOf(length: number, seed: number, skew: number) {
  const bytes = new Uint8Array(length);
  for (let i = 0, state = seed | 1; i < length; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    bytes[i] = skew === 0 ? state : 255 + Math.ceil(skew * Math.log((state >>> 0) / 2 ** 32));
  }
  return bytes;
}

const samples = fc.tuple(fc.integer({ min: 1, max: 200_000 }), fc.integer(), fc.constantFrom(0, 0.01, 1, 3, 10, 40));

describe('Deflate', () => {
  it('gives streams that zlib inflates, within the room asked for and near its size', () =>
    fc.assert(
      fc.property(samples, (sample) => {
        const bytes = bytesOf(...sample);
        using block = Block.from('uint8', bytes);
        using target = Block.of('uint8', roomFor(bytes.length, 'deflate'));
        const length = deflateInto(target, block);
        expect(inflateSync(target.bytes.subarray(0, length)).equals(bytes)).toBe(true);
        expect(length).toBeLessThan(Math.min(target.length, 1.1 * deflateSync(bytes).length + 200));
      }),
      { numRuns: 100 },
    ));
});

describe('LZW', () => {
  const roundTrip = (bytes: Uint8Array) => {
    using block = Block.from('uint8', bytes);
    using coded = Block.of('uint8', roomFor(bytes.length, 'lzw'));
    using decoded = Block.of('uint8', bytes.length + 50);
    using table = Block.of('uint32', 16384);
    const length = codecs().encodeLzw(coded.address, block.address, block.length, table.address);
    expect(length).toBeLessThan(coded.length);
    const made = codecs().decodeLzw(decoded.address, decoded.length, coded.address, length, table.address);
    expect(Buffer.from(decoded.bytes.subarray(0, made)).equals(bytes)).toBe(true);
  };

  it('decodes what it coded', () => fc.assert(fc.property(samples, (sample) => roundTrip(bytesOf(...sample)))));

  it('ends cleanly where the codes grow and where the table fills', () => {
    for (const start of [245, 760, 1800, 3900]) for (let i = 0; i < 80; i++) roundTrip(bytesOf(start + i, 5, 0));
  });
});
