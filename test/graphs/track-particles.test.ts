import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { filesBelow, folderWith, ROOT } from '../support/folders.js';
import { run } from '../support/graphs.js';
import { walks, writeFilm } from '../support/particles.js';

const folder = folderWith();
const PLOTS = ['Diffusion', 'Exponent', 'Moves', 'Spots', 'Tracks'];
const CALIBRATED = { pixelSize: { x: 0.2, y: 0.2, z: 0.2 }, timeStep: 0.05 };
/** In µm²/s, and the steps in pixels that it gives. */
const DIFFUSION = 0.4;
const STEP = Math.sqrt(2 * DIFFUSION * 0.05) / 0.2;

const track = (input, set = {}) =>
  run(readFileSync(join(ROOT, 'graphs/track-particles.yaml'), 'utf8'), {
    folder,
    set: {
      input: join(folder, input),
      out: join(folder, `out-${input}`),
      ...Object.fromEntries(PLOTS.map((plot) => [`plot${plot}.width`, 64])),
      ...set,
    },
  });
const saved = async (path) =>
  (await run({ nodes: { table: { type: 'table.read', with: { path } } }, outputs: { table: 'table' } }, { folder }))
    .outputs.table[0].value;

describe('the track-particles graph', () => {
  it('recovers the diffusion coefficient across a blank frame', async () => {
    const frames = walks(30, 60, [200, 200], STEP).with(20, []);
    await writeFilm(folder, 'beads.ome.tif', frames, [200, 200], CALIBRATED);
    const { warnings } = await track('beads.ome.tif');
    const found = await saved('out-beads.ome.tif/diffusion.csv');
    expect(found).toMatchObject({ unit: ['µm²/s'], dimensions: [2], fitted: [1] });
    expect(Math.abs(found.diffusion[0] / DIFFUSION - 1)).toBeLessThan(0.1);
    expect(Math.abs(found.diffusion[0] - DIFFUSION)).toBeLessThan(3 * found.diffusion_std[0]);
    expect(Math.abs((await saved('out-beads.ome.tif/exponent.csv')).exponent[0] - 1)).toBeLessThan(0.1);
    expect(filesBelow(join(folder, 'out-beads.ome.tif/plots')).filter((file) => !file.startsWith('.'))).toEqual(
      PLOTS.map((plot) => `beads-${plot.toLowerCase()}.png`),
    );
    expect(warnings).toEqual([]);
  }, 120_000);

  it('follows one particle through stacks, in the units that are given', async () => {
    const frames = [0, 1, 2, 3, 4, 5].map((t) => [[5 + t, 12, 12]]);
    await writeFilm(folder, 'one.ome.tif', frames, [16, 24, 24]);
    await track('one.ome.tif', { pixelSize: 0.1, pixelSizeZ: 0.5, timeStep: 2 });
    const { lag, msd } = await saved('out-one.ome.tif/msd.csv');
    expect(lag).toEqual([2, 4, 6, 8, 10]);
    expect(msd.map((square) => Math.sqrt(square))).toEqual(
      [0.5, 1, 1.5, 2, 2.5].map((move) => expect.closeTo(move, 1)),
    );
    expect(await saved('out-one.ome.tif/diffusion.csv')).toMatchObject({
      dimensions: [3],
      tracks: [1],
      diffusion_std: [NaN],
    });
  }, 120_000);

  it('counts a frame that the file lacks', async () => {
    const taken = [0, 1, 2, 4, 5, 6];
    const known = { ...CALIBRATED, channels: [{ times: taken.map((t) => [0.05 * t]) }] };
    await writeFilm(
      folder,
      'gap.ome.tif',
      taken.map((t) => [[16, 10 + t]]),
      [32, 32],
      known,
    );
    const { warnings } = await track('gap.ome.tif');
    const { lag, msd } = await saved('out-gap.ome.tif/msd.csv');
    expect(msd.map((square, k) => Math.sqrt(square) / lag[k] / 4)).toEqual(new Array(6).fill(expect.closeTo(1, 1)));
    expect(warnings).toContainEqual(expect.stringContaining('missing after t 2'));
  }, 120_000);

  it('flags a time-lapse without particles, and goes on with the batch', async () => {
    await writeFilm(folder, 'batch/a.ome.tif', [[], [], []], [32, 32], CALIBRATED);
    await writeFilm(
      folder,
      'batch/b.ome.tif',
      [0, 1, 2, 3, 4, 5].map((t) => [[16, 10 + t]]),
      [32, 32],
      CALIBRATED,
    );
    await track('batch');
    expect(await saved('out-batch/diffusion.csv')).toMatchObject({ name: ['a', 'b'], tracks: [0, 1], fitted: [0, 1] });
    expect((await saved('out-batch/exponent.csv')).fitted).toEqual([0, 1]);
  }, 120_000);
});
