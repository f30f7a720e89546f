import { describe, expect, it } from '@jest/globals';
import { Microscope } from '../../../hardware/microscope/microscope.js';
import { readRig } from '../../../hardware/rig/read.js';
import { beadsNear } from '../../../hardware/specimens/beads.js';
import { runNode, table } from '../../support/graphs.js';
import { brightCentre, simulatedRig } from '../../support/microscope.js';

/** One frame, by default of the landmark in focus. */
async function frameOf(row: object = {}, setting = simulatedRig()) {
  const all = { x_pos: 300, y_pos: -200, z_start: 50, z_step: 1, f_start: 5005, ...row };
  const plan = table(
    Object.fromEntries(Object.entries({ ...all, z_end: all.z_start }).map(([name, value]) => [name, [value]])),
  );
  return (await runNode('acquire.stacks', { table: plan }, {}, { ...setting, outputs: ['image'] })).image.pixels;
}

describe('the simulated microscope', () => {
  // The middle of the field lies between four pixels.
  const peak = (s2: number) => 2000 * 10 * (225 / s2) * Math.exp(-12.5 / (2 * s2));
  const sharp = peak(231.25);

  it.each([
    [{}, sharp],
    [{ intensity: 20, exposure: 0.005 }, sharp / 2],
    [{ f_start: 5405 }, peak(631.25)],
    [{ z_start: 70, f_start: 5007 }, sharp * Math.exp(-400 / (2 * 234))],
    [{ etl_l_offset: 2.6 }, sharp * Math.sqrt(234 / (234 + 900))],
    [{ etl_l_offset: 2.6, side: 'right' }, sharp],
    [{ laser: '638 nm', filter: '594LP' }, sharp],
    [{ intensity: 100 }, 65435],
  ])('shows the landmark as bright as the model says: %j', async (row, expected) => {
    expect(Math.abs((Math.max(...(await frameOf(row))) - 100) / expected - 1)).toBeLessThan(0.05);
  });

  it('shows only the baseline and the read noise through a filter that blocks the light', async () => {
    const pixels = await frameOf({ filter: '594LP' });
    const mean = pixels.reduce((a, b) => a + b) / pixels.length;
    expect(mean).toBeCloseTo(100, 0.5);
    expect(Math.sqrt(pixels.reduce((sum, value) => sum + (value - mean) ** 2, 0) / pixels.length)).toBeCloseTo(2, 0.5);
  });

  it.each([0, 90, 180, 270].flatMap((rotate) => [false, true].map((flipX) => ({ rotate, flipX }))))(
    'shows what a larger x and y would centre further right and down, however the camera is mounted: %j',
    async (mount) => {
      const pixels = await frameOf(
        { x_pos: 250, y_pos: -225 },
        simulatedRig({}, ({ camera }) => Object.assign(camera, mount)),
      );
      const [y, x] = brightCentre(pixels, 64);
      expect([y, x]).toEqual([expect.closeTo(23.5 + 5, 0), expect.closeTo(31.5 + 10, 0)]);
    },
  );

  it('turns the specimen about y', async () => {
    const centre = brightCentre(await frameOf({ rot: 180, x_pos: -300, z_start: -50, f_start: 4995 }), 64);
    expect(centre).toEqual([expect.closeTo(23.5, 0), expect.closeTo(31.5, 0)]);
  });

  it('gives the same pixels for the same seed, and others for another', async () => {
    const [first, again, other] = [await frameOf(), await frameOf(), await frameOf({}, simulatedRig({ seed: 1 }))];
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
  });

  it('has one bead in a cube of 50 µm on average', () => {
    const beads = [...beadsNear(0, 488, 30, { x: 0, y: 0, z: 0 }, { x: 500, y: 500, z: 500 })];
    const inside = beads.filter(({ x, y, z }) => [x, y, z].every((value) => Math.abs(value) < 500));
    expect(Math.abs(inside.length / 8000 - 1)).toBeLessThan(0.04);
  });

  it('takes time to move, so that a frame taken too early would show the wrong place', async () => {
    const microscope = await Microscope.connect(await readRig(undefined), { warn: () => {} });
    const { clock, simulator } = microscope.connections;
    await microscope.connections.get<'stage'>('tiger').moveTo({ x: 1000 });
    await clock.sleep(0.1);
    expect(simulator.world.scene(8, 8, 0.02).position.x).toBeCloseTo(500);
    await microscope.close();
  });
});
