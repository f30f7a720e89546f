import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from '@jest/globals';
import { DTYPES } from '../../../engine/data/dtype.js';
import { openFile, seriesNames } from '../../../engine/formats/read.js';
import { folderWith } from '../../support/folders.js';
import { image } from '../../support/images.js';
import { altered, loaded, ramp, saved } from '../../support/stored.js';
import { describeWithPython } from '../../support/suites.js';

const stack = image({ z: 4, y: 5, x: 6 }, 'uint16', ramp(120));

it('reads an HDF5 file within another file', async () => {
  const bytes = readFileSync(await saved(stack, 'a.h5'));
  const folder = folderWith({ 'a.bin': Buffer.concat([Buffer.alloc(77, 1), bytes, Buffer.alloc(9)]) });
  expect((await loaded(join(folder, 'a.bin'), { offset: 77, size: bytes.length })).pixels).toEqual(ramp(120));
});

it('refuses an HDF5 file that is cut, or has a damaged chunk', async () => {
  const path = altered(await saved(stack, 'a.h5', { compression: 'deflate' }), (bytes) => bytes.fill(7, 100, 110));
  await expect(loaded(path)).rejects.toThrow('corrupt');
  await expect(loaded(altered(path, (bytes) => bytes.subarray(0, -9)))).rejects.toThrow('truncated');
});

describeWithPython('HDF5 and h5py', ['h5py'], (python) => {
  const folder = folderWith({ 'set/notes.txt': '' });
  const path = join(folder, 'set', 'a.h5');
  beforeAll(() => {
    python(
      `import sys, os, h5py, numpy as np
os.chdir(sys.argv[1]); a = np.arange(120).reshape(4, 5, 6)
for name in 'part.h5', 'gone.h5', '../up.h5':
    with h5py.File(name, 'w') as f: f['data'] = a.astype('u1')
with h5py.File('a.h5', 'w', libver='latest', userblock_size=512) as f:
    f.create_dataset('run10', data=a.astype('>i8'), chunks=(3, 2, 4), compression='gzip', shuffle=True, fletcher32=True)
    f['run2/half'] = a.astype('f2'); f['run2/loop'] = f; f['A'] = a % 2 == 1
    f['Image'] = a.astype('f4'); f['Image'].attrs['element_size_um'] = np.float32([0, .65, .325])
    f['B'] = h5py.SoftLink('/Image'); f['line'] = np.arange(3); f['complex'] = a * 1j; f['text'] = 'x'
    f.create_dataset('x_lzf', data=a, compression='lzf'); f['x_linked'] = h5py.ExternalLink('part.h5', '/data')
    f['up'] = h5py.ExternalLink('../up.h5', '/data')
    for name in 'part', 'gone':
        layout = h5py.VirtualLayout(a.shape, 'u1'); layout[:] = h5py.VirtualSource(name + '.h5', 'data', a.shape)
        f.create_virtual_dataset('y_' + name, layout)`,
      join(folder, 'set'),
    );
    rmSync(join(folder, 'set', 'gone.h5'));
  });

  it('lists /Image first, then each other image once, in natural order', async () => {
    expect(seriesNames(await openFile(path)).join(' ')).toBe(
      '/Image /A /run2/half /run10 /x_linked /x_lzf /y_gone /y_part',
    );
    await expect(loaded(path, { dataset: 'run2' })).rejects.toThrow(/no dataset "run2".*\/run2\/half/);
  });

  it('reads every kind of number, through links too', async () => {
    expect(await loaded(path, { dataset: 'B' })).toMatchObject({
      pixels: ramp(120),
      pixelSize: { x: 0.325, y: 0.65, z: null },
    });
    expect(await loaded(path, { dataset: 'A' })).toMatchObject({ pixels: ramp(120, 2), dtype: 'uint8' });
    for (const dataset of ['run10', '/run2/half', 'x_linked', 'y_part'])
      expect((await loaded(path, { dataset })).pixels).toEqual(ramp(120));
  });

  it.each([
    ['complex', 'unsupported'],
    ['x_lzf', 'unsupported: HDF5 filter 32000 (lzf)'],
    ['up', 'outside'],
    ['y_gone', '"gone.h5" of its set is missing'],
  ])('refuses %s', (dataset, words) => expect(loaded(path, { dataset })).rejects.toThrow(words));

  it('writes what h5py reads and can add to', async () => {
    const shape = { c: 2, z: 3, y: 57, x: 61 };
    const pixels = ramp(2 * 3 * 57 * 61, 127);
    // Tiles of 2 give an index of three levels.
    const settings = [{}, { tile: 2 }, { compression: 'deflate' }, { compression: 'deflate', tile: 16 }] as const;
    const known = { pixelSize: { x: 0.5, y: 0.25, z: null } };
    const paths = await Promise.all(
      DTYPES.map((dtype, i) => saved(image(shape, dtype, pixels, known), 'a.h5', settings[i % 4])),
    );
    const seen = python(
      `import sys, json, h5py, numpy as np
def see(path):
    with h5py.File(path, 'r+') as f: f['more/data'] = [1]; f['Image'].attrs['note'] = 'x'
    f = h5py.File(path); d = f['Image']; a = np.arange(d.size).reshape(2, 3, 57, 61) % 127
    return [str(d.dtype), bool((d[:] == a).all() and d[1, 2, -1, -1] == a[1, 2, -1, -1]), d == f['pyramid/00'], d.attrs['element_size_um'].tolist(), d.compression]
print(json.dumps([see(p) for p in sys.argv[1:]]))`,
      ...paths,
    );
    expect(seen).toEqual(DTYPES.map((dtype, i) => [dtype, true, true, [0, 0.25, 0.5], i % 4 < 2 ? null : 'gzip']));
  });
});
