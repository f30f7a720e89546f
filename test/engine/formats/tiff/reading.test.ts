import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from '@jest/globals';
import { AXES, channelNames } from '../../../../engine/data/description.js';
import { ARRAY_OF } from '../../../../engine/data/dtype.js';
import { openFile, readImage, type ReadOptions } from '../../../../engine/formats/read.js';
import { folderWith, ROOT } from '../../../support/folders.js';
import { pixelsOf, withWork } from '../../../support/graphs.js';
import { largestError, tabulate } from '../../../support/images.js';
import { describeIf, describeWithPython } from '../../../support/suites.js';
import { type HandPage, handTiff } from '../../../support/tiff.js';

const hasLibtiff = !spawnSync('tiffcp').error;
const SHAPE = { c: 3, z: 2, y: 37, x: 45 };
const TYPES = ['uint8', 'int16', 'uint32', 'int64', 'float16', 'float32', 'float64'];
const wanted = tabulate(SHAPE, ({ c, z, y, x }) => (x * y + 7 * c + 31 * z) % 251);

describeWithPython('TIFF that tifffile wrote', ['tifffile'], (python) => {
  const folder = folderWith();
  const file = (name: string) => join(folder, `${name}.tif`);
  beforeAll(() => {
    python(
      `
import sys, os, numpy as np, tifffile
os.chdir(sys.argv[1])
z, y, x, c = np.indices((2, 37, 45, 3))
a = (x * y + 7 * c + 31 * z) % 251
planar = np.moveaxis(a, 3, 1)
for t in ${JSON.stringify(TYPES)}:
    rgb = dict(photometric='rgb', metadata=None)
    tifffile.imwrite(f'{t}-strips.tif', a.astype(t), rowsperstrip=5, **rgb)
    tifffile.imwrite(f'{t}-planar.tif', planar.astype(t), planarconfig='separate', byteorder='>', bigtiff=True, **rgb)
    tifffile.imwrite(f'{t}-tiles.tif', a.astype(t), tile=(16, 32), byteorder='>', compression='zlib', predictor=t in ('uint8', 'int16', 'uint32'), **rgb)
grey = planar.astype('uint8')
tifffile.imwrite('imagej.tif', grey, imagej=True, resolution=(4, 2), metadata=dict(axes='ZCYX', unit='nm', spacing=300, finterval=2, tunit='min'))
tifffile.imwrite('one-directory.tif', grey, imagej=True, truncate=True, metadata=dict(axes='ZCYX'))
tifffile.imwrite('shaped.tif', grey, photometric='minisblack', metadata=dict(axes='ZCYX'))
tifffile.imwrite('last.tif', a.astype('uint8'), photometric='minisblack', metadata=dict(axes='ZYXC'))
tifffile.imwrite('ome.tif', grey, ome=True, photometric='minisblack', metadata=dict(axes='ZCYX'))
tifffile.imwrite('ome-rgb.tif', a.astype('uint8'), ome=True, photometric='rgb', metadata=dict(axes='ZYXS'))
tifffile.imwrite('smooth.tif', np.stack([3 * x, 4 * y, 200 - x - y], -1)[0, :, :, 0].astype('uint8'), photometric='rgb')
y, x, c = np.indices((300, 200, 90))
tifffile.imwrite('spectra.tif', (x + y + c).astype('uint16'), photometric='minisblack', planarconfig='contig', metadata=None)
y, x = np.indices((600, 2500))
tifffile.imwrite('wide.tif', (x + 3 * y).astype('uint16'), tile=(256, 256), compression='zlib')
tifffile.imwrite('wide-plain.tif', (x + 3 * y).astype('uint16'))`,
      folder,
    );
  });

  it.each(TYPES)('reads %s in strips, planes and tiles, in either byte order', async (type) => {
    for (const layout of ['strips', 'planar', 'tiles']) {
      const image = await readImage(file(`${type}-${layout}`));
      expect(channelNames(image.description)).toEqual(['red', 'green', 'blue']);
      expect(largestError(await pixelsOf(image), wanted)).toBe(0);
    }
  });

  it.each(['imagej', 'one-directory', 'shaped', 'last', 'ome', 'ome-rgb'])('finds the axes of %s', async (name) => {
    const image = await readImage(file(name));
    expect(image.description.shape).toEqual({ t: 1, ...SHAPE });
    expect(largestError(await pixelsOf(image), wanted)).toBe(0);
  });

  it("converts ImageJ's units", async () => {
    const { description } = await readImage(file('imagej'));
    expect(description).toMatchObject({ pixelSize: { x: 0.00025, y: 0.0005, z: 0.3 }, timeStep: 120 });
  });

  it.each(['wide', 'wide-plain'])('reads a region across the tiles or rows of %s', async (name) => {
    const image = await readImage(file(name));
    using block = await withWork((work) =>
      image.read({ t: 0, c: 0, z: 0, y: 250, x: 2000, height: 300, width: 99 }, work),
    );
    expect(
      largestError(
        block.data,
        tabulate({ y: 300, x: 99 }, ({ y, x }) => 2000 + x + 3 * (250 + y)),
      ),
    ).toBe(0);
  });

  it('reads one of many interleaved samples, band by band', async () => {
    const image = await readImage(file('spectra'));
    expect(image.reading.rows).toBeLessThan(300);
    using block = await withWork((work) => image.read({ t: 0, c: 77, z: 0, y: 0, x: 9, height: 300, width: 5 }, work));
    expect([...block.data]).toEqual(tabulate({ y: 300, x: 5 }, ({ y, x }) => 9 + x + y + 77));
  });

  describeIf(hasLibtiff, 'libtiff-tools', 'and libtiff compressed', () => {
    const copy = (name: string, flags: string) => {
      execFileSync('tiffcp', [...flags.split(' '), file(name), file('copy')], { stdio: 'pipe' });
      return readImage(file('copy'));
    };

    it.each([
      ['uint8', '-c lzw -f lsb2msb'],
      ['uint8', '-c packbits -p separate -r 4'],
      ['int16', '-c lzw:2 -B'],
      ['uint32', '-c zstd:2 -t -w 16 -l 16'],
      ['float32', '-c zip:3'],
      ['float16', '-c lzw:3 -8'],
      ['float64', '-c none -t -w 32 -l 16'],
    ])('reads %s with %s', async (type, flags) => {
      expect(largestError(await pixelsOf(await copy(`${type}-strips`, flags)), wanted)).toBe(0);
    });

    it.each(['-c jpeg:100 -r 16', '-c jpeg:r:100 -t -w 32 -l 32'])('reads RGB from %s', async (flags) => {
      const original = await pixelsOf(await readImage(file('smooth')));
      expect(largestError(await pixelsOf(await copy('smooth', flags)), original)).toBeLessThan(7);
    });
  });
});

describe('TIFF put together by hand', () => {
  const pathOf = (...pages: HandPage[]) => join(folderWith({ 'a.tif': handTiff(...pages) }), 'a.tif');
  const read = async (pages: HandPage[], options?: ReadOptions) => pixelsOf(await readImage(pathOf(...pages), options));

  it('unpacks bits, high bit first, with each row starting on a byte', async () => {
    expect(await read([{ data: [0xab, 0xc0, 0x12, 0x30], tags: { 256: 1, 257: 2, 258: 12 } }])).toEqual([0xabc, 0x123]);
    expect(await read([{ data: [0xf7], tags: { 256: 2, 258: 4, 339: 2 } }])).toEqual([-1, 7]);
  });

  it('passes over the PackBits code that does nothing', async () => {
    expect(await read([{ data: [128, 254, 9, 1, 4, 5], tags: { 256: 5, 259: 32773 } }])).toEqual([9, 9, 9, 4, 5]);
  });

  it('reads a strip with neither offset nor length as zeros', async () => {
    expect(await read([{ data: [1, 2], tags: { 273: 0, 279: 0 } }])).toEqual([0, 0]);
  });

  it('makes a series of each size, and levels of reduced pages', async () => {
    const pages = [{ data: [1, 2, 3, 4] }, { data: [5, 6], tags: { 254: 1 } }, { data: [7] }, { data: [8] }];
    expect((await openFile(pathOf(...pages))).series.map(({ levels }) => levels)).toEqual([2, 1]);
    expect(await read(pages, { level: 1 })).toEqual([5, 6]);
    expect(await read(pages, { series: 1 })).toEqual([7, 8]);
    await expect(read(pages, { series: 2 })).rejects.toThrow('no series 2; the series are 0 "a", 1 "a"');
  });

  it("warns of ImageJ's counts when they do not fit the pages", async () => {
    const warnings: string[] = [];
    const path = pathOf({ data: [1], tags: { 270: 'ImageJ=1\nimages=4\nchannels=2\nslices=2' } }, { data: [2] });
    const { description } = await readImage(path, {}, (line) => warnings.push(line));
    expect(description.shape).toMatchObject({ c: 1, z: 2 });
    expect(warnings).toEqual([expect.stringMatching(/a\.tif: its ImageJ description does not fit its 2 pages/)]);
  });

  it('opens a file that lies within another', async () => {
    const inner = handTiff({ data: [3, 4] });
    const path = join(folderWith({ a: Buffer.concat([Buffer.alloc(5), inner, Buffer.alloc(9)]) }), 'a');
    expect(await pixelsOf(await readImage(path, { offset: 5, size: inner.length }))).toEqual([3, 4]);
    await expect(readImage(path, { offset: 5, size: inner.length - 1 })).rejects.toThrow('truncated');
  });
});

describe('files of other programs', () => {
  // The hashes are of the arrays that the files were made from.
  it.each([
    [
      'plain.lsm',
      [2, 3, 3, 19, 23],
      '0371be14cdff691d',
      {
        pixelSize: { x: 0.21, z: 1.3 },
        timeStep: 12.5,
        channels: [{ name: 'Ch1-T1' }, { name: 'ChS2' }, { name: 'T PMT' }],
      },
    ],
    ['lzw.lsm', [2, 3, 3, 19, 23], 'eb2866aa1f1d3a27', { dtype: 'uint8' }],
    ['z-stack.stk', [1, 1, 4, 19, 23], 'f2562e83120d5bb6', { pixelSize: { x: 0.16, z: 0.75 }, timeStep: null }],
    ['film.stk', [4, 1, 1, 19, 23], '61228c5768f9325e', { timeStep: 0.25 }],
    ['two.ome.tif', [3, 2, 1, 7, 9], '2e75d483043fd686', { position: { x: 10.5, y: -3 } }],
    [
      '2003.ome',
      [2, 2, 3, 5, 7],
      'cfc7155eb679be7b',
      { timeStep: 4, channels: [{ name: 'phase' }, { emission: 528 }] },
    ],
    ['2008.ome.xml', [2, 2, 3, 5, 7], 'cfc7155eb679be7b', { timeStep: 3, position: { x: 5, y: 6, z: -1 } }],
  ])('reads %s', async (name, shape, hash, known) => {
    const image = await readImage(join(ROOT, 'test/fixtures/formats', name));
    const { description } = image;
    expect(AXES.map((axis) => description.shape[axis])).toEqual(shape);
    expect(description).toMatchObject(known);
    const samples = ARRAY_OF[description.dtype].from(await pixelsOf(image));
    expect(createHash('sha256').update(samples).digest('hex').slice(0, 16)).toBe(hash);
  });
});
