import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { readImage } from '../../../engine/formats/read.js';
import { defineNode } from '../../../engine/node/define.js';
import { Spool, SPOOL } from '../../../hardware/sequencer/spool.js';
import { pixelsOf, run, runNode, table } from '../../support/graphs.js';
import { brightCentre, isMove, sidecarOf, simulatedRig } from '../../support/microscope.js';

const LANDMARK = { x_pos: [300], y_pos: [-200] };
const stack = (more = {}) => table({ ...LANDMARK, z_start: [30], z_end: [70], z_step: [10], ...more });
const graphOf = (plan: object, params: object = {}, more: object = {}) => ({
  nodes: {
    plan: { type: 'plan.stack', with: { zStart: 0, zEnd: 10, ...plan } },
    stacks: { type: 'acquire.stacks', in: { table: 'plan' }, with: params },
    ...more,
  },
});

describe('acquire.stacks', () => {
  it('does the steps of a row in order, and leaves out those with nothing to change', async () => {
    const plan = table({
      z_start: [0, 0],
      z_end: [10, 0],
      z_step: [10, 10],
      rot: [0, 90],
      filter: ['Empty', 'Quad'],
      zoom: ['1x', '2x'],
      start_s: [0, 100],
    });
    const { events, frames } = await runNode(
      'acquire.stacks',
      { table: plan },
      {},
      { ...simulatedRig(), outputs: ['events', 'frames'] },
    );
    expect(events.step.join(' ')).toBe(
      'dark move verify arm open expose step expose dark finish dark wait rotate move filter zoom verify arm open expose dark finish return',
    );
    expect(frames).toMatchObject({ row: [0, 0, 1], plane: [0, 1, 0], z_pos: [0, 10, 0], rot: [0, 0, 90] });
    expect(frames.time_s[2]).toBeGreaterThan(100);
  });

  it('enables the laser only for its sweeps, and never while anything moves', async () => {
    const { log, ...setting } = simulatedRig();
    await run(graphOf({ zoom: '5x', rot: 10 }), setting);
    expect(
      log()
        .filter(({ command }) => command === 'play')
        .map(({ state }) => [state.enabled, state.open]),
    ).toEqual(Array(3).fill([['488 nm'], ['left']]));
    expect(
      log()
        .filter(isMove)
        .flatMap(({ state }) => state.enabled),
    ).toEqual([]);
    // The focus retreats while the objective changes.
    expect(log().find(({ device, command }) => device === 'turret' && command === 'select').state.position.f).toBe(
      2000,
    );
  });

  it('calibrates a stack so that the landmark is at its own coordinates, also going down', async () => {
    const plan = stack({ x_pos: [260], y_pos: [-180], z_start: [80], z_end: [30], zoom: ['2x'] });
    const { image } = await runNode(
      'acquire.stacks',
      { table: plan },
      { binning: 2 },
      { ...simulatedRig(), outputs: ['image'] },
    );
    const planes = [0, 1, 2, 3, 4, 5].map((z) => image.pixels.slice(z * 768, (z + 1) * 768));
    const peaks = planes.map((plane) => Math.max(...plane));
    const z = (peaks.indexOf(Math.max(...peaks)) + peaks.lastIndexOf(Math.max(...peaks))) / 2;
    const [y, x] = brightCentre(planes[z], 32);
    expect(image.position.x + x * image.pixelSize.x).toBeCloseTo(300, -0.5);
    expect(image.position.y + y * image.pixelSize.y).toBeCloseTo(-200, -0.5);
    expect(image.position.z + image.zDirection * z * image.pixelSize.z).toBe(50);
  });

  it('takes the same planes when the stage steps on pulses, and does not step past the last', async () => {
    const plan = stack({ f_start: [5003], f_end: [5007] });
    const take = (setting) =>
      runNode('acquire.stacks', { table: plan }, { returnToStart: false }, { ...setting, outputs: ['image'] });
    const { log, ...pulsed } = simulatedRig(
      {},
      ({ sweep }) => (sweep.stage = { line: '/Dev1/ctr1', delay: 92.5, width: 1 }),
    );
    expect((await take(pulsed)).image.pixels).toEqual((await take(simulatedRig())).image.pixels);
    expect(log().filter(({ command }) => command === 'moveTo')).toHaveLength(1);
    expect(log().at(-1).state.position).toMatchObject({ z: 70, f: 5007 });
    const atTheEnd = table({ z_start: [-25000], z_end: [-24990], z_step: [5] });
    await expect(runNode('acquire.stacks', { table: atTheEnd }, {}, pulsed)).rejects.toThrow(/one step before.*limits/);
  });

  it.each(['ome.tif', 'ome.zarr', 'xml', 'raw', 'npy'])(
    'saves what the nodes downstream see, with a sidecar: %s',
    async (extension) => {
      const setting = simulatedRig();
      const path = join(setting.folder, `new/a.${extension}`);
      const { image } = await runNode(
        'acquire.stacks',
        { table: stack() },
        { path },
        { ...setting, outputs: ['image'] },
      );
      expect(await pixelsOf(await readImage(path, {}))).toEqual(image.pixels);
      expect(sidecarOf(path)).toEqual([
        expect.objectContaining({
          Laser: '488 nm',
          Shutter: 'Left',
          z_planes: '5',
          f_start: '5000',
          x_pixels: '48',
          y_pixels: '64',
          Status: 'complete',
        }),
      ]);
    },
  );

  it('keeps the rig, the graph and the settings in the image', async () => {
    const setting = simulatedRig();
    await run(graphOf({ intensity: 17 }, { path: 'a.ome.tif' }), setting);
    const { metadata } = (await readImage(join(setting.folder, 'a.ome.tif'), {})).description;
    expect(metadata).toMatchObject({
      'Intensity (%)': '17',
      Status: 'complete',
      rig: readFileSync(setting.rig, 'utf8'),
      graph: expect.stringMatching(/intensity: 17[^]*acquire.stacks/),
    });
  });

  it('gives one sidecar a block for each stack of a BigDataViewer set, which reads back as the plan', async () => {
    const setting = simulatedRig();
    await run(graphOf({ side: 'each' }, { path: 'set.xml' }), setting);
    const { table: plan } = await runNode('plan.read', {}, { path: join(setting.folder, 'set.xml_meta.txt') });
    expect(plan).toMatchObject({ side: ['left', 'right'], planes: [3, 3], z_end: [10, 10] });
  });

  it.each([[{}], [{ path: 'a.ome.tif' }]])(
    'loses no frame to analysis that starts when the stack is over: %j',
    async (params) => {
      const late = defineNode({
        type: 'test.late',
        summary: '',
        inputs: { image: 'image', frames: 'table' },
        outputs: { image: 'image' },
        run: ({ image }) => ({ image }),
      });
      const take = async (memory: number) => {
        const [setting, spool] = [simulatedRig(), new Spool(memory)];
        const graph = graphOf({ x: 300, y: -200, zEnd: 100 }, params, {
          late: { type: 'test.late', in: { image: 'stacks', frames: 'stacks.frames' } },
          part: { type: 'image.crop', in: { image: 'late' }, with: { x: 20, y: 10, width: 20, height: 20 } },
          save: { type: 'image.write', in: { image: 'part' }, with: { path: 'late.npy' } },
        });
        await run(graph, { ...setting, types: [late], lent: new Map([[SPOOL, spool]]) });
        await spool.close();
        return readFileSync(join(setting.folder, 'late.npy'));
      };
      expect((await take(2 * 64 * 48 * 2)).equals(await take(Infinity))).toBe(true);
    },
  );

  it('hands on each plane while the stack is still being taken', async () => {
    const { log, ...setting } = simulatedRig();
    const first = defineNode({
      type: 'test.first',
      summary: '',
      inputs: { image: 'image' },
      outputs: { taken: 'number' },
      async run({ image }, _, work) {
        (await image.read({ t: 0, c: 0, z: 0, y: 0, x: 0, height: 1, width: 1 }, work)).release();
        return { taken: log().filter(({ command }) => command === 'frame').length };
      },
    });
    const graph = graphOf({ zEnd: 100 }, {}, { first: { type: 'test.first', in: { image: 'stacks' } } });
    const { outputs } = await run({ ...graph, outputs: { taken: 'first' } }, { ...setting, types: [first] });
    expect(outputs.taken[0].value).toBeLessThan(21);
  });

  it('tells rows that agree in every key apart by "repeat"', async () => {
    const setting = simulatedRig();
    writeFileSync(join(setting.folder, 'plan.csv'), 'z_start,z_end,z_step\n0,0,1\n0,0,1\n');
    const nodes = {
      plan: { type: 'table.read', with: { path: 'plan.csv' } },
      stacks: { type: 'acquire.stacks', in: { table: 'plan' } },
    };
    const { outputs } = await run({ nodes, outputs: { images: 'stacks' } }, setting);
    expect(outputs.images.map(({ keys }) => keys)).toEqual(
      ['0', '1'].map((repeat) => ({ t: '0', tile: '0', channel: '488 nm', side: 'left', repeat })),
    );
  });

  it('warns of a time point that starts late, and skips none', async () => {
    const { nodes } = graphOf(
      {},
      {},
      { lapse: { type: 'plan.timelapse', in: { table: 'plan' }, with: { count: 2, interval: 0.1 } } },
    );
    nodes.stacks.in.table = 'lapse';
    const { warnings, outputs } = await run({ nodes, outputs: { frames: 'stacks.frames' } }, simulatedRig());
    expect(warnings).toContainEqual(expect.stringMatching(/time point 1 starts 0.5 s late/));
    expect(outputs.frames[0].value.row).toEqual([0, 0, 0, 1, 1, 1]);
  });
});

describe('before anything moves', () => {
  const earlier = { earlier: { type: 'stage.move', with: { x: 5 } } };
  const writer = (path: string) => ({ save: { type: 'image.write', in: { image: 'stacks' }, with: { path } } });

  it.each([
    [
      'every problem of the plan is listed',
      graphOf({ zEnd: 30000, zStep: 10000, laser: '514 nm' }),
      /unknown.*514 nm[^]*limit/,
    ],
    ['writers downstream that clash are found', graphOf({ side: 'each' }, {}, writer('one.tif')), /same path/],
    ['a writer aimed at the acquired file is found', graphOf({}, { path: 'a.tif' }, writer('a.tif')), /same path/],
  ])('%s', async (_, { nodes }, message) => {
    const { log, ...setting } = simulatedRig();
    await expect(run({ nodes: { ...earlier, ...nodes } }, setting)).rejects.toThrow(message);
    expect(log()).toEqual([]);
  });

  it('a dry run lists the files and connects to nothing', async () => {
    const { log, ...setting } = simulatedRig();
    const { files } = await run(graphOf({ side: 'each' }, { path: '{side}.tif' }, earlier), {
      ...setting,
      dryRun: true,
    });
    expect(files).toEqual(['left.tif', 'right.tif'].map((name) => join(setting.folder, name)));
    expect([log(), existsSync(files[0])]).toEqual([[], false]);
  });

  it('acquired data is refused as a target, also with --force, until --overwrite-acquired', async () => {
    const setting = simulatedRig();
    const path = join(setting.folder, 'a.ome.tif');
    await run(graphOf({}, { path }), setting);
    const first = readFileSync(path);
    await expect(run(graphOf({ zEnd: 20 }, { path }), { ...setting, force: true })).rejects.toThrow(
      '--overwrite-acquired',
    );
    await expect(run(graphOf({}, {}, writer(path)), { ...setting, force: true })).rejects.toThrow(
      '--overwrite-acquired',
    );
    expect(readFileSync(path).equals(first)).toBe(true);
    await run(graphOf({ zEnd: 20 }, { path }), { ...setting, overwriteAcquired: true });
    expect(sidecarOf(path).map(({ z_planes }) => z_planes)).toEqual(['5']);
  });
});
