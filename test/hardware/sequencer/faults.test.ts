import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { readImage } from '../../../engine/formats/read.js';
import { graphOf, pixelsOf, run } from '../../support/graphs.js';
import { Microscope } from '../../../hardware/microscope/microscope.js';
import { MICROSCOPE } from '../../../hardware/microscope/facility.js';
import { readRig } from '../../../hardware/rig/read.js';
import { runGraph } from '../../../engine/run/run.js';
import { DARK, isMove, type Logged, sidecarOf, simulatedRig } from '../../support/microscope.js';

const [PLANES, PLANE] = [6, 64 * 48];
const NAMES = ['488 nm', '561 nm'];

const graph = (extension = 'ome.tif') => ({
  nodes: {
    plan: {
      type: 'plan.stack',
      with: {
        x: 300,
        y: -200,
        rot: 1,
        zStart: 0,
        zEnd: 100,
        zStep: 20,
        zoom: '2x',
        channels: [{ laser: NAMES[0] }, { laser: NAMES[1], filter: '594LP' }],
      },
    },
    stacks: { type: 'acquire.stacks', in: { table: 'plan' }, with: { path: `{channel}.${extension}` } },
    brightness: { type: 'measure.statistics', in: { image: 'stacks' } },
  },
  outputs: { mean: 'brightness.mean' },
});

/** The frames on disk, in the order they were taken. */
async function savedFrames(folder: string, extension = 'ome.tif') {
  const files = NAMES.map((name) => join(folder, `${name}.${extension}`)).filter(existsSync);
  const stacks = [];
  for (const file of files) {
    stacks.push(await pixelsOf(await readImage(file, {})));
    expect(Number(sidecarOf(file)[0].z_planes)).toBe(stacks.at(-1).length / PLANE);
  }
  return stacks.flat();
}

const captured = (log: Logged[]) => log.filter(({ command, fault }) => command === 'frame' && !fault).length;

let undisturbed: number[];
beforeAll(async () => {
  const setting = simulatedRig();
  await run(graph(), setting);
  undisturbed = await savedFrames(setting.folder);
  expect(undisturbed).toHaveLength(2 * PLANES * PLANE);
});

function expectSafe(log: Logged[]) {
  expect(log.at(-1).state).toMatchObject(DARK);
  expect(log.every(({ state }) => state.enabled.length <= 1)).toBe(true);
  const halted = log.findIndex(({ command }) => command === 'stop');
  expect(halted).toBeGreaterThan(0);
  expect(log.slice(halted).filter(isMove)).toEqual([]);
}

describe('a fault in the middle of a plan', () => {
  it.each([
    ['a stalled stage', { device: 'tiger', fault: 'stall', after: 25 }, /"tiger": the position of z is/, undefined],
    ['a stage that falls silent', { device: 'tiger', fault: 'timeout', after: 25 }, /"tiger": timeout/, undefined],
    ['a camera time-out', { device: 'cam', fault: 'timeout', after: 3 }, /"cam": timeout.*frame/, 3],
    ['a dropped frame', { device: 'cam', fault: 'drop-frame', after: 8 }, /"cam": frame 2 was lost/, 8],
    [
      'a full disk',
      { device: 'cam', fault: 'disk-full', after: 4 },
      /488 nm.ome.tif: cannot write: the disk is full/,
      4,
    ],
    ['an error of the card', { device: 'daq', fault: 'error', after: 20 }, /"daq": it answered/, undefined],
    ['a jammed wheel', { device: 'wheel', fault: 'stall', after: 0 }, /"wheel": it stopped short/, PLANES],
  ])('leaves the rig safe and the frames readable: %s', async (_, fault, message, frames) => {
    const { log, ...setting } = simulatedRig({ faults: [fault] });
    const { errors, warnings } = await run(graph(), { ...setting, keepGoing: true });
    expect(errors.map((error) => error.message)).toEqual([expect.stringMatching(message)]);
    expectSafe(log());
    const count = frames ?? captured(log());
    expect(count).toBeGreaterThan(0);
    expect(count).toBeLessThan(2 * PLANES);
    expect(await savedFrames(setting.folder)).toEqual(undisturbed.slice(0, count * PLANE));
    if (count === PLANES) return;
    expect(warnings).toContainEqual(
      expect.stringContaining(`planes ${count % PLANES} to 5, counted from 0, are missing`),
    );
    expect(sidecarOf(join(setting.folder, `${NAMES[Math.floor(count / PLANES)]}.ome.tif`))[0].Status).toBe('failed');
  });

  it('still goes dark when the stage is gone, and names the stage', async () => {
    const { log, ...setting } = simulatedRig({ faults: [{ device: 'tiger', fault: 'disconnect', after: 25 }] });
    const { warnings } = await run(graph(), { ...setting, keepGoing: true });
    expect(warnings).toContainEqual(expect.stringMatching(/may still be moving.*"tiger"/));
    expect(log().at(-1).state).toMatchObject(DARK);
  });

  it('still halts the stage when the card is gone, and says that a laser may be on', async () => {
    const { log, ...setting } = simulatedRig({ faults: [{ device: 'daq', fault: 'disconnect', after: 20 }] });
    const { errors } = await run(graph(), { ...setting, keepGoing: true });
    expect(errors.at(-1).message).toMatch(/LASER MAY BE ON.*"daq"/);
    expect(log().map(({ command }) => command)).toContain('stop');
  });

  it('ends dark whichever command of the card fails', async () => {
    for (let after = 0; after < 40; after++) {
      const { log, ...setting } = simulatedRig({ faults: [{ device: 'daq', fault: 'error', after }] });
      await run(graph(), { ...setting, keepGoing: true });
      expect(log().some(({ fault }) => fault)).toBe(true);
      expect(log().at(-1).state).toMatchObject(DARK);
    }
  });

  it('does not start on an unreferenced stage', async () => {
    const { log, ...setting } = simulatedRig({ faults: [{ device: 'tiger', fault: 'unreferenced', after: 0 }] });
    await expect(run(graph(), setting)).rejects.toThrow(/"tiger".*unreferenced/);
    expect(log().filter(isMove)).toEqual([]);
  });
});

it('keeps every captured frame and moves no more, at whichever step it is stopped', async () => {
  const stopAt = async (step: number, turns: number, extension: string) => {
    const { log, folder, rig } = simulatedRig();
    const microscope = await Microscope.connect(await readRig(rig), { warn: () => {} });
    const stopper = new AbortController();
    let [steps, logged] = [0, 0];
    const stop = (left: number) =>
      left > 0 ? queueMicrotask(() => stop(left - 1)) : ((logged = log().length), stopper.abort());
    microscope.activity.subscribe((activity) => activity && steps++ === step && stop(turns));
    const running = runGraph(await graphOf(graph(extension), { folder }), {
      rig,
      signal: stopper.signal,
      lent: new Map([[MICROSCOPE, microscope]]),
    });
    await expect(running).rejects.toThrow(/abort/);
    // Before it is closed: a microscope that stays connected must be safe too.
    expectSafe(log());
    const later = log().slice(logged);
    expect(later.filter((entry) => isMove(entry) || entry.command === 'play')).toEqual([]);
    await microscope.close();
    expect(await savedFrames(folder, extension)).toEqual(undisturbed.slice(0, captured(log()) * PLANE));
  };
  await fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 0, max: 38 }),
      fc.nat(12),
      fc.constantFrom('ome.tif', 'ome.zarr', 'raw'),
      stopAt,
    ),
    { seed: 6, numRuns: 40 },
  );
});

it.each(['ome.tif', 'xml'])('can be tried again after failing before its first plane, as %s', async (extension) => {
  const failing = simulatedRig({ faults: [{ device: 'cam', fault: 'timeout', after: 0 }] });
  await expect(run(graph(extension), failing)).rejects.toThrow('timeout');
  const file = join(failing.folder, `${NAMES[0]}.${extension}`);
  expect([existsSync(file), sidecarOf(file)]).toMatchObject([false, [{ z_planes: '0', Status: 'failed' }]]);
  await run(graph(extension), { ...simulatedRig(), folder: failing.folder });
  expect(sidecarOf(file)).toMatchObject([{ z_planes: String(PLANES), Status: 'complete' }]);
});
