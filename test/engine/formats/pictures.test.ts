import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from '@jest/globals';
import { decode } from 'fast-png';
import { chunk, headerChunk, SIGNATURE } from '../../../engine/formats/png/chunks.js';
import { encodePng } from '../../../engine/formats/png/encode.js';
import { readImage } from '../../../engine/formats/read.js';
import { folderWith } from '../../support/folders.js';
import { pixelsOf, withWork } from '../../support/graphs.js';
import { image, largestError, tabulate } from '../../support/images.js';
import { noise } from '../../support/seeded.js';
import { altered, loaded, saved } from '../../support/stored.js';
import { describeWithPython } from '../../support/suites.js';

const speckled = (c: number, dtype: 'uint8' | 'uint16' = 'uint8') =>
  image({ c, y: 37, x: 45 }, dtype, noise(c * 37 * 45, c, 0, dtype === 'uint8' ? 256 : 65536), { rows: 16 });
const smooth = (c: number) => image({ c, y: 37, x: 45 }, 'uint8', (at) => 40 * at.c + at.y + 2 * at.x);

function pngOf(width: number, height: number, rows: Uint8Array) {
  const chunks = [
    headerChunk({ width, height, channels: 1, depth: 8 }),
    chunk('IDAT', deflateSync(rows)),
    chunk('IEND'),
  ];
  return join(folderWith({ 'a.png': Buffer.concat([SIGNATURE, ...chunks]) }), 'a.png');
}

describe('PNG', () => {
  it('reads any part of a picture that is too large to decode whole', async () => {
    const [height, width] = [5000, 5000];
    const rows = Buffer.alloc(height * (width + 1), 1);
    for (let y = 0; y < height; y++) rows.set(y === 0 ? [1, 0] : [2], y * (width + 1));
    const picture = await readImage(pngOf(width, height, rows));
    for (const [y, x] of [
      [4000, 7],
      [10, 4990],
      [4998, 0],
      [2500, 300],
    ]) {
      using block = await withWork((work) => picture.read({ t: 0, c: 0, z: 0, y, x, height: 2, width: 3 }, work));
      expect([...block.data]).toEqual(tabulate({ y: 2, x: 3 }, (at) => (y + at.y + x + at.x) % 256));
    }
  });

  it.each([3, 4])('encodes the %d samples of a figure as fast-png decodes them', (channels) => {
    const samples = Uint8Array.from(noise(channels * 90 * 70, channels, 0, 256));
    const { data, ...header } = decode(encodePng(samples, 90, 70), { checkCrc: true });
    expect(header).toMatchObject({ width: 90, height: 70, channels });
    expect(largestError(data, samples)).toBe(0);
  });

  it('names the file whose chunk is longer than itself', async () => {
    const path = altered(pngOf(4, 4, Buffer.alloc(20)), (bytes) => bytes.writeUInt32BE(999, 33));
    await expect(loaded(path)).rejects.toThrow('a.png: the file is truncated');
  });

  it('refuses pixels that do not match the header', async () => {
    await expect(loaded(pngOf(4, 4, Buffer.alloc(19)))).rejects.toThrow(/corrupt.*fewer/);
    await expect(loaded(pngOf(4, 4, Buffer.alloc(2e7)))).rejects.toThrow(/corrupt.*more/);
    await expect(loaded(pngOf(2000, 2000, Buffer.alloc(19)))).rejects.toThrow(/corrupt.*cannot hold/);
    await expect(readImage(pngOf(1e5, 1e5, Buffer.alloc(19)))).rejects.toThrow('too large');
  });
});

describe.each(['a.png', 'a.jpg'])('%s', (name) => {
  it('is refused when cut, unless zeros are asked for', async () => {
    const path = altered(await saved(speckled(1), name), (bytes) => bytes.subarray(0, 900));
    await expect(loaded(path)).rejects.toThrow(/truncated.*incomplete/);
    expect((await loaded(path, { incomplete: 'fill' })).pixels).toEqual(Array(37 * 45).fill(0));
  });

  it('is refused when pixels are lost from its middle', async () => {
    const path = altered(await saved(speckled(1), name), (b) => Buffer.concat([b.subarray(0, 600), b.subarray(900)]));
    await expect(loaded(path)).rejects.toThrow(/corrupt|truncated/);
  });

  it('says what it cannot hold, and which node helps', async () => {
    await expect(saved(image({ z: 2 }, 'uint8', [1, 2]), name)).rejects.toThrow(/one plane.*image\.select/);
    await expect(saved(speckled(5), name)).rejects.toThrow(/channels.*image\.select/);
    await expect(saved(image({}, 'float32', [1]), name)).rejects.toThrow(/float32.*image\.convert/);
  });
});

describeWithPython('pictures and Pillow', ['PIL', 'numpy'], (python) => {
  const pillow = (...paths: string[]) =>
    python(
      `import sys, json, numpy as np; from PIL import Image
print(json.dumps([np.moveaxis(np.atleast_3d(Image.open(p)), 2, 0).ravel().astype(int).tolist() for p in sys.argv[1:]]))`,
      ...paths,
    ) as number[][];
  const folder = folderWith();
  const names = ['1.png', '2.png', '4.png', 'LA.png', 'RGB.png', 'I.png', 'L.jpg', 'half.jpg', 'progressive.jpg'];
  beforeAll(() => {
    python(
      `import sys, os, numpy as np; from PIL import Image
os.chdir(sys.argv[1]); r = np.random.default_rng(0)
a = (r.integers(0, 9, (37, 45, 3)).cumsum(0).cumsum(1) // 9).astype('u1')
for bits in 1, 2, 4:
    p = Image.fromarray(a[..., 0] % 2**bits, 'P'); p.putpalette(range(3 * 2**bits)); p.save(f'{bits}.png', bits=bits)
Image.fromarray(a[..., :2].copy()).save('LA.png'); Image.fromarray(a).save('RGB.png', optimize=True)
Image.fromarray(a[..., 0].astype('u2') * 251).save('I.png'); Image.fromarray(a[..., 0]).save('L.jpg')
Image.fromarray(a).save('half.jpg', subsampling=2); Image.fromarray(a).save('progressive.jpg', progressive=True)
Image.fromarray(a).convert('CMYK').save('cmyk.jpg')`,
      folder,
    );
  });

  it('reads exactly what Pillow does', async () => {
    const paths = names.map((name) => join(folder, name));
    for (const [index, wanted] of pillow(...paths).entries())
      expect([names[index], (await loaded(paths[index])).pixels]).toEqual([names[index], wanted]);
    await expect(loaded(join(folder, 'cmyk.jpg'))).rejects.toThrow('unsupported');
  });

  it('writes what Pillow reads', async () => {
    const lossless = [speckled(1), speckled(2), speckled(3), speckled(4), speckled(1, 'uint16')];
    const paths = await Promise.all([
      ...lossless.map((each) => saved(each, 'a.png')),
      ...[1, 3].map((c) => saved(smooth(c), 'a.jpg', { quality: 95 })),
    ]);
    const seen = pillow(...paths);
    for (const [index, each] of [...lossless, smooth(1), smooth(3)].entries())
      expect(largestError(seen[index], await pixelsOf(each))).toBeLessThanOrEqual(index < lossless.length ? 0 : 3);
  });
});
