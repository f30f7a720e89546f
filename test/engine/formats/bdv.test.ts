import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { openFile } from '../../../engine/formats/read.js';
import { defineNode } from '../../../engine/node/define.js';
import { folderWith } from '../../support/folders.js';
import { run } from '../../support/graphs.js';
import { image, tabulate } from '../../support/images.js';
import { altered, loaded, ramp, saved } from '../../support/stored.js';
import { describeWithPython } from '../../support/suites.js';

const pixelSize = { x: 0.5, y: 0.5, z: 2 };
const film = image({ t: 3, c: 2, z: 2, y: 5, x: 6 }, 'uint16', ramp(360), { pixelSize });
const edited = async (from: string | RegExp, to: string) =>
  altered(await saved(film, 'a.xml'), (bytes) => bytes.toString().replace(from, to));

/** Two tiles in two channels from two sides, and at a second time point all but the last. */
async function scan() {
  const entries = ramp(15).map((n) => ({
    keys: {
      t: `${n >> 3}`,
      tile: `${(n >> 2) & 1}`,
      side: n & 2 ? 'right' : 'left',
      channel: n & 1 ? 'a<b & "c"' : '488',
    },
    name: `stack${n}`,
    files: [],
  }));
  const source = defineNode({
    type: 'test.scan',
    summary: '',
    outputs: { image: 'image' },
    list: async () => ({ keys: ['t', 'tile', 'side', 'channel'], entries }),
    run: (_, __, ___, { name, keys }) => ({
      image: image({ z: 2, y: 5, x: 6 }, 'uint16', () => 60000 + Number(name.slice(5)), {
        pixelSize,
        position: { x: -100 * Number(keys.tile), y: 40, z: 7 },
      }),
    }),
  });
  const folder = folderWith();
  const save = {
    type: 'image.write',
    in: { image: 'scan' },
    with: { path: 'scan.xml', pyramid: 2, compression: 'deflate' },
  };
  await run({ nodes: { scan: { type: 'test.scan' }, save } }, { folder, types: [source] });
  return join(folder, 'scan.xml');
}

describe('BigDataViewer', () => {
  it('holds many items, each tile and side a series at its position', async () => {
    const path = await scan();
    expect((await openFile(path)).series).toHaveLength(4);
    expect(await loaded(path, { series: 2, level: 1 })).toMatchObject({
      pixels: tabulate({ t: 2, c: 2, z: 2, y: 3, x: 3 }, ({ t, c }) => 60004 + 8 * t + c),
      channels: [{ name: '488' }, { name: 'a<b & "c"' }],
      pixelSize: { x: 1, y: 1, z: 2 },
      position: { x: -100, y: 40, z: 7 },
    });
    await expect(loaded(path, { series: 3 })).rejects.toThrow(/t00001\/s07 is missing.*incomplete/);
    expect((await loaded(path, { series: 3, incomplete: 'trim' })).shape.t).toBe(1);
  });

  it('opens from the HDF5 file, with or without the XML, and is one item of a folder', async () => {
    const path = await saved(film, 'a.xml');
    const hdf5 = path.replace(/xml$/, 'h5');
    expect(await loaded(hdf5)).toMatchObject({ pixels: ramp(360), pixelSize });
    const read = { type: 'image.read', with: { path: join(path, '..') } };
    expect((await run({ nodes: { read }, outputs: { image: 'read' } })).items.done).toBe(1);
    rmSync(path);
    expect(await loaded(hdf5, { series: 1 })).toMatchObject({ shape: { t: 3, c: 1 }, pixelSize: { x: null } });
  });

  it('names a damaged XML when the HDF5 file is opened', async () => {
    const path = await edited('</ViewSetups>', '');
    await expect(loaded(path.replace(/xml$/, 'h5'))).rejects.toThrow(/a\.xml: the file is/);
  });

  it('takes the time points of a pattern', async () => {
    const path = await edited(
      /<Timepoints.*<\/Timepoints>/s,
      '<Timepoints type="pattern"><integerpattern>0-2:2</integerpattern></Timepoints>',
    );
    expect((await loaded(path)).pixels).toEqual(ramp(360).filter((i) => i < 120 || i >= 240));
  });

  it.each([
    ['>a.h5', '>../a.h5', 'outside'],
    ['>a.h5', '>b.h5', '"b.h5" of its set is missing'],
    ['<last>2', '<last>3', 't00003/s00/0/cells is missing'],
    ['<last>2', '<last>999999999', 'too large'],
    ['<SpimData', '<!DOCTYPE a [<!ENTITY b "c">]><SpimData', 'DOCTYPE'],
  ])('refuses %s changed to %s', async (from, to, words) =>
    expect(loaded(await edited(from, to))).rejects.toThrow(words),
  );

  it('widens uint8, and refuses other types', async () => {
    expect(await loaded(await saved(image({ x: 2 }, 'uint8', [1, 255]), 'a.xml'))).toMatchObject({
      dtype: 'uint16',
      pixels: [1, 255],
    });
    await expect(saved(image({}, 'float32', [1]), 'a.xml')).rejects.toThrow(/float32.*image\.convert/);
  });
});

describeWithPython('BigDataViewer and h5py', ['h5py'], (python) => {
  it('lays the files out as BigStitcher expects', async () => {
    const seen = python(
      `import sys, json, h5py, xml.etree.ElementTree as E
x = E.parse(sys.argv[1]); f = h5py.File(sys.argv[1][:-3] + 'h5'); d = f['t00001/s05/0/cells']
print(json.dumps([str(d.dtype), d.shape, d[:].view('u2').max().item(), f['s05/resolutions'][:].tolist(), f['s05/subdivisions'][0].tolist() == list(d.chunks[::-1]),
  {e.tag: e.text for e in x.findall('.//ViewSetup')[5].find('attributes')}, [e.text for e in x.findall('.//ViewRegistration')[5].iter('affine')]]))`,
      await scan(),
    );
    const attributes = { illumination: '0', channel: '1', tile: '1', angle: '0' };
    const affines = ['1 0 0 -200 0 1 0 80 0 0 1 14', '1 0 0 0 0 1 0 0 0 0 4 0'];
    expect(seen).toEqual([
      'int16',
      [2, 5, 6],
      60013,
      [
        [1, 1, 1],
        [2, 2, 1],
      ],
      true,
      attributes,
      affines,
    ]);
  });
});
