import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { defineNode } from '../../../engine/node/define.js';
import { thinned } from '../../../nodes/plan/points.js';
import { run, runNode, table } from '../../support/graphs.js';
import { image } from '../../support/images.js';
import { rigFileWith } from '../../support/rigs.js';

const Z = { zStart: 0, zEnd: 10 };
const planned = async (type: string, params: object, inputs = {}, setting = {}) =>
  (await runNode(`plan.${type}`, inputs, params, setting)).table;

describe('plan.stack', () => {
  it('gives a row for each channel and side, each overriding the shared settings', async () => {
    const channels = [
      { laser: '561 nm', fStart: 9 },
      { filter: 515, side: 'both', intensity: 0 },
    ];
    expect(await planned('stack', { ...Z, x: 3, side: 'each', intensity: 30, channels })).toMatchObject({
      x_pos: [3, 3, 3],
      y_pos: [NaN, NaN, NaN],
      planes: [3, 3, 3],
      laser: ['561 nm', '561 nm', '488 nm'],
      filter: ['Empty', 'Empty', '515'],
      side: ['left', 'right', 'both'],
      intensity: [30, 30, 0],
      f_end: [9, 9, NaN],
    });
  });

  it.each([
    [{ zStep: 0 }, /step of 0/],
    [{ channels: [{ intensity: 101 }] }, /"channels.0.intensity" must be a number from 0 to 100/],
    [{ channels: [{ lazer: '488 nm' }] }, /did you mean "laser"/],
    [{ channels: [{ fStart: NaN }] }, /finite/],
  ])('refuses %j', (params, message) => expect(planned('stack', { ...Z, ...params })).rejects.toThrow(message));
});

describe('plan.tiles', () => {
  const CORNERS = { ...Z, xStart: 0, xEnd: -500, yStart: 0, yEnd: 300 };

  it('steps by the field less the overlap, to the end or past it, in a snake lit from the nearer side', async () => {
    expect(await planned('tiles', { ...CORNERS, zoom: '5x', snake: true, side: 'auto' })).toMatchObject({
      x_pos: [0, 0, -460.8, -460.8, -921.6, -921.6],
      y_pos: [0, 345.6, 345.6, 0, 0, 345.6],
      side: ['left', 'left', 'left', 'left', 'right', 'right'],
      tile: [0, 1, 2, 3, 4, 5],
    });
  });

  it('adds no field to a range that the steps fit exactly', async () => {
    const fitting = { ...CORNERS, xEnd: 1075.2, yEnd: 0, zoom: '5x', overlap: 30 };
    expect((await planned('tiles', fitting)).x_pos).toEqual([0, 358.4, 716.8, 1075.2]);
  });

  it('can take all tiles for each side in turn', async () => {
    const plan = await planned('tiles', { ...CORNERS, yEnd: 0, side: 'each', loop: 'channel' });
    expect(plan).toMatchObject({ tile: [0, 1, 0, 1], side: ['left', 'left', 'right', 'right'] });
  });

  it('needs the steps if the rig does not tell the size of a field', async () => {
    const rig = rigFileWith('scopeflowRig: 1');
    await expect(planned('tiles', CORNERS, {}, { rig })).rejects.toThrow(/give stepX and stepY/);
    expect((await planned('tiles', { ...CORNERS, stepX: 500, stepY: 300 }, {}, { rig })).tile).toHaveLength(4);
  });

  it('refuses a grid of more than a million rows at once', () =>
    expect(planned('tiles', { ...CORNERS, stepX: 1e-6 })).rejects.toThrow(/limit of a million/));
});

describe('plan.timelapse', () => {
  it('repeats the rows with their times, and replaces the ending of an earlier time-lapse', async () => {
    const once = table({ z_start: [0, 0], z_end: [1, 1], z_step: [1, 1], name: ['a_Time007', 'b_Time'], well: [4, 5] });
    expect(await planned('timelapse', { count: 2, interval: 90 }, { table: once })).toMatchObject({
      t: [0, 0, 1, 1],
      start_s: [0, 0, 90, 90],
      name: ['a_Time000', 'b_Time_Time000', 'a_Time001', 'b_Time_Time001'],
      well: [4, 5, 4, 5],
    });
  });
});

describe('plan.from-points', () => {
  const overviewAt = (x: number) =>
    image({ z: 2 }, 'uint8', [0, 0], {
      position: { x, y: -50, z: 40 },
      pixelSize: { x: 2, y: 3, z: 10 },
      zDirection: -1,
    });

  it('turns pixels into stage positions, against the direction of travel too', async () => {
    const inputs = { table: table({ x: [5], y: [10], z: [1.5] }), image: overviewAt(100) };
    const plan = await planned('from-points', { depth: 20 }, inputs);
    expect(plan).toMatchObject({ x_pos: [110], y_pos: [-20], z_start: [15], z_end: [35], planes: [5] });
  });

  const overviews = defineNode({
    type: 'test.overviews',
    summary: '',
    outputs: { image: 'image', table: 'table' },
    list: async () => ({
      keys: ['tile'],
      entries: ['10', '2'].map((tile) => ({ keys: { tile }, name: tile, files: [] })),
    }),
    run: (_, __, ___, { keys }) => ({ image: overviewAt(100 * +keys.tile), table: table({ x: [0, 1], y: [0, 0] }) }),
  });

  it.each(['seen.table', 'joined'])('places the points of each item of %s by its own image', async (source) => {
    const nodes = {
      seen: { type: 'test.overviews' },
      joined: { type: 'table.concat', in: { table: 'seen.table' } },
      plan: { type: 'plan.from-points', in: { table: source, image: 'seen' }, with: { limit: 3 } },
    };
    const { outputs, warnings } = await run({ nodes, outputs: { plan: 'plan' } }, { types: [overviews] });
    expect(outputs.plan).toMatchObject([{ value: { x_pos: [200, 202, 1000] } }]);
    expect(warnings).toEqual([expect.stringMatching(/first 3 of 4 points/)]);
  });

  it('drops points with a NaN, and gives an empty plan for none', async () => {
    const points = table({ x_um: [1], y_um: [NaN], z_um: [0] });
    expect(await planned('from-points', { side: 'auto' }, { table: points })).toMatchObject({ x_pos: [], name: [] });
  });

  it.each([
    [{ table: table({ x: [1], y: [1], x_um: [1], y_um: [1], z_um: [1] }) }, /measured in an image/],
    [{ table: table({ x_um: [1], y_um: [1] }) }, /no column "z_um"/],
    [{ table: table({ x: [1], y: [1] }), image: image({}, 'uint8', [0]) }, /no stage position/],
  ])('refuses points that it cannot place', (inputs, message) =>
    expect(planned('from-points', {}, inputs)).rejects.toThrow(message),
  );

  it('thins points as comparing each with all that were kept does', () => {
    const coordinate = fc.integer({ min: -6, max: 6 });
    const points = fc.array(fc.record({ x: coordinate, y: coordinate, z: coordinate }), { maxLength: 30, size: 'max' });
    const property = fc.property(points, fc.integer({ min: 0, max: 6 }), (all, distance) => {
      const kept: typeof all = [];
      for (const p of all) if (kept.every((q) => Math.hypot(p.x - q.x, p.y - q.y, p.z - q.z) >= distance)) kept.push(p);
      expect(thinned(all, distance)).toEqual(kept);
    });
    fc.assert(property, { seed: 5, numRuns: 50 });
  });
});
