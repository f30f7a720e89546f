import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { readImage } from '../../../../engine/formats/read.js';
import { toMicrometres, toSeconds } from '../../../../engine/formats/units.js';
import { picked } from '../../../../engine/pixels/rearrange.js';
import { ROOT } from '../../../support/folders.js';
import { pixelsOf, runNode } from '../../../support/graphs.js';
import { image } from '../../../support/images.js';
import { saved } from '../../../support/tiff.js';

const EQUIPPED = join(ROOT, 'test/fixtures/formats/equipped.ome.xml');

describe('OME metadata', () => {
  it('is read in its units, without what the schema forbids', async () => {
    const read = await readImage(EQUIPPED);
    expect(await pixelsOf(read)).toEqual([1, 2, 7, 8, 3, 4, 9, 10, 5, 6, 11, 12]);
    const { acquisition, channels, metadata } = read.description;
    expect(read.description).toMatchObject({
      pixelSize: { x: 0.108, y: null },
      timeStep: 2.5,
      position: { x: -1250, y: 40, z: null },
      channels: [{ name: 'a<b & "c"', excitation: 488, exposure: 0.02, times: [[0], [1], [5]] }, { name: '610' }],
      acquisition: { experimenter: { UserName: 'operator' }, plate: { Name: 'screen & co' }, well: { Column: '4' } },
    });
    expect(metadata).toEqual({ '=stain': " Zoë's <mix> ", empty: '' });
    expect(acquisition?.objective?.properties).toEqual({ LensNA: '1.4', NominalMagnification: '63', Immersion: 'Oil' });
    expect(channels[0].detector?.settings).toEqual({ Gain: '2' });
    expect(channels[0].lightSource).toMatchObject({ kind: 'Laser', properties: { Power: '20', Wavelength: '488' } });
  });

  it.each(['a.ome.tif', 'a.ome.xml'])('is all there again in %s', async (name) => {
    const read = await readImage(EQUIPPED);
    expect((await readImage(await saved(read, name))).description).toEqual(read.description);
  });

  it('follows the channels and time points that are picked', async () => {
    const some = picked(await readImage(EQUIPPED), { t: [2, 0, 1], c: [1, 0] });
    expect((await readImage(await saved(some, 'a.tif'))).description).toMatchObject({
      timeStep: null,
      channels: [{ emission: 610 }, { times: [[5], [0], [1]], detector: { properties: { Model: 'Camera 1' } } }],
    });
  });

  it.each([
    ['uint8', 'mask'],
    ['uint32', 'labels'],
    ['uint32', 'intensity'],
  ] as const)('says that %s is %s, and which way Z runs', async (dtype, kind) => {
    const path = await saved(image({ z: 2, x: 1 }, dtype, [0, 1], { kind, zDirection: -1 }), 'a.tif');
    const { description } = await readImage(path);
    expect([description.kind, description.zDirection, description.metadata]).toEqual([kind, -1, {}]);
  });

  it("keeps users' text as it is", () => {
    const unit = fc.oneof(
      fc.string({ unit: 'grapheme', maxLength: 2 }),
      fc.constantFrom('<>', '&amp;', ']]>', '"', '\r\n', '\t'),
    );
    const text = fc.string({ unit }).map((letters) => `${letters}.`);
    return fc.assert(
      fc.asyncProperty(text, fc.dictionary(text, text, { noNullPrototype: true }), async (name, metadata) => {
        const path = await saved(image({ x: 1 }, 'uint8', [1], { channels: [{ name }], metadata }), 'a.tif');
        expect((await readImage(path)).description).toMatchObject({ channels: [{ name }], metadata });
      }),
    );
  });

  it('is given as tables', async () => {
    const { table, channels, planes, fields } = await runNode('image.metadata', {}, { path: EQUIPPED });
    expect(table).toMatchObject({ name: ['field <1>'], format: ['ome-xml'], size_t: [3], pixel_y_um: [NaN] });
    expect(channels).toMatchObject({ c: [0, 1], excitation_nm: [488, NaN], fluor: ['', ''] });
    expect(planes).toMatchObject({ t: [0, 1, 2], time_s: [0, 1, 5], x_um: [-1250, NaN, NaN] });
    expect(fields.value[fields.key.indexOf('Instrument[0]/Objective[1]@LensNA')]).toBe('1.4');
    expect(fields.key.filter((key) => /Plane|BinData/.test(String(key)))).toEqual([]);
  });
});

describe('units', () => {
  it('knows lengths and times as programs spell them, and nothing else', () => {
    const lengths = [
      'µm',
      'μm',
      'um',
      'Microns',
      'micrometer',
      'nm',
      'mm',
      'm',
      'Å',
      'inch',
      'pixel',
      'reference frame',
      '',
    ];
    expect(lengths.map((unit) => toMicrometres(2, unit))).toEqual([
      2,
      2,
      2,
      2,
      2,
      0.002,
      2000,
      2e6,
      2e-4,
      50800,
      null,
      null,
      null,
    ]);
    const times = ['s', 'sec', 'ms', 'msec', 'millisecond', 'min', 'hr', 'frames'];
    expect(times.map((unit) => toSeconds(2, unit))).toEqual([2, 2, 0.002, 0.002, 0.002, 120, 7200, null]);
  });
});
