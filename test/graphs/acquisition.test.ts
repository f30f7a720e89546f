import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { readImage } from '../../engine/formats/read.js';
import { columnsOf } from '../../engine/data/table.js';
import { cells } from '../../hardware/specimens/cells.js';
import { filesBelow, folderWith, ROOT } from '../support/folders.js';
import { pixelsOf, run, runNode } from '../support/graphs.js';
import { brightCentre, sidecarOf, simulatedRig } from '../support/microscope.js';

async function bundled(name: string, set = {}, setting = {}) {
  const out = folderWith();
  const result = await run(readFileSync(join(ROOT, 'graphs', `${name}.yaml`), 'utf8'), {
    ...setting,
    set: { out, ...set },
  });
  const tableAt = async (file: string) => (await runNode('table.read', {}, { path: join(out, file) })).table;
  return { ...result, out, tableAt, made: filesBelow(out).filter((file) => !/\.scopeflow|_meta/.test(file)) };
}

describe('acquire-tiles', () => {
  it("recovers the stage's errors, and shows the landmark where it is", async () => {
    const { log, ...setting } = simulatedRig({ stageError: 30, seed: 2 }, ({ camera }) =>
      Object.assign(camera, { width: 512, height: 384 }),
    );
    const { out, tableAt, made } = await bundled('acquire-tiles', {}, setting);
    expect(made.filter((file) => !file.startsWith('tiles/'))).toEqual([
      'frames.csv',
      'positions.csv',
      'stitched.ome.tif',
      'stitched.png',
    ]);
    const truth = log()
      .filter(({ command }) => command === 'arm')
      .map(({ state }) => state.position);
    const found = await tableAt('positions.csv');
    expect(truth).toHaveLength(4);
    expect(Math.max(...[...found.dx, ...found.dy].map(Math.abs))).toBeGreaterThan(2);
    for (const axis of ['x', 'y']) {
      for (const [tile, position] of truth.entries())
        expect(Math.abs(found[axis][tile] - found[axis][0] - (position[axis] - truth[0][axis]) / 5)).toBeLessThan(1);
    }
    const mosaic = await readImage(join(out, 'stitched.ome.tif'), {});
    const { shape, position } = mosaic.description;
    const [y, x] = brightCentre((await pixelsOf(mosaic)).slice(2 * shape.y * shape.x, 3 * shape.y * shape.x), shape.x);
    expect([position.x + 5 * x + truth[0].x, position.y + 5 * y + truth[0].y]).toEqual([
      expect.closeTo(300, -1),
      expect.closeTo(-200, -1),
    ]);
  });
});

describe('timelapse', () => {
  it('takes each time point at its time, and joins them into a film', async () => {
    const { out, tableAt } = await bundled('timelapse', {}, simulatedRig());
    const { plane, time_s } = await tableAt('frames.csv');
    expect(time_s.filter((_, row) => plane[row] === 0).map(Math.round)).toEqual([0, 5, 10, 15, 20, 25]);
    expect((await readImage(join(out, 'film.ome.tif'), {})).description).toMatchObject({
      shape: { t: 6, z: 1 },
      timeStep: 5,
    });
  });
});

describe('autofocus', () => {
  it('finds the simulated focus, and snaps there', async () => {
    const { outputs, out } = await bundled('autofocus', { 'focus.around': 5170 });
    expect(Math.abs(outputs.focus[0].value - 5000)).toBeLessThan(12);
    expect((await readImage(join(out, 'focused.ome.tif'), {})).description.metadata.f_pos).toBe(
      `${outputs.focus[0].value}`,
    );
  });
});

describe('find-and-zoom', () => {
  const closeUps = (out: string) =>
    readdirSync(join(out, 'objects'))
      .filter((file) => file.endsWith('.tif'))
      .map((file) => join(out, 'objects', file));

  it('centres the landmark, which is the brightest of the beads', async () => {
    const { out } = await bundled('find-and-zoom', { limit: 2, depth: 0 });
    const image = await readImage(closeUps(out)[0], {});
    expect(image.description.pixelSize.x).toBe(1);
    expect(brightCentre(await pixelsOf(image), 512)).toEqual([
      expect.closeTo(191.5, -0.5),
      expect.closeTo(255.5, -0.5),
    ]);
  });

  it('centres each cell that lies whole in the overview, once', async () => {
    const setting = simulatedRig({ specimen: 'cells' }, (rig) => (rig.defaults.zoom = '2x'));
    const { out } = await bundled('find-and-zoom', { limit: 100, depth: 0, zEnd: 20 }, setting);
    const field = {
      seed: 0,
      x: -100,
      y: -100,
      z: 0,
      pixelSize: 1,
      width: 200,
      height: 200,
      planes: 1,
      pixelSizeZ: 1,
      drift: [{ x: 0, y: 0 }],
    };
    const truth = columnsOf(cells.truth(field));
    const nuclei = truth.x.map((x, row) => ({ x: x - 100, y: truth.y[row] - 100 }));
    const visits = closeUps(out).map((file) => sidecarOf(file)[0]);
    const visitsTo = ({ x, y }) => visits.filter(({ x_pos, y_pos }) => Math.hypot(+x_pos - x, +y_pos - y) < 2).length;
    const whole = nuclei.filter(({ x, y }) => Math.abs(x) < 70 && Math.abs(y) < 50);
    expect(whole.length).toBeGreaterThan(15);
    expect(whole.map(visitsTo)).toEqual(whole.map(() => 1));
    expect(nuclei.reduce((sum, nucleus) => sum + visitsTo(nucleus), 0)).toBe(visits.length);
  });
});
