import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import { folderWith } from '../../support/folders.js';
import { brightCentre, DARK, isMove, sidecarOf, simulatedRig } from '../../support/microscope.js';
import { closeEditor, editorsOfTests } from '../../support/server.js';

const ENDLESS = 'scopeflow: 1\nnodes:\n  camera: { type: camera.live }\noutputs: { frames: camera }\n';
const LANDMARK = { x: 300, y: -200, z: 50 };
const STACK = { x_pos: 0, y_pos: 0, z_start: 0, z_end: 10, z_step: 5 };
const OUTSIDE = 'outside the folders';
const hasEnded = ({ phase }) => ['done', 'failed', 'stopped'].includes(phase);
const pixelsOf = ({ samples }) => new Uint16Array(samples.slice().buffer);

describe('the microscope of the editor', () => {
  const editorIn = editorsOfTests();

  /** Its clock is virtual unless `simulation` says otherwise. */
  async function panel(simulation = {}, change?) {
    const { folder, rig, log } = simulatedRig({ realTime: false, ...simulation }, change);
    const editor = await editorIn(folder, { rig });
    const status = () => editor.call('microscope.status');
    /** A frame that was begun after this call. */
    async function freshFrame() {
      let frame = await editor.call('microscope.frame', {});
      for (let count = 0; count < 2; count++) frame = await editor.call('microscope.frame', { after: frame.number });
      return frame;
    }
    return { ...editor, folder, log, status, freshFrame, state: () => log().at(-1)!.state };
  }
  async function armed(simulation = {}, change?) {
    const opened = await panel(simulation, change);
    await opened.call('microscope.arm');
    return opened;
  }
  async function live(simulation = {}, change?) {
    const opened = await armed(simulation, change);
    await opened.call('microscope.live', { isOn: true });
    await opened.call('microscope.frame', {});
    return opened;
  }

  it('connects to nothing and runs no device node until it is armed, and arming moves nothing', async () => {
    const { call, log, status, state } = await panel();
    const plan = { rows: [STACK], path: '{name}.ome.tif' };
    for (const [name, argument] of [
      ['microscope.live', { isOn: true }],
      ['microscope.jog', { by: { x: 1 } }],
      ['microscope.set', { filter: 'Quad' }],
      ['microscope.snap', { folder: '' }],
      ['microscope.search', { target: 'focus', points: 5, apply: true }],
      ['plan.visit', { row: STACK }],
      ['plan.run', plan],
      ['run.start', { text: ENDLESS }],
    ] as const)
      await expect(call(name, argument)).rejects.toThrow('not armed');
    await call('microscope.stop');
    expect(await call('plan.check', plan)).toMatchObject({ planes: 3, bytes: 3 * 64 * 48 * 2, problems: [] });
    expect([(await status()).phase, log()]).toEqual(['disarmed', []]);
    await call('microscope.arm');
    expect(await status()).toMatchObject({ phase: 'armed', position: { x: 0, f: 5000 }, rig: { simulated: 'all' } });
    expect([log().filter(isMove), state()]).toMatchObject([[], DARK]);
    await call('microscope.disarm');
    await expect(call('microscope.jog', { by: { x: 1 } })).rejects.toThrow('not armed');
  });

  it('stays disarmed when STOP comes while it connects', async () => {
    const { call, status } = await panel({ realTime: true });
    const [arming] = await Promise.allSettled([call('microscope.arm'), call('microscope.stop')]);
    expect([arming.status, (await status()).phase]).toEqual(['rejected', 'disarmed']);
    await call('microscope.arm');
    expect((await status()).phase).toBe('armed');
  });

  it('shows a jog and a new zoom in the live view', async () => {
    const { call, freshFrame } = await live();
    await call('microscope.move', { to: LANDMARK });
    await call('microscope.jog', { by: { x: 50 } });
    expect(brightCentre(pixelsOf(await freshFrame()), 64)[1]).toBeCloseTo(31.5 - 50 / 5, 0);
    await call('microscope.set', { zoom: '2x' });
    const frame = await freshFrame();
    expect(frame.facts.pixelSize.x).toBe(2.5);
    expect(brightCentre(pixelsOf(frame), 64)[1]).toBeCloseTo(31.5 - 50 / 2.5, 0);
  });

  it('refuses what is past a limit or malformed, moves nothing, and stays live', async () => {
    const { call, log, status } = await live();
    for (const [name, argument, message] of [
      ['microscope.move', { to: { y: 10, x: 25001 } }, 'outside the limits'],
      ['microscope.jog', { by: { f: -5001 } }, 'outside the limits'],
      ['microscope.jog', { by: { x: NaN } }, '"by.x" must be'],
      ['microscope.move', { to: { x: '5' } }, '"to.x" must be'],
      ['microscope.move', undefined, 'must be'],
      ['microscope.place', { name: 'constructor' }, 'unknown place'],
      ['microscope.set', { intensity: 101 }, '"intensity" must be'],
      ['microscope.set', { laser: '1 nm' }, 'no laser'],
      ['microscope.set', { exposure: 1 }, 'longer than the sweep'],
      ['microscope.view', { binning: 3 }, '"binning" must be'],
      ['microscope.tune', { etl_r_offset: 4.9 }, 'outside its range'],
      ['microscope.time', { name: 'galvo.left.max', value: 50 }, 'unknown setting'],
      ['microscope.time', { name: 'galvo.right.amplitude', value: 6 }, 'outside its range'],
      ['microscope.time', { name: 'etl.right.rise', value: 90 }, 'over 100'],
      ['plan.visit', { row: { ...STACK, filter: 'Quad', y_pos: 1e6 } }, 'outside the limits'],
    ] as const)
      await expect(call(name, argument)).rejects.toThrow(message);
    expect([log().filter(isMove), (await status()).task]).toEqual([[], 'live']);
  });

  it('keeps every path to the folders of the editor', async () => {
    const { call } = await armed();
    const outside = folderWith({ 'a.csv': 'z_start,z_end,z_step\n0,1,1\n' });
    const path = join(outside, 'a.csv');
    for (const [name, argument] of [
      ['microscope.snap', { folder: outside }],
      ['microscope.chooseEtl', { path }],
      ['microscope.saveEtl', { path }],
      ['plan.load', { path }],
      ['plan.save', { path, rows: [STACK], replace: true }],
      ['plan.run', { path: join(outside, '{name}.ome.tif'), rows: [STACK] }],
    ] as const)
      await expect(call(name, argument)).rejects.toThrow(OUTSIDE);
    expect(readdirSync(outside)).toEqual(['a.csv']);
  });

  it('goes dark on STOP, halts a move, and drops the moves that wait', async () => {
    const { call, log, state, status } = await live({ realTime: true });
    const moves = Promise.allSettled([{ y: 50000 }, { x: 100 }].map((to) => call('microscope.move', { to })));
    while (!log().some(isMove)) await delay(5);
    await call('microscope.stop');
    expect((await moves).map(({ status }) => status)).toEqual(['rejected', 'rejected']);
    expect([state(), log().filter(isMove).length]).toMatchObject([DARK, 1]);
    expect(state().position.y).toBeLessThan(50000);
    const { task, lit, warnings } = await status();
    expect([task, lit, warnings]).toEqual([undefined, {}, []]);
  });

  it('lends itself to a graph, which starts from the defaults and ends on STOP', async () => {
    const { call, event, state, status } = await live();
    await call('microscope.set', { intensity: 33 });
    await call('run.start', { text: ENDLESS });
    await event('run.status', ({ items }) => items.finished > 0);
    expect([(await status()).optics.intensity, (await call('microscope.frame', {})).isThinned]).toEqual([10, true]);
    await expect(call('microscope.jog', { by: { x: 1 } })).rejects.toThrow('a run has the microscope');
    await call('microscope.stop');
    expect([(await call('run.status')).phase, state(), (await status()).optics.intensity]).toMatchObject([
      'stopped',
      DARK,
      33,
    ]);
  });

  it('does not start a run that STOP overtakes', async () => {
    const { call, log } = await armed({ realTime: true });
    await Promise.allSettled([call('plan.run', { rows: [STACK], path: '{name}.ome.tif' }), call('microscope.stop')]);
    expect(['idle', 'stopped']).toContain((await call('run.status')).phase);
    expect(log().filter(({ state }) => state.open.length > 0)).toEqual([]);
  });

  it('goes dark when the last browser leaves, and not before', async () => {
    const { socket, another, state } = await live({ realTime: true });
    const second = await another();
    socket.close();
    const { number } = await second.call('microscope.frame', {});
    await second.call('microscope.frame', { after: number });
    expect(state().open).toEqual(['left']);
    second.socket.close();
    while (state().open.length > 0) await delay(5);
    const third = await another();
    while ((await third.call('microscope.status')).task) await delay(5);
    expect(state()).toMatchObject(DARK);
  });

  it('goes dark when the server closes', async () => {
    const { state } = await live({ realTime: true });
    expect(state().open).toEqual(['left']);
    await closeEditor();
    expect(state()).toMatchObject(DARK);
  });

  it('goes dark and says why when the camera fails in the live view', async () => {
    const { event, state } = await live({ faults: [{ device: 'cam', fault: 'drop-frame', after: 3 }] });
    const { warnings } = await event('microscope.status', ({ warnings }) => warnings.length > 0);
    expect([warnings[0], state()]).toMatchObject([expect.stringMatching(/live view has ended.*frame/), DARK]);
  });

  it('asks for a filter to be changed by hand, in the dark', async () => {
    const { call, event, state, freshFrame } = await live({}, (rig) => delete rig.filterWheel.device);
    await call('microscope.set', { filter: 'Quad' });
    expect((await event('microscope.status', ({ prompt }) => prompt)).prompt).toBe('Change the filter to Quad');
    expect(state()).toMatchObject(DARK);
    await call('microscope.proceed');
    expect((await freshFrame()).facts.shape.x).toBe(64);
  });

  it('lights left and right in turn, and plays frozen galvos', async () => {
    const { call, log } = await live();
    const swing = async () => {
      const { low, high } = (await call('microscope.waveforms')).find(({ name }) => name === 'galvo_left');
      return Math.max(...high) - Math.min(...low);
    };
    expect(await swing()).toBeCloseTo(5, 0);
    await call('microscope.view', { alternates: true, areGalvosFrozen: true });
    const sides = () =>
      log()
        .flatMap(({ state }) => state.open)
        .filter((side, at, all) => side !== all[at - 1]);
    while (sides().length < 4) await delay(5);
    expect([sides().slice(0, 4), await swing()]).toEqual([['left', 'right', 'left', 'right'], 0]);
  });

  it('saves a snap with its sidecar, at the position that the stage has and not the zeroed one', async () => {
    const { call, status } = await live();
    await call('microscope.move', { to: LANDMARK });
    await call('microscope.zero', { axes: ['x'], isOn: true });
    await call('microscope.time', { name: 'galvo.left.offset', value: 0.25 });
    const { path } = await call('microscope.snap', { folder: 'snaps' });
    expect(sidecarOf(path)).toMatchObject([
      { x_pos: '300', z_start: '50', z_planes: '1', galvo_l_offset: '0.25', Status: 'complete' },
    ]);
    expect([existsSync(path), (await status()).zeros]).toEqual([true, { x: 300 }]);
  });

  it('changes nothing until the result of a search is accepted, and saves it in a table', async () => {
    const { call, status, folder } = await armed();
    await call('microscope.move', { to: LANDMARK });
    await call('microscope.tune', { etl_l_offset: 2.36 });
    await call('microscope.search', { target: 'etl-offset', points: 7, apply: false });
    const { search, etl } = await status();
    expect([search.trials.length, etl.etl_l_offset]).toEqual([14, 2.36]);
    expect(Math.abs(search.best - 2.3)).toBeLessThan(0.03);
    await call('microscope.settle', { isAccepted: true });
    await call('microscope.saveEtl', { path: 'etl.csv' });
    expect(readFileSync(join(folder, 'etl.csv'), 'utf8')).toContain(`488 nm;1x;${search.best};0.5;2.4;0.5`);
    expect(await status()).toMatchObject({
      isEtlSaved: true,
      etl: { etl_l_offset: search.best },
      rig: { etlTable: join(folder, 'etl.csv') },
    });
  });

  it('lets the operator give ETL values that the table lacks', async () => {
    const { call, folder, event } = await armed();
    writeFileSync(
      join(folder, 'etl.csv'),
      'Wavelength;Zoom;ETL-Left-Offset;ETL-Left-Amp;ETL-Right-Offset;ETL-Right-Amp\n405 nm;1x;2;1;2;1\n',
    );
    await call('microscope.chooseEtl', { path: 'etl.csv' });
    await call('microscope.live', { isOn: true });
    expect((await event('microscope.status', ({ warnings }) => warnings.length > 0)).warnings[0]).toContain(
      'no ETL values',
    );
    await call('microscope.tune', { etl_l_offset: 2.3, etl_l_amplitude: 0.5, etl_r_offset: 2.4, etl_r_amplitude: 0.5 });
    await call('microscope.live', { isOn: true });
    expect((await call('microscope.frame', {})).number).toBeGreaterThan(0);
  });

  it('runs chosen rows and a time-lapse, and never over what was acquired', async () => {
    const { call, event, folder } = await armed();
    const rows = [0, 100].map((x_pos) => ({ ...STACK, x_pos }));
    const path = 'out/tile{tile}_t{t}.ome.tif';
    const stacks = () =>
      readdirSync(join(folder, 'out'))
        .filter((name) => name.endsWith('.tif'))
        .sort();
    for (const request of [{ only: [1] }, { only: [0], timelapse: { count: 2, interval: 60 } }]) {
      await call('plan.run', { rows, path, ...request });
      expect((await event('run.status', hasEnded)).errors).toEqual([]);
    }
    expect(stacks()).toEqual(['tile0_t0.ome.tif', 'tile0_t1.ome.tif', 'tile1_t0.ome.tif']);
    const { problems } = await call('plan.check', { rows, path, only: [1] });
    expect(problems).toEqual([{ row: 1, message: expect.stringContaining('save to another folder') }]);
    await expect(call('plan.run', { rows, path })).rejects.toThrow('exists');
    const twins = await call('plan.check', { rows, path: 'one.ome.tif' });
    expect(twins.problems).toEqual([{ row: 1, message: expect.stringMatching(/^row 1 is also/) }]);
  });

  it("saves and loads a plan with the user's own columns, and replaces a file only when told", async () => {
    const { call } = await panel();
    const light = { laser: '561 nm', intensity: 20, filter: 'Quad', zoom: '2x', side: 'right', exposure: 0.01 };
    const rows = [
      { ...STACK, ...light, name: '=mine', others: { note: 'a, "b"', age: 3 } },
      { ...STACK, ...light, x_pos: 5, others: { note: 'c' } },
    ];
    expect(await call('plan.save', { path: 'plan.csv', rows })).toBe(true);
    expect(await call('plan.save', { path: 'plan.csv', rows: [] })).toBe(false);
    expect((await call('plan.load', { path: 'plan.csv' })).rows).toEqual(rows);
  });
});
