import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from '@jest/globals';
import type { RunResult } from '../../engine/run/terms.js';
import { NodeStates } from '../../ui/server/node-states.js';
import { CLI, scopeflow } from '../support/cli.js';
import { folderWith, ROOT } from '../support/folders.js';
import { describeWithGpu } from '../support/gpu.js';
import { graphOf } from '../support/graphs.js';

const GRAPH = `scopeflow: 1
nodes:
  film: { type: image.simulate, with: { width: 61, height: 47 } }
  root: { type: image.math, in: { a: film }, with: { expression: 'sqrt(a) + x / 7' } }
  flat: { type: flatfield.apply, in: { image: film, flat: root } }
  less: { type: intensity.subtract, in: { image: flat }, with: { value: 3 } }
  whole: { type: image.convert, in: { image: less }, with: { dtype: uint8 } }
  small: { type: image.bin, in: { image: whole } }
  rows: { type: filter.convolve, in: { image: small }, with: { weights: [1, 2, 1] } }
  mask: { type: threshold.apply, in: { image: rows } }
  save: { type: image.write, in: { image: mask }, with: { path: mask.npy } }
  smooth: { type: filter.gaussian, in: { image: film }, with: { sigma: 1 } }
  exact: { type: image.math, in: { a: smooth }, with: { expression: a / 3, dtype: float64 } }
  keep: { type: image.write, in: { image: exact }, with: { path: exact.npy } }
`;

function runIn(cwd: string, env: object, cli = CLI, ...words: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [cli, 'run', 'g.yaml', '--json', ...words], {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
  });
  const nodes = Object.entries<{ backend: string }>(JSON.parse(stdout).nodes);
  const onGpu = nodes.flatMap(([id, { backend }]) => (backend === 'gpu' ? id : [])).sort();
  return { status, onGpu, warnings: stderr.split('\n').filter((line) => line && !/: \d+%/.test(line)) };
}

describeWithGpu('the command line with a software adapter', () => {
  it("names each node's back end, writes the CPU's mask, and ends by itself", () => {
    const [on, off] = [folderWith({ 'g.yaml': GRAPH }), folderWith({ 'g.yaml': GRAPH })];
    const onGpu = ['flat', 'less', 'mask', 'root', 'rows', 'small', 'smooth', 'whole'];
    expect(runIn(on, { SCOPEFLOW_GPU: 'on' })).toEqual({ status: 0, onGpu, warnings: [] });
    expect(runIn(off, { SCOPEFLOW_GPU: 'on' }, CLI, '--gpu', 'off')).toEqual({ status: 0, onGpu: [], warnings: [] });
    const [mask, wanted] = [on, off].map((folder) => readFileSync(join(folder, 'mask.npy')).subarray(-30 * 23));
    expect(new Set(wanted).size).toBe(2);
    expect(mask).toEqual(wanted);
  });

  it('lists the adapter', () => {
    expect(scopeflow(ROOT, 'devices').stdout).toMatch(
      /^GPU adapters\n +swiftshader.* software: used only with --gpu on$/m,
    );
  });

  it("says in one line that there is no adapter, without the drivers' own complaints", () => {
    expect(runIn(folderWith({ 'g.yaml': GRAPH }), { VK_ICD_FILENAMES: 'none.json' }, CLI, '--gpu', 'on')).toEqual({
      status: 0,
      onGpu: [],
      warnings: [expect.stringMatching(/^warning: .*no GPU adapter was found/)],
    });
  });
});

it('tells the editor which nodes ran on the GPU', async () => {
  const graph = await graphOf(GRAPH);
  const nodes = { film: { ms: 1, backend: 'cpu' }, root: { ms: 2, backend: 'gpu' } };
  const states = new NodeStates();
  states.note(graph, { ok: true, errors: [], nodes } as unknown as RunResult, 0);
  const { film, root } = states.of(graph);
  expect([film, root]).toEqual([
    { state: 'cached', ms: 1 },
    { state: 'cached', ms: 2, backend: 'gpu' },
  ]);
});

it('says how to add webgpu where it is not installed', () => {
  const folder = folderWith({ 'g.yaml': GRAPH });
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  mkdirSync(join(folder, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((each) => !/^(\.|webgpu|gpu\.js)/.test(each)))
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
  expect(runIn(folder, {}, join(folder, 'dist', 'cli.js'), '--gpu', 'on')).toEqual({
    status: 0,
    onGpu: [],
    warnings: [expect.stringContaining('npm install webgpu@0.6')],
  });
});
