import { createHash } from 'node:crypto';
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { describe, expect, it } from '@jest/globals';
import * as zarrita from 'zarrita';
import { DTYPES } from '../../../engine/data/dtype.js';
import { openFile, seriesNames } from '../../../engine/formats/read.js';
import { folderWith, ROOT } from '../../support/folders.js';
import { run } from '../../support/graphs.js';
import { image } from '../../support/images.js';
import { altered, loaded, ramp, saved } from '../../support/stored.js';
import { describeWithPython } from '../../support/suites.js';

const shape = { t: 2, c: 2, z: 3, y: 19, x: 23 };
const pixels = ramp(2 * 2 * 3 * 19 * 23, 127);
const known = {
  pixelSize: { x: 0.5, y: 0.25, z: null },
  timeStep: 1.5,
  position: { x: -10, y: null, z: 7 },
  zDirection: -1 as const,
  channels: [
    {
      name: 'a<b & "c"',
      emission: 520,
      times: [
        [0, 1, 2],
        [3, NaN, 5],
      ],
    },
    {},
  ],
  metadata: { operator: 'Zoë', ['__proto__']: 'text' },
  acquisition: { name: 'well A1', objective: { kind: 'Objective', properties: { LensNA: '1.4' } } },
};
const COMPRESSIONS = ['auto', 'none', 'deflate', 'zstd'] as const;
const flat = image({ y: 19, x: 23 }, 'uint16', ramp(437));

const ARRAY = { zarr_format: 2, shape: [2, 2], chunks: [2, 2], dtype: '|u1', compressor: null, fill_value: 7 };
const IMAGE = { multiscales: [{ datasets: [{ path: '0' }] }] };

/** A store of JSON documents and chunks. */
function store(files: Record<string, object | string>) {
  const content = (each: object | string) =>
    typeof each === 'string' || ArrayBuffer.isView(each) ? (each as string) : JSON.stringify(each);
  return folderWith(Object.fromEntries(Object.entries(files).map(([name, each]) => [name, content(each)])));
}

const imageAt = (path: string) => ({ [`${path}/.zattrs`]: IMAGE, [`${path}/0/.zarray`]: ARRAY });

describe('OME-Zarr', () => {
  it.each([0.4, 0.5] as const)('keeps the whole description in version %s', async (ngff) => {
    const path = await saved(image(shape, 'uint16', pixels, known), 'a.zarr', { ngff, pyramid: 2 });
    const { pixels: back, warnings, ...description } = await loaded(path);
    expect(description).toEqual({ ...known, shape, dtype: 'uint16', kind: 'intensity' });
    expect([back, warnings]).toEqual([pixels, []]);
    expect(await loaded(path, { level: 1 })).toMatchObject({ pixelSize: { x: 1, y: 0.5 }, position: { x: -9.75 } });
  });

  it('never averages labels', async () => {
    const path = await saved(image({ y: 2, x: 3 }, 'uint32', [1, 9, 4, 9, 9, 9], { kind: 'labels' }), 'a.zarr', {
      pyramid: 2,
    });
    expect(await loaded(path, { level: 1 })).toMatchObject({ kind: 'labels', pixels: [1, 4] });
  });

  it('writes version 0.5 as zarrita reads it', async () => {
    for (const [index, dtype] of DTYPES.entries()) {
      const path = await saved(image(shape, dtype, pixels), 'a.zarr', {
        ngff: 0.5,
        tile: 16,
        compression: COMPRESSIONS[index % 4],
      });
      const get = async (key: string) =>
        existsSync(join(path, key)) ? new Uint8Array(readFileSync(join(path, key))) : undefined;
      const array = await zarrita.open.v3(zarrita.root({ get }).resolve('0'), { kind: 'array' });
      expect([array.dtype, array.shape]).toEqual([dtype, [2, 2, 3, 19, 23]]);
      expect(Array.from((await zarrita.get(array)).data as Uint8Array)).toEqual(pixels);
    }
  });

  it('reads shards, and checks their index', async () => {
    const path = join(folderWith(), 'a.zarr');
    cpSync(join(ROOT, 'test/fixtures/zarr/shards.ome.zarr'), path, { recursive: true });
    const { pixels: samples } = await loaded(path);
    expect(createHash('sha256').update(Uint16Array.from(samples)).digest('hex')).toBe(
      '1fd32beb4336fb031972196dbf31cf5fbcc0f0a9ee5b0ec7136c1112dcda8d65',
    );
    altered(join(path, '0/c/0/0/0'), (bytes) => bytes[bytes.length - 20]++);
    await expect(loaded(path)).rejects.toThrow(/corrupt.*index/);
  });

  it('reads transposed, big-endian chunks of Zarr 3 under the names of their dimensions', async () => {
    const array = {
      node_type: 'array',
      shape: [2, 1, 3],
      data_type: 'int16',
      chunk_grid: { name: 'regular', configuration: { chunk_shape: [2, 1, 3] } },
      chunk_key_encoding: { name: 'default', configuration: { separator: '.' } },
      codecs: [
        { name: 'transpose', configuration: { order: [2, 0, 1] } },
        { name: 'bytes', configuration: { endian: 'big' } },
      ],
      dimension_names: ['c', 'y', 'x'],
    };
    const path = store({ 'zarr.json': array, 'c.0.0.0': Buffer.from(Int16Array.of(0, 3, 1, 4, 2, 5).buffer).swap16() });
    expect(await loaded(path)).toMatchObject({ shape: { c: 2, z: 1 }, pixels: ramp(6) });
  });

  it('finds chunks in folders that an early file does not announce', async () => {
    expect((await loaded(store({ '.zarray': ARRAY, '0/0': Buffer.of(1, 2, 3, 4) }))).pixels).toEqual([1, 2, 3, 4]);
    expect((await loaded(store({ '.zarray': ARRAY }))).pixels).toEqual([7, 7, 7, 7]);
  });

  it('lists the fields of a plate, the series of a conversion and the images of a group', async () => {
    const names = async (path: string) => seriesNames(await openFile(path));
    const plate = {
      name: 'P',
      rows: [{ name: 'A' }, { name: 'B' }],
      columns: [{ name: '1' }],
      wells: [{ path: 'B/1' }, { path: 'A/1' }],
    };
    const well = { well: { images: [{ path: '0' }] } };
    const path = store({
      '.zattrs': { plate },
      'A/1/.zattrs': well,
      'B/1/.zattrs': well,
      ...imageAt('A/1/0'),
      ...imageAt('B/1/0'),
    });
    expect(await names(path)).toEqual(['B/1/0', 'A/1/0']);
    expect((await loaded(path)).acquisition).toEqual({ plate: { Name: 'P' }, well: { Row: '1', Column: '0' } });
    rmSync(join(path, 'A'), { recursive: true });
    await expect(openFile(path)).rejects.toThrow('well "A/1" is missing');
    expect(
      await names(store({ '.zattrs': { 'bioformats2raw.layout': 3 }, ...imageAt('0'), ...imageAt('1') })),
    ).toHaveLength(2);
    const group = store({ '.zgroup': {}, ...imageAt('s10'), 's2/.zarray': ARRAY });
    expect(await names(group)).toEqual(['s2', 's10']);
    await expect(loaded(group, { dataset: 'other' })).rejects.toThrow('no dataset "other"; the datasets are s2, s10');
  });

  it.each([
    ['outside', { '.zattrs': { multiscales: [{ datasets: [{ path: '../other' }] }] } }],
    ['missing', { '.zattrs': IMAGE }],
    ['corrupt', { '.zattrs': '{"multiscales": [' }],
    ['corrupt', { '.zarray': ARRAY, '0.0': Buffer.of(1, 2, 3) }],
    ['corrupt', { '.zarray': { ...ARRAY, compressor: { id: 'zlib' } }, '0.0': deflateSync(Buffer.alloc(5e7)) }],
    ['too large', { '.zarray': { ...ARRAY, chunks: [1e5, 1e5] } }],
    ['too large', { '.zarray': { ...ARRAY, shape: [1e9, 2, 2], chunks: [1, 2, 2] } }],
    ['unsupported: the Zarr codec lzma', { '.zarray': { ...ARRAY, compressor: { id: 'lzma' } } }],
  ])('says %s', (words, files) => expect(loaded(store(files))).rejects.toThrow(words));

  it.each(COMPRESSIONS)('refuses a cut chunk, and names it (%s)', async (compression) => {
    const path = await saved(flat, 'a.zarr', { compression });
    altered(join(path, '0/0/0/0/0/0'), (bytes) => bytes.subarray(0, -9));
    await expect(loaded(path)).rejects.toThrow(/0.0.0.0.0.0: the file is corrupt/);
  });

  it('has another fingerprint once a chunk has changed', async () => {
    const folder = store({ 'a.zarr/.zarray': ARRAY, 'a.zarr/0/0': Buffer.of(1, 2, 3, 4) });
    const nodes = {
      a: { type: 'image.read', with: { path: 'a.zarr' } },
      save: { type: 'image.write', in: { image: 'a' }, with: { path: 'a.npy' } },
    };
    const fingerprint = async () => {
      await run({ nodes }, { folder });
      return JSON.parse(readFileSync(join(folder, '.scopeflow/a.npy.json'), 'utf8')).fingerprint;
    };
    const before = await fingerprint();
    expect(await fingerprint()).toBe(before);
    writeFileSync(join(folder, 'a.zarr/0/0'), Buffer.of(4, 3, 2, 1));
    expect(await fingerprint()).not.toBe(before);
  });
});

describeWithPython('OME-Zarr and zarr-python', ['zarr'], (python) => {
  it('writes version 0.4 as zarr reads it', async () => {
    const lengths = { y: 400, x: 401 };
    const settings = [...DTYPES.map(() => 'auto' as const), ...COMPRESSIONS];
    const paths = await Promise.all(
      settings.map((compression, i) =>
        saved(image(lengths, DTYPES[i % 8], ramp(400 * 401, 127), { pixelSize: known.pixelSize }), 'a.zarr', {
          compression,
          pyramid: 2,
          tile: i % 2 ? 256 : undefined,
        }),
      ),
    );
    const seen = python(
      `import sys, json, zarr, numpy as np
def see(path):
    g = zarr.open(path, 'r'); a = np.arange(400 * 401).reshape(400, 401) % 127; mean = a[:, :400].reshape(200, 2, 200, 2).mean((1, 3))
    return [str(g[0].dtype), bool((g[0][0, 0, 0] == a).all()), bool(abs(g[1][0, 0, 0, :, :200] - mean).max() <= .5), g.attrs['multiscales'][0]['datasets'][1]['coordinateTransformations'][0]['scale']]
print(json.dumps([see(p) for p in sys.argv[1:]]))`,
      ...paths,
    );
    expect(seen).toEqual(settings.map((_, i) => [DTYPES[i % 8], true, true, [1, 1, 1, 0.5, 1]]));
  });

  it('reads each compressor, shuffle, type and order that zarr writes', async () => {
    const folder = folderWith();
    const names = python(
      `import sys, json, zarr, itertools, numcodecs as n, numpy as np
i = np.arange(3 * 100 * 130); a = np.where(i % 9000 < 3000, i % 9000 * (i % 9000) // 7 % 127, i // 50 % 127).reshape(3, 100, 130); g = zarr.open(sys.argv[1], 'w')
blosc = [n.Blosc(c, 9, s, blocksize=b) for c in ('blosclz', 'lz4', 'lz4hc', 'zlib', 'zstd') for s, b in ((0, 0), (1, 0), (2, 0), (1, 3000), (2, 4096))]
types = itertools.cycle(['u1', '<u2', '>f4', '<i8', '>i2', '<f2', '<u4'])
for k, codec in enumerate(blosc + [n.Blosc(clevel=0), n.Zstd(), n.GZip(), n.Zlib(), n.LZ4(), None]):
    g.array(f'a{k}', a.astype(next(types)), chunks=[(2, 96, 128), (3, 77, 99)][k % 2], order='CCF'[k % 3], compressor=codec, dimension_separator='./'[k % 2])
g.array('shuffled', a.astype('u2'), compressor=n.Zlib(), filters=[n.Shuffle(2)])
print(json.dumps(list(g)))`,
      folder,
    ) as string[];
    const wanted = ramp(39000).map(
      (i) => (i % 9000 < 3000 ? Math.floor((i % 9000) ** 2 / 7) : Math.floor(i / 50)) % 127,
    );
    expect(names).toHaveLength(32);
    for (const dataset of names)
      expect([dataset, (await loaded(folder, { dataset })).pixels.join() === wanted.join()]).toEqual([dataset, true]);
  });
});
