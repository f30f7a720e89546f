import { copyFileSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from '@jest/globals';
import { readImage } from '../../../engine/formats/read.js';
import { scopeflow } from '../../support/cli.js';
import { folderWith } from '../../support/folders.js';
import { pixelsOf, runNode } from '../../support/graphs.js';
import { image, tabulate } from '../../support/images.js';

const SHAPE = { z: 12, y: 5, x: 6 };
const USUAL = [
  'dir_1',
  'dir_2',
  'dir_3',
  'high_prominence_peaks',
  'inclination_sign',
  'low_prominence_peaks',
  'peakdistance',
  'peakprominence',
  'peakwidth',
];

/** The top row is dark. Below it, two opposite peaks move on by one angle from column to column. */
const light = ({ z, y, x }) => (z % 6 === x ? (y === 0 ? 5 : 100 + y) : 1);
const DIRECTIONS = tabulate({ y: 5, x: 6 }, ({ x }) => (180 - 30 * x) % 180);

let folder;
const save = (path, picture) =>
  runNode('image.write', { image: picture }, { path: join(folder, path) }, { outputs: [] });
const slix = (words) => scopeflow(folder, 'slix', ...words.split(' '));
const listed = (name) =>
  readdirSync(join(folder, name))
    .filter((file) => !file.startsWith('.'))
    .sort();

async function opened(path) {
  const file = await readImage(join(folder, path));
  return { ...file.description, pixels: await pixelsOf(file) };
}

beforeAll(async () => {
  folder = folderWith({ 'broken.tif': 'not a picture' });
  for (const name of ['a.tif', 'b.nii.gz', 'c.h5']) await save(name, image(SHAPE, 'uint16', light));
  await save(
    'film.ome.tif',
    image({ ...SHAPE, z: 1, t: 12 }, 'uint16', (at) => light({ ...at, z: at.t })),
  );
  await save(
    'wide.tif',
    image(SHAPE, 'uint32', (at) => 2 ** 30 + light(at)),
  );
  await save(
    'flat.tif',
    image({ y: 5, x: 6 }, 'uint8', () => 1),
  );
  for (let z = 0; z < 12; z++)
    await save(
      `set/d_p${z}_raw.png`,
      image({ y: 5, x: 6 }, 'uint8', (at) => light({ ...at, z })),
    );
  writeFileSync(join(folder, 'set', 'notes_p1.txt'), '');
});

describe('scopeflow slix', () => {
  it("writes SLIX's usual maps, the same from every format, and goes on after bad inputs", async () => {
    copyFileSync(join(folder, 'a.tif'), join(folder, 'e${x}{y}.tif'));
    const { status, stderr } = slix(
      '-i broken.tif a.tif missing.tif flat.tif b.nii.gz c.h5 set film.ome.tif e${x}{y}.tif -o all --no_centroids',
    );
    expect(status).toBe(1);
    expect(stderr).toMatch(/broken.tif: [^]*missing.tif: .*no such file[^]*flat.tif: .*3 angles[^]*6 of 9 stacks done/);
    const stems = ['a', 'b.nii', 'c', 'd_raw', 'film.ome', 'e${x}{y}'];
    expect(listed('all')).toEqual(
      [...stems.flatMap((stem) => USUAL.map((name) => `${stem}_${name}.tiff`)), 'd_raw_Stack.tiff'].sort(),
    );
    for (const stem of stems)
      expect(await opened(`all/${stem}_dir_1.tiff`)).toMatchObject({ dtype: 'float32', pixels: DIRECTIONS });
    expect(await opened('all/a_high_prominence_peaks.tiff')).toMatchObject({
      dtype: 'uint16',
      pixels: new Array(30).fill(2),
    });
    expect(await opened('all/d_raw_Stack.tiff')).toMatchObject({ dtype: 'uint8', pixels: tabulate(SHAPE, light) });
  });

  it('writes only what is asked for, masked, with details and in the types of SLIX', async () => {
    const flags = '--peaks --unit_vectors --optional --with_mask --detailed --correctdir -90 --output_type h5';
    expect(slix(`-i a.tif -o some ${flags}`)).toMatchObject({ status: 0, stderr: '' });
    const types = {
      uint8: ['background_mask', 'all_peaks_detailed', 'high_prominence_peaks_detailed'],
      uint16: ['high_prominence_peaks', 'low_prominence_peaks', 'max', 'min'],
      float32: ['avg', 'dir', 'centroid_correction'],
    };
    const vectors = [1, 2, 3].flatMap((k) => [...'XYZ'].map((axis) => `a_dir_${k}_Unit${axis}.nii`));
    expect(listed('some')).toEqual(
      [
        ...Object.values(types)
          .flat()
          .map((name) => `a_${name}.h5`),
        ...vectors,
      ].sort(),
    );
    for (const [dtype, names] of Object.entries(types))
      for (const name of names) expect([name, (await opened(`some/a_${name}.h5`)).dtype]).toEqual([name, dtype]);
    expect((await opened('some/a_background_mask.h5')).pixels).toEqual(
      tabulate({ y: 5, x: 6 }, ({ y }) => Number(y === 0)),
    );
    expect((await opened('some/a_all_peaks_detailed.h5')).pixels).toEqual(
      tabulate(SHAPE, (at) => Number(light(at) > 100)),
    );
    const { pixels } = await opened('some/a_dir_1_UnitY.nii');
    expect([pixels[0], pixels[6]]).toEqual([0, expect.closeTo(1, 5)]);
  });

  it('saves the stack after the steps of SLIX 2, and names the maps after them', async () => {
    expect(slix('-i a.tif -o steps --thinout 4 --smoothing fourier 1 --peakwidth').status).toBe(0);
    const stem = 'a_thinout_4_fourier_1.0_0.025';
    expect(listed('steps')).toEqual(['a_thinout_4.tiff', `${stem}.tiff`, `${stem}_peakwidth.tiff`]);
    expect(await opened(`steps/${stem}.tiff`)).toMatchObject({ dtype: 'float32', shape: { z: 12, y: 2, x: 2 } });
  });

  it('keeps the size and the names with the flags of SLIX 1', async () => {
    expect(
      slix('-i a.tif -o old -r 4 --with_smoothing --peakdistance --detailed --optional --num_procs 1').status,
    ).toBe(0);
    expect(await opened('old/a_max.tiff')).toMatchObject({ dtype: 'float32', shape: { y: 5, x: 6 } });
    expect((await opened('old/a_peakdistance_detailed.tiff')).shape).toMatchObject(SHAPE);
  });

  it('keeps every digit of a 32-bit maximum', async () => {
    expect(slix('-i wide.tif -o wide --peaks --optional').status).toBe(0);
    const pixels = tabulate({ y: 5, x: 6 }, (at) => 2 ** 30 + light({ ...at, z: at.x }));
    expect(await opened('wide/wide_max.tiff')).toMatchObject({ dtype: 'uint32', pixels });
  });

  it.each([
    ['--roisize 2 --thinout 2', /--thinout.*cannot be used with.*--roisize/],
    ['--mask_threshold 5', /without --with_mask/],
    ['--smoothing furier', /did you mean "fourier"/],
    ['--smoothing savgol 8', /^error: --smoothing: window must be odd/],
    ['-i other/a.tif', /would both write/],
  ])('refuses %s before it writes anything', (flags, message) => {
    mkdirSync(join(folder, 'other'), { recursive: true });
    copyFileSync(join(folder, 'a.tif'), join(folder, 'other', 'a.tif'));
    expect(slix(`-i a.tif -o refused ${flags}`)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
    expect(listed('.')).not.toContain('refused');
  });
});

describe('the graph sli-maps', () => {
  it('saves the maps and their pictures', async () => {
    expect(scopeflow(folder, 'run', 'sli-maps', '--set', 'input=a.tif', '--set', 'out=graph').status).toBe(0);
    expect(listed('graph')).toEqual(['a_fom.png', 'a_fom_legend.png', 'a_maps.ome.tif', 'a_vectors.png']);
    const maps = await opened('graph/a_maps.ome.tif');
    const first = 30 * maps.channels.findIndex(({ name }) => name === 'dir_1');
    expect(maps.pixels.slice(first + 1, first + 6)).toEqual(DIRECTIONS.slice(1, 6).map((d) => expect.closeTo(d, 0)));
    expect((await opened('graph/a_fom.png')).shape).toMatchObject({ c: 3, y: 10, x: 12 });
  });
});
