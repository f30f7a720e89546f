import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { defineNode } from '../../../engine/node/define.js';
import { image } from '../../support/images.js';
import { run, runNode } from '../../support/graphs.js';
import { DARK, isMove, simulatedRig } from '../../support/microscope.js';

/** Runs nodes in turn, and gives the default output of the last. */
async function inTurn(steps: [string, object?][], setting = {}) {
  const nodes = Object.fromEntries(steps.map(([type, params], index) => [`n${index}`, { type, with: params ?? {} }]));
  return (await run({ nodes, outputs: { last: `n${steps.length - 1}` } }, setting)).outputs.last[0].value;
}

describe('the stage', () => {
  it('keeps settings through a run, and moves to places and by amounts', async () => {
    const state = await inTurn([
      ['stage.move', { x: 100, z: -20.5 }],
      ['laser.set', { laser: '561 nm', intensity: 35 }],
      ['stage.move', { x: -30, f: 15, relative: true }],
      ['stage.move', { place: 'load' }],
    ]);
    expect(state).toMatchObject({
      x_pos: [70],
      y_pos: [-6000],
      z_pos: [-20.5],
      f_pos: [5015],
      laser: ['561 nm'],
      intensity: [35],
    });
  });

  it('turns before it moves', async () => {
    const { log, ...setting } = simulatedRig();
    await inTurn([['stage.move', { x: 100, rot: 90 }]], setting);
    expect(
      log()
        .filter(isMove)
        .map(({ to, state }) => [to, state.position.rot]),
    ).toEqual([
      [{ rot: 90 }, 0],
      [{ x: 100 }, 90],
    ]);
  });

  it.each([[{ rot: 10, z: 25001 }], [{ rot: 10, f: -5001, relative: true }]])(
    'starts no axis if one would pass its limit: %j',
    async (params) => {
      const { log, ...setting } = simulatedRig();
      await expect(inTurn([['stage.move', params]], setting)).rejects.toThrow('outside the limits');
      expect(log().filter(isMove)).toEqual([]);
    },
  );

  it('moves nothing on connecting, and goes dark', async () => {
    const { log, ...setting } = simulatedRig();
    await inTurn([['stage.position']], setting);
    expect(log().filter(isMove)).toEqual([]);
    expect(
      log()
        .slice(0, 5)
        .map(({ command }) => command),
    ).toEqual(['open', 'setLines', 'unload', 'setVolts', 'setLines']);
  });
});

describe('the light', () => {
  it('never has two lasers enabled, and is out at the end of the run', async () => {
    const { log, ...setting } = simulatedRig();
    await inTurn(
      [
        ['shutter.set', { side: 'both', open: true }],
        ['laser.set', { emit: true }],
        ['laser.set', { laser: '638 nm', emit: true }],
      ],
      setting,
    );
    expect(new Set(log().map(({ state }) => state.enabled.join()))).toEqual(new Set(['', '488 nm', '638 nm']));
    expect(log().find(({ state }) => state.enabled[0] === '638 nm').state).toMatchObject({
      driven: ['638 nm'],
      open: ['left', 'right'],
    });
    expect(log().at(-1).state).toMatchObject(DARK);
  });

  it('goes out as soon as an analysis fails, though other work is still under way', async () => {
    const { log, ...setting } = simulatedRig();
    let seen;
    const declare = (type: string, act) =>
      defineNode({ type, summary: '', inputs: { table: 'table' }, outputs: { value: 'number' }, run: act });
    const types = [
      declare('test.fail', () => Promise.reject(new Error('no good'))),
      declare('test.slow', async () => {
        while (log().at(-1).state.enabled.length > 0) await new Promise((resolve) => setImmediate(resolve));
        seen = log().map(({ command }) => command);
        return { value: 0 };
      }),
    ];
    const nodes = {
      on: { type: 'laser.set', with: { emit: true } },
      slow: { type: 'test.slow', in: { table: 'on' } },
      fail: { type: 'test.fail', in: { table: 'on' } },
    };
    await expect(run({ nodes, outputs: { slow: 'slow', fail: 'fail' } }, { ...setting, types })).rejects.toThrow(
      'no good',
    );
    expect(seen).not.toContain('close');
  });

  it('switches sides with one shutter and a mirror', async () => {
    const { log, ...setting } = simulatedRig(
      {},
      (rig) => (rig.shutters = { main: 'Dev1/port0/line0', switch: 'Dev1/port0/line1' }),
    );
    await inTurn([['shutter.set', { side: 'right' }], ['camera.snap']], setting);
    expect(log().find(({ command }) => command === 'play').state.open).toEqual(['right']);
    await expect(inTurn([['shutter.set', { side: 'both' }]], setting)).rejects.toThrow('no side "both"');
  });

  it.each([
    ['filter-wheel.set', { filter: 'mCherry' }],
    ['zoom.set', { zoom: 'mCherry' }],
    ['laser.set', { laser: 'mCherry' }],
    ['stage.move', { place: 'mCherry' }],
  ])('names what the rig lacks, before an earlier node moves: %s', async (type, params) => {
    const { log, ...setting } = simulatedRig();
    await expect(
      inTurn(
        [
          ['stage.move', { x: 1 }],
          [type, params],
        ],
        setting,
      ),
    ).rejects.toThrow('mCherry');
    expect(log()).toEqual([]);
  });
});

describe('a zoom without a device', () => {
  const byHand = () => simulatedRig({}, (rig) => delete rig.zoom.device && delete rig.devices.turret);

  it('is changed after a prompt, with the focus out of the way', async () => {
    const { log, ...setting } = byHand();
    const asked = [];
    const prompt = async (request: string) => void asked.push([request, log().at(-1).state.position.f]);
    const frame = await inTurn([['zoom.set', { zoom: '1x' }], ['zoom.set', { zoom: '5x' }], ['camera.snap']], {
      ...setting,
      prompt,
    });
    expect(asked).toEqual([['Change the zoom to 5x', 2000]]);
    expect(frame.pixelSize.x).toBe(1);
  });

  it('is refused where nobody can be asked', async () => {
    await expect(inTurn([['zoom.set', { zoom: '5x' }]], byHand())).rejects.toThrow('nobody to ask');
  });
});

describe('the camera', () => {
  it('takes a dark frame without enabling a laser or opening a shutter', async () => {
    const { log, ...setting } = simulatedRig();
    await inTurn([['camera.snap', { light: false }]], setting);
    for (const { state } of log()) expect(state).toMatchObject(DARK);
  });

  it('works on a rig that has nothing else', async () => {
    const setting = simulatedRig({}, (rig) => {
      for (const part of ['axes', 'places', 'filterWheel', 'zoom', 'lasers', 'shutters', 'sweep', 'defaults'])
        delete rig[part];
      rig.devices = { cam: rig.devices.cam };
    });
    expect(await inTurn([['camera.snap']], setting)).toMatchObject({
      shape: [1, 1, 1, 48, 64],
      pixelSize: { x: null },
    });
  });

  it('gives each of a number of live frames, in order', async () => {
    const nodes = { live: { type: 'camera.live', with: { count: 12 } } };
    const { outputs } = await run({ nodes, outputs: { frames: 'live' } }, simulatedRig());
    expect(outputs.frames.map(({ keys }) => keys.frame)).toEqual(Array.from({ length: 12 }, (_, frame) => `${frame}`));
  });

  it('stays live until it is stopped, and saves what it took', async () => {
    const { log, ...setting } = simulatedRig();
    const stopper = new AbortController();
    const nodes = {
      live: { type: 'camera.live' },
      save: { type: 'image.write', in: { image: 'live' }, with: { path: '{frame}.tif' } },
    };
    const onProgress = () => existsSync(join(setting.folder, '5.tif')) && stopper.abort();
    await expect(run({ nodes }, { ...setting, signal: stopper.signal, onProgress })).rejects.toThrow(/abort/);
    expect(log().at(-1).state).toMatchObject(DARK);
  });

  it("keeps the only copy of a rig's frame from the next run, but not what was measured in it", async () => {
    const { log, ...setting } = simulatedRig();
    const measuring = {
      snap: { type: 'camera.snap' },
      level: { type: 'measure.statistics', in: { image: 'snap' } },
      saveLevel: { type: 'table.write', in: { table: 'level' }, with: { path: 'level.csv' } },
    };
    const nodes = {
      ...measuring,
      binned: { type: 'image.bin', in: { image: 'snap' } },
      save: { type: 'image.write', in: { image: 'binned' }, with: { path: 'snap.tif' } },
    };
    await run({ nodes }, setting);
    await run({ nodes: measuring }, setting);
    rmSync(join(setting.folder, 'log.jsonl'));
    await expect(run({ nodes }, { ...setting, force: true })).rejects.toThrow(/snap.tif.*--overwrite-acquired/);
    expect(log()).toEqual([]);
    expect((await run({ nodes }, { ...setting, overwriteAcquired: true })).files).toHaveLength(2);
  });

  it('says that it is simulated', async () => {
    expect((await run({ nodes: { snap: { type: 'camera.snap' } } })).warnings).toEqual([
      expect.stringContaining('simulated'),
    ]);
  });
});

describe('waveform.output', () => {
  it('plays a sweep without enabling a laser', async () => {
    const { log, ...setting } = simulatedRig();
    const nodes = {
      sweep: { type: 'waveform.generate', with: { method: 'sweep' } },
      play: { type: 'waveform.output', in: { image: 'sweep' }, with: { repeat: 3 } },
    };
    await run({ nodes }, setting);
    expect(
      log()
        .filter(({ command }) => command === 'play')
        .map(({ state }) => state.enabled),
    ).toEqual([[], [], []]);
  });

  it.each([
    [[1, 5.01], ['etl_left'], /5.01 V/],
    [[1, NaN], ['etl_left'], /voltage of NaN/],
    [[-0.1, 0], ['488 nm'], /range of 0 to 5 V/],
    [[0, 0], undefined, /unknown line "C0".*"lines"/],
    [[0, 0], ['etl_left', 'etl_right'], /one for each/],
  ])('refuses %j on %j, and plays nothing', async (volts, lines, message) => {
    const { log, ...setting } = simulatedRig();
    await expect(
      runNode('waveform.output', { image: image({ x: 2 }, 'float64', volts) }, { lines }, setting),
    ).rejects.toThrow(message);
    expect(log().map(({ command }) => command)).not.toContain('load');
  });
});

describe('an instrument', () => {
  const write = (text: string): [string, object] => ['serial.write', { device: 'aux', text }];

  it('gives each line once, with its fields as numbers', async () => {
    const read = { device: 'aux', columns: ['a', 'b'], delimiter: ';' };
    const lines = await inTurn([
      write('skipped'),
      write('21,5; 4e1'),
      write('0x10;'),
      ['serial.read', read],
      ['serial.read', { ...read, count: 2 }],
    ]);
    expect(lines).toMatchObject({ text: ['21,5; 4e1', '0x10;'], a: [21.5, NaN], b: [40, NaN] });
  });

  it.each([
    [[['serial.read', { device: 'aux', timeout: 0.1 }]], 'timeout'],
    [[['serial.write', { device: 'tiger', text: 'M X=1' }]], 'driver'],
    [[write('one\ntwo')], 'two commands'],
  ])('refuses %j', async (steps, word) => {
    await expect(inTurn(steps as [string, object][])).rejects.toThrow(word);
  });
});
