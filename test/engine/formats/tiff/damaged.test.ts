import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { byteSize } from '../../../../engine/data/description.js';
import { ScopeflowError } from '../../../../engine/errors.js';
import { readImage, type ReadOptions } from '../../../../engine/formats/read.js';
import { folderWith, ROOT } from '../../../support/folders.js';
import { pixelsOf } from '../../../support/graphs.js';
import { image } from '../../../support/images.js';
import { handOme, handTiff, saved } from '../../../support/tiff.js';

const read = async (bytes: Uint8Array | string, options?: ReadOptions) =>
  pixelsOf(await readImage(join(folderWith({ 'bad.tif': bytes }), 'bad.tif'), options));

const LENGTHS = 'DimensionOrder="XYZCT" SizeX="2" SizeZ="1" SizeC="1"';
const described = (xml: string) => handTiff({ data: [1, 2], tags: { 270: xml } });

describe('a damaged file', () => {
  const looped = handTiff({ data: [1] });
  looped.writeUInt32LE(8, looped.length - 5);
  const bomb = deflateSync(Buffer.alloc(2e7));

  it.each<[string, Uint8Array | string, RegExp]>([
    ['empty', '', /not a recognised.*empty/],
    ['text', 'a,b\n1,2', /not a recognised.*TIFF.*dtype and shape/],
    ['only a header', 'II*\0\x08\0\0\0', /truncated/],
    ['a loop', looped, /corrupt.*loop/],
    ['a vast plane', handTiff({ data: [1], tags: { 256: 1e5, 257: 1e5 } }), /too large.*2 GiB/],
    ['too many planes', described(handOme(`${LENGTHS} SizeT="99999999"`, '<TiffData/>')), /too large/],
    ['a short strip', handTiff({ data: [1, 2], tags: { 256: 3 } }), /corrupt/],
    ['a compression bomb', handTiff({ data: bomb, tags: { 256: 9, 259: 8 } }), /corrupt/],
    ['of another compression', handTiff({ data: [1], tags: { 259: 34712 } }), /unsupported.*34712/],
    ['complex', handTiff({ data: [0, 0, 0, 0], tags: { 256: 1, 258: 32, 339: 6 } }), /unsupported.*complex/],
    [
      'at odds with its XML',
      described(handOme(`${LENGTHS.replace('2', '3')} SizeT="1"`, '<TiffData/>')),
      /corrupt.*1 × 3/,
    ],
    ['short of a page', described(handOme(`${LENGTHS} SizeT="2"`, '<TiffData/>')), /t=1.*missing.*incomplete/],
    ['of broken XML', described('<OME><Image></OME>'), /corrupt/],
    ['with entities', '<!DOCTYPE OME [<!ENTITY a "b">]><OME>&a;</OME>', /DOCTYPE/],
    ['CZI', 'ZISRAWFILE\0\0', /Zeiss CZI.*bfconvert/],
    ['ND2', Uint8Array.of(0xda, 0xce, 0xbe, 0x0a, 0), /Nikon ND2/],
    ['LIF', Uint8Array.of(0x70, 0, 0, 0, 1, 2, 0, 0, 0x2a), /Leica LIF/],
  ])('that is %s is refused by name', async (_, bytes, words) => {
    await expect(read(bytes)).rejects.toThrow(new RegExp(`bad\\.tif: .*${words.source}`));
  });

  const source = image({ t: 3, c: 2, y: 4, x: 5 }, 'uint16', ({ t, c, x }) => 1 + 100 * t + 10 * c + x);

  it.each([{}, { compression: 'lzw' }, { imagej: true }] as const)(
    'is refused wherever it is cut, and gives its whole planes if asked (%j)',
    async (options) => {
      const [whole, pixels] = [readFileSync(await saved(source, 'a.tif', options)), await pixelsOf(source)];
      const kept = new Set<number>();
      for (let size = 4; size < whole.length; size += 13) {
        const cut = whole.subarray(0, size);
        await expect(read(cut)).rejects.toThrow('truncated');
        const trimmed = await read(cut, { incomplete: 'trim' }).catch(() => []);
        expect(trimmed).toEqual(pixels.slice(0, trimmed.length));
        kept.add(trimmed.length / 40);
        if (trimmed.length === 0) continue;
        const filled = await read(cut, { incomplete: 'fill' });
        const planes = filled.filter(Boolean).length;
        expect([filled, planes % 20]).toEqual([pixels.map((value, index) => (index < planes ? value : 0)), 0]);
      }
      expect([...kept].slice(0, 3)).toEqual([0, 1, 2]);
    },
  );

  it('gives pixels or a refusal after random changes, never a fault', async () => {
    const fixtures = join(ROOT, 'test/fixtures/formats');
    const paths = [
      ...readdirSync(fixtures)
        .filter((name) => /\.(lsm|stk|tif|ome|ome\.xml)$/.test(name))
        .map((name) => join(fixtures, name)),
      await saved(source, 'a.npy'),
      await saved(source, 'a.tif', { imagej: true }),
      await saved(source, 'a.tif', { compression: 'deflate', bigtiff: true }),
      await saved(source, 'a.tif', { compression: 'zstd' }),
      await saved(source, 'a.tif', { compression: 'lzw', pyramid: 2, tile: 16 }),
    ];
    const originals = paths.map((path) => readFileSync(path));
    const path = join(folderWith(), 'changed');
    const changes = fc.array(fc.tuple(fc.nat(2 ** 20), fc.boolean(), fc.oneof(fc.nat(255), fc.nat(5))), {
      minLength: 1,
      maxLength: 6,
    });
    const outcomes = new Set<string>();
    await fc.assert(
      fc.asyncProperty(
        fc.nat(originals.length - 1),
        changes,
        fc.constantFrom('error', 'trim', 'fill'),
        async (which, edits, incomplete) => {
          const bytes = Buffer.from(originals[which]);
          for (const [at, isEarly, value] of edits)
            bytes[at % Math.min(bytes.length, isEarly ? 300 : Infinity)] = value;
          writeFileSync(path, bytes);
          try {
            const opened = await readImage(path, { incomplete });
            if (byteSize(opened.description) < 1e6) await pixelsOf(opened);
            outcomes.add('read');
          } catch (error) {
            if (!(error instanceof ScopeflowError)) throw error;
            outcomes.add('refused');
          }
        },
      ),
      { numRuns: 400 },
    );
    expect(outcomes.size).toBe(2);
  });
});
