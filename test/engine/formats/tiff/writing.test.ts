import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { describe as describeImage } from '../../../../engine/data/description.js';
import { DTYPES, toSample } from '../../../../engine/data/dtype.js';
import { planeByPlane } from '../../../../engine/data/image.js';
import { readImage } from '../../../../engine/formats/read.js';
import { pixelsOf } from '../../../support/graphs.js';
import { image, largestError, type Pixel, tabulate } from '../../../support/images.js';
import { describeIf, describeWithPython } from '../../../support/suites.js';
import { saved } from '../../../support/tiff.js';

const noise: Pixel = ({ t, c, z, y, x }) =>
  (Math.imul(x * 73 + y * 9973 + z * 31 + c * 7 + t, 0x9e3779b1 + x * y) >>> 21) + y;
const CALIBRATION = { pixelSize: { x: 0.108, y: 0.2, z: 1.5 }, timeStep: 0.25 };

describe('what is written reads back', () => {
  const length = (max: number) => fc.integer({ min: 1, max });
  const shapes = fc.record({ t: length(2), c: length(3), z: length(2), y: length(70), x: length(70) });
  const step = fc.option(fc.double({ min: 1e-3, max: 1e4, noNaN: true }));

  it('as OME-TIFF, with any type, compression, tiling and number of levels', () => {
    const options = fc.record({
      compression: fc.constantFrom('none', 'deflate', 'lzw', 'zstd'),
      tile: fc.constantFrom(undefined, 16, 48),
      pyramid: length(3),
      bigtiff: fc.boolean(),
    });
    return fc.assert(
      fc.asyncProperty(shapes, fc.constantFrom(...DTYPES), options, async (shape, dtype, chosen) => {
        const pixels = tabulate(shape, (at) => toSample(noise(at) - 900.5, dtype));
        const path = await saved(image(shape, dtype, pixels, { rows: 7 }), 'a.ome.tif', chosen);
        const read = await readImage(path);
        expect(read.description).toMatchObject({ shape, dtype });
        expect(largestError(await pixelsOf(read), pixels)).toBe(0);
        const { description } = await readImage(path, { level: chosen.pyramid - 1 });
        expect(description.shape.x).toBe(Math.ceil(shape.x / 2 ** (chosen.pyramid - 1)));
      }),
    );
  });

  it.each([
    ['a.tif', { imagej: true }],
    ['a.ome.xml', {}],
    ['a.ome.xml', { compression: 'deflate' }],
  ] as const)('as %s with %j, calibration included', (name, options) =>
    fc.assert(
      fc.asyncProperty(shapes, step, step, step, async (shape, x, z, timeStep) => {
        const source = image(shape, 'uint16', noise, { pixelSize: { x, y: x, z }, timeStep, rows: 9 });
        const read = await readImage(await saved(source, name, options));
        const size = x === null ? null : expect.closeTo(x, 4);
        expect(read.description).toMatchObject({ shape, pixelSize: { x: size, y: size, z }, timeStep });
        expect(largestError(await pixelsOf(read), tabulate(shape, noise))).toBe(0);
      }),
      { numRuns: 15 },
    ),
  );

  it.each(['a.npy', 'a.raw'])('as %s', (name) =>
    fc.assert(
      fc.asyncProperty(shapes, fc.constantFrom(...DTYPES), async (shape, dtype) => {
        const source = image(shape, dtype, (at) => noise(at) % 100, { rows: 9 });
        const layout = name === 'a.raw' ? { dtype, shape: Object.values(source.description.shape) } : {};
        const read = await readImage(await saved(source, name), layout);
        expect(read.description).toMatchObject({ shape, dtype });
        expect(largestError(await pixelsOf(read), await pixelsOf(source))).toBe(0);
      }),
      { numRuns: 15 },
    ),
  );

  it('as the same bytes whatever the number of threads', async () => {
    const source = image({ z: 2, y: 700, x: 600 }, 'uint16', noise, { rows: 256 });
    const options = { compression: 'deflate', pyramid: 3, tile: 256 } as const;
    const [one, three] = [await saved(source, 'a.tif', options, 1), await saved(source, 'a.tif', options, 3)];
    expect(readFileSync(one).equals(readFileSync(three))).toBe(true);
  });
});

describe('what cannot be written', () => {
  const small = image({ x: 2 }, 'int32', [1, 2]);
  const description = describeImage({ shape: { z: 600, y: 2048, x: 2048 }, dtype: 'uint16' });
  const huge = { description, reading: planeByPlane(description.shape), read: () => Promise.reject(new Error('read')) };

  it.each([
    [small, 'a.tif', { tile: 20 }, 'multiple of 16'],
    [small, 'a.tif', { imagej: true }, /not int32.*image\.convert/],
    [small, 'a.tif', { imagej: true, compression: 'lzw' }, 'leave compression out'],
    [small, 'a.npy', { compression: 'lzw' }, 'NPY has no lzw compression'],
    [small, 'a.ome.xml', { pyramid: 2 }, 'cannot hold a pyramid'],
    [small, 'a.xyz', {}, /".xyz".*\.ome\.tif/],
    [huge, 'a.tif', { bigtiff: false }, 'set bigtiff to true'],
    [huge, 'a.ome.xml', {}, 'too large'],
  ] as const)('is refused before any pixel is read (%#)', (source, name, options, words) =>
    expect(saved(source, name, options)).rejects.toThrow(words),
  );
});

describeWithPython('tifffile', ['tifffile'], (python) => {
  const shape = { t: 2, c: 3, z: 2, y: 130, x: 150 };
  const pixels = tabulate(shape, noise);
  const source = image(shape, 'uint16', pixels, CALIBRATION);
  const seenIn = (...paths: string[]) =>
    python(
      `
import sys, json, tifffile
def seen(path):
    with tifffile.TiffFile(path) as file:
        series = file.series[0]
        a = series.asarray().transpose([series.axes.index(axis) for axis in 'TCZYX'])
        pixels = file.ome_metadata and tifffile.xml2dict(file.ome_metadata)['OME']['Image']['Pixels']
        return dict(pixels=a.ravel().tolist(), levels=[level.shape[-2:] for level in series.levels], big=file.is_bigtiff,
            corner=series.levels[-1].asarray().ravel()[0].item(), imagej=file.imagej_metadata,
            resolution=file.pages[0].tags['XResolution'].value, size=pixels and pixels['PhysicalSizeX'])
print(json.dumps([seen(path) for path in sys.argv[1:]]))`,
      ...paths,
    ) as { pixels: number[] }[];

  it('sees the same pixels, levels and calibration', async () => {
    const seen = seenIn(
      await saved(source, 'a.ome.tif'),
      await saved(source, 'a.tif', { compression: 'deflate', bigtiff: true }),
      await saved(source, 'a.tif', { compression: 'deflate', pyramid: 2, tile: 80 }),
      await saved(source, 'a.tif', { imagej: true }),
    );
    for (const each of seen) expect(largestError(each.pixels, pixels)).toBe(0);
    const corner = toSample((pixels[0] + pixels[1] + pixels[150] + pixels[151]) / 4, 'uint16');
    expect(seen).toMatchObject([
      { size: 0.108, big: false, resolution: [2500000, 27] },
      { big: true },
      {
        levels: [
          [130, 150],
          [65, 75],
        ],
        corner,
      },
      { imagej: { unit: 'micron', spacing: 1.5, finterval: 0.25 }, resolution: [250, 27] },
    ]);
  });

  describeIf(!spawnSync('tiffcp').error, 'libtiff-tools', 'after libtiff has decoded them', () => {
    it.each([{ compression: 'lzw' }, { compression: 'zstd', tile: 64 }, { compression: 'deflate' }] as const)(
      'sees the same pixels with %j',
      async (options) => {
        const path = await saved(source, 'a.tif', options);
        expect(execFileSync('tiffcp', ['-c', 'none', path, `${path}.plain`], { encoding: 'utf8' })).toBe('');
        expect(largestError(seenIn(`${path}.plain`)[0].pixels, pixels)).toBe(0);
      },
    );
  });
});
