import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { byteSize } from '../../../engine/data/description.js';
import { type DType, DTYPES, isFloat, rangeOf } from '../../../engine/data/dtype.js';
import { ScopeflowError } from '../../../engine/errors.js';
import type { WriteOptions } from '../../../engine/formats/format.js';
import { imageIn, openFile, readImage } from '../../../engine/formats/read.js';
import { Random } from '../../../engine/math/random.js';
import { filesBelow, folderWith, ROOT } from '../../support/folders.js';
import { pixelsOf, withWork } from '../../support/graphs.js';
import { image, largestError } from '../../support/images.js';
import { noise } from '../../support/seeded.js';
import { ramp, saved } from '../../support/stored.js';

const upTo = (max: number) => fc.integer({ min: 1, max });
const tiled = (...compressions: WriteOptions['compression'][]) => ({
  compression: fc.constantFrom('auto' as const, ...compressions),
  tile: fc.option(fc.integer({ min: 5, max: 24 }), { nil: undefined }),
});

const WRITTEN: [name: string, dtypes: readonly DType[], longest: number, options: object][] = [
  ['a.png', ['uint8', 'uint16'], 1, {}],
  ['a.nii', DTYPES, 3, {}],
  ['a.nii.gz', DTYPES, 3, {}],
  ['a.h5', DTYPES, 3, tiled('deflate')],
  ['a.xml', ['uint16'], 3, { ...tiled('deflate'), pyramid: upTo(3) }],
  ['a.zarr', DTYPES, 2, { ...tiled('none', 'deflate', 'zstd'), pyramid: upTo(3), ngff: fc.constantFrom(0.4, 0.5) }],
];

describe('what is written reads back the same, whole and in part', () => {
  it.each(WRITTEN)('%s', async (name, dtypes, longest, options) => {
    const shapes = fc.record({ t: upTo(longest), c: upTo(4), z: upTo(longest), y: upTo(20), x: upTo(20) });
    const property = fc.asyncProperty(
      shapes,
      fc.constantFrom(...dtypes),
      fc.record(options),
      fc.nat(),
      async (shape, dtype, chosen, seed) => {
        const count = Object.values(shape).reduce((all, length) => all * length);
        const values = noise(count, seed, ...(isFloat(dtype) ? [-1e9, 1e9] : rangeOf(dtype)));
        if (isFloat(dtype)) values[seed % count] = NaN;
        const pixelSize = { x: 0.65, y: 0.325, z: seed % 2 ? 2 : null };
        const original = image(shape, dtype, values, { pixelSize, rows: 1 + (seed % 9) });
        const back = await readImage(await saved(original, name, chosen));
        expect(back.description).toMatchObject({
          shape: { ...shape },
          dtype,
          ...(name === 'a.png' ? {} : { pixelSize }),
        });
        expect(await pixelsOf(back)).toEqual(await pixelsOf(original));
        const [t, c, z, y, x] = [shape.t, shape.c, shape.z, shape.y, shape.x].map((length) => seed % length);
        const region = { t, c, z, y, x, height: 1 + (seed % (shape.y - y)), width: 1 + (seed % (shape.x - x)) };
        using part = await withWork((work) => back.read(region, work));
        using wanted = await withWork((work) => original.read(region, work));
        expect([...part.data]).toEqual([...wanted.data]);
      },
    );
    await fc.assert(property, { numRuns: 12 });
  });

  it('a.jpg, nearly', async () => {
    const property = fc.asyncProperty(fc.constantFrom(1, 3), upTo(20), upTo(20), async (c, y, x) => {
      const original = image({ c, y, x }, 'uint8', noise(c * y * x, x, 0, 256), { rows: 3 });
      const back = await readImage(await saved(original, 'a.jpg', { quality: 100 }));
      expect(back.description.shape).toEqual(original.description.shape);
      expect(largestError(await pixelsOf(back), await pixelsOf(original))).toBeLessThanOrEqual(5);
    });
    await fc.assert(property, { numRuns: 8 });
  });
});

function mutated(bytes: Buffer, random: Random): Buffer {
  const below = (limit: number) => Math.floor(random.between(0, limit));
  const copy = Buffer.from(bytes);
  if (below(6) === 0) return copy.subarray(0, below(copy.length));
  const isText = /^[{<]/.test(copy.toString('latin1', 0, 1));
  if (isText && below(4) > 0) {
    const values = [...copy.toString().matchAll(/[\w.-]+|"[^"]*"|\[[^[\]]*\]/g)];
    const { index, 0: old } = values[below(values.length)];
    const others = ['0', '-1', '3', '1e99', '0.5', '999999999', 'null', '[]', '{}', '""', '[null]', '"constructor"'];
    return Buffer.from(
      copy.toString().slice(0, index) + others[below(others.length)] + copy.toString().slice(index + old.length),
    );
  }
  for (let count = 1 + below(4); count > 0; count--)
    copy[below(below(2) ? copy.length : Math.min(copy.length, 128))] = [0, 255, 127, below(256)][below(4)];
  return copy;
}

async function readAll(path: string) {
  const file = await openFile(path);
  for (const [series, { levels }] of file.series.entries()) {
    const read = await imageIn(file, { series, level: levels - 1 });
    // A store may rightly be vast and empty.
    if (byteSize(read.description) < 2e4) await pixelsOf(read);
  }
}

describe('a damaged file gives a result or a clean error', () => {
  const rounds = Number(process.env.SCOPEFLOW_MUTATIONS ?? 25);
  const plane = image({ c: 3, y: 12, x: 20 }, 'uint8', ramp(720, 11), { metadata: { a: 'b' } });
  const deep = image({ z: 2, y: 12, x: 20 }, 'uint16', ramp(480, 11));
  const fixture = (name: string) => async () => {
    const path = join(folderWith(), 'fixture');
    cpSync(join(ROOT, 'test/fixtures', name), path, { recursive: true });
    return path;
  };

  it.each([
    ['PNG', () => saved(plane, 'a.png')],
    ['interlaced PNG', fixture('pictures/adam7.png')],
    ['JPEG', () => saved(plane, 'a.jpg')],
    ['NIfTI', () => saved(deep, 'a.nii')],
    ['gzipped NIfTI', () => saved(deep, 'a.nii.gz')],
    ['NPZ', fixture('arrays/two.npz')],
    ['HDF5', fixture('hdf5/sli.h5')],
    ['BigDataViewer', () => saved(deep, 'a.xml', { compression: 'deflate' })],
    ['OME-Zarr 0.4', () => saved(deep, 'a.zarr')],
    ['OME-Zarr 0.5', () => saved(deep, 'a.zarr', { ngff: 0.5, compression: 'zstd' })],
    ['shards', fixture('zarr/shards.ome.zarr')],
  ])(
    '%s',
    async (_, make) => {
      const path = await make();
      const files = filesBelow(dirname(path)).map((name) => join(dirname(path), name));
      const random = new Random(1);
      let refused = 0;
      for (let round = 0; round < rounds; round++) {
        const file = files[round % files.length];
        const whole = readFileSync(file);
        writeFileSync(file, mutated(whole, random));
        await readAll(path).catch((error) => {
          if (!(error instanceof ScopeflowError)) throw error;
          refused++;
        });
        writeFileSync(file, whole);
      }
      expect(refused).toBeGreaterThan(0);
      await readAll(path);
    },
    2400 * rounds,
  );
});
