import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from '@jest/globals';
import { readImage } from '../../../engine/formats/read.js';
import { CLI, scopeflow } from '../../support/cli.js';
import { ROOT } from '../../support/folders.js';
import { DARK, sidecarOf, simulatedRig } from '../../support/microscope.js';
import { describeIf, describeWithPython } from '../../support/suites.js';

const RUN = [CLI, 'run', 'graph.yaml', '--rig', 'rig.yaml'];

const program = `import { loadGraph, runGraph } from '${pathToFileURL(join(ROOT, 'dist/library.js'))}';
process.stdin.on('data', () => { throw new Error('a bug of the program'); }).unref();
await runGraph(await loadGraph('graph.yaml'), { rig: 'rig.yaml' });`;

/** Starts a long stack in real time, with the laser enabled throughout, and resolves once it has some frames. */
async function midStack(words: string[], file = 'stack.ome.tif') {
  const setting = simulatedRig({ realTime: true }, ({ sweep }) => {
    Object.assign(sweep, { duration: 0.03, sampleRate: 10000 });
    sweep.laser.blanking = 'stack';
  });
  writeFileSync(join(setting.folder, 'program.mjs'), program);
  writeFileSync(
    join(setting.folder, 'graph.yaml'),
    `scopeflow: 1
nodes:
  plan: { type: plan.stack, with: { x: 300, y: -200, zStart: 50, zEnd: 150, zStep: 0.02 } }
  stacks: { type: acquire.stacks, in: { table: plan }, with: { path: ${file} } }`,
  );
  const child = spawn(process.execPath, words, { cwd: setting.folder });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const ended = once(child, 'close').then(([status, signal]) => ({ status, signal, stderr }));
  const frames = () => setting.log().filter(({ command }) => command === 'frame').length;
  while (frames() < 12 && child.exitCode === null) await delay(20);
  if (child.exitCode !== null) throw new Error(stderr);
  expect(setting.log().at(-1).state.enabled).toEqual(['488 nm']);
  return { ...setting, child, ended, frames, path: join(setting.folder, file) };
}

describeIf(process.platform !== 'win32', 'POSIX signals', 'a process that ends in the middle of a stack', () => {
  it.each([
    ['the command line', 'SIGINT', RUN, { status: 130, stderr: expect.stringContaining('what was acquired is kept') }],
    ['the command line', 'SIGTERM', RUN, { status: 130 }],
    ['a program', 'SIGTERM', ['program.mjs'], { signal: 'SIGTERM' }],
    [
      'a program',
      'an uncaught exception',
      ['program.mjs'],
      { stderr: expect.stringContaining('a bug of the program') },
    ],
  ])('goes dark and keeps its frames: %s, by %s', async (_, cause, words, ending) => {
    const { child, ended, log, frames, path } = await midStack(words);
    if (cause.startsWith('SIG')) child.kill(cause as NodeJS.Signals);
    else child.stdin.write('\n');
    expect(await ended).toMatchObject(ending);
    expect((await ended).status).not.toBe(0);
    expect(log().at(-1).state).toMatchObject(DARK);
    expect((await readImage(path, {})).description.shape.z).toBe(frames());
    expect(sidecarOf(path)[0]).toMatchObject({ Status: 'aborted', z_planes: `${frames()}` });
  });
});

describe('a rig', () => {
  it('serves one process at a time, and is free again when that has been killed', async () => {
    const { child, ended, folder } = await midStack(RUN);
    writeFileSync(join(folder, 'read.yaml'), 'scopeflow: 1\nnodes: { where: { type: stage.position } }');
    const ask = () => scopeflow(folder, 'run', 'read.yaml', '--rig', 'rig.yaml');
    expect(ask()).toMatchObject({ status: 1, stderr: expect.stringContaining(`in use by process ${child.pid}`) });
    child.kill('SIGKILL');
    await ended;
    expect(ask().status).toBe(0);
  });
});

describeWithPython('a stack whose process was killed', ['tifffile', 'zarr'], (python) => {
  it.each([
    ['stack.ome.tif', 'tifffile.imread(sys.argv[1])'],
    ['stack.ome.zarr', 'zarr.open(sys.argv[1], "r")["0"][:]'],
  ])('opens with every plane showing the landmark: %s', async (file, open) => {
    const { child, ended, frames, path } = await midStack(RUN, file);
    child.kill('SIGKILL');
    await ended;
    const script = `import json, sys, tifffile, zarr\nprint(json.dumps(${open}.reshape(-1, 48, 64)[:, 23, 31].tolist()))`;
    const centres = python(script, path) as number[];
    expect(centres.length).toBeGreaterThan(0);
    expect(centres.length).toBeLessThanOrEqual(frames());
    expect(Math.min(...centres)).toBeGreaterThan(15000);
    expect(sidecarOf(path)[0].Status).toBe('running');
  });
});
