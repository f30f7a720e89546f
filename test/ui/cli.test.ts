import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import { CLI, scopeflow } from '../support/cli.js';
import { filesBelow, folderWith, ROOT } from '../support/folders.js';
import { describeIf } from '../support/suites.js';

const GRAPH = `scopeflow: 1
params:
  out: { type: path, default: out }
  k: { type: number, default: 1 }
nodes:
  cells: { type: image.simulate, with: { width: 6, height: 4 } }
  flat: { type: image.math, in: { a: cells }, with: { expression: "x ? k : nan", k: "\${k}" } }
  measured: { type: measure.statistics, in: { image: flat } }
  lacking: { type: number.math, with: { expression: nan } }
  save: { type: image.write, in: { image: flat }, with: { path: "\${out}/{name}.npy" } }
outputs: { level: measured.mean, rows: measured, lacking: lacking, image: flat }
`;

describe('scopeflow run', () => {
  it('prints one JSON document, with --set over --params', () => {
    const folder = folderWith({ 'g.yaml': GRAPH, 'p.yaml': 'k: 2\nout: Ergebnis [ä]\n' });
    const { status, stdout, stderr } = scopeflow(
      folder,
      'run',
      'g.yaml',
      '--json',
      '--params',
      'p.yaml',
      '--set',
      'k=412.5',
    );
    expect([status, stderr]).toEqual([0, '']);
    expect(JSON.parse(stdout)).toMatchObject({
      ok: true,
      outputs: {
        level: [412.5],
        rows: [{ c: [0, 1], count: [20, 20] }],
        lacking: [null],
        image: [{ shape: [1, 2, 1, 4, 6] }],
      },
      files: [join('Ergebnis [ä]', 'cells.npy')],
      items: { done: 1, upToDate: 0, failed: 0 },
      nodes: { flat: { ms: expect.any(Number), backend: 'cpu' } },
    });
  });

  it.each([
    [
      ['run', 'preprocess', '--set', 'input=absent.tif'],
      1,
      /^error: node "stack": absent.tif: cannot read: no such file or folder; check the path\n$/,
    ],
    [['run', 'preprocess', '--set', 'input=g.yaml'], 1, /^error: node "stack": g.yaml: not a recognised image.*\n$/],
    [['run', 'preprocess'], 2, /parameter "input" .* is required; give it with --set input=/],
    [['run', 'preproces'], 2, /did you mean "preprocess"/],
    [['run', 'absent.yaml'], 2, /absent.yaml: cannot read/],
    [['run', 'g.yaml', '--memory', '2'], 2, /with its unit/],
    [['run', 'g.yaml', '--threads', '0'], 2, /whole number/],
    [['run', 'g.yaml', '--set', 'k'], 2, /name=value/],
    [['rum'], 2, /Did you mean run/],
  ])('answers %j with status %i and a plain message', (words, expected, message) => {
    const folder = folderWith({ 'g.yaml': GRAPH });
    const { status, stdout, stderr } = scopeflow(folder, ...words);
    expect([status, stdout, filesBelow(folder)]).toEqual([expected, '', ['g.yaml']]);
    expect(stderr).toMatch(message);
  });

  it('shows a stack trace with --verbose', () => {
    expect(scopeflow(folderWith(), 'run', 'preprocess', '--set', 'input=absent.tif', '--verbose').stderr).toMatch(
      /^\s+at /m,
    );
  });
});

describeIf(process.platform !== 'win32', 'signals', 'Ctrl+C', () => {
  it('stops the run with status 130, and leaves no half-written file', async () => {
    const folder = folderWith({ 'g.yaml': GRAPH });
    const endless = ['cells.width=2000', 'cells.height=2000', 'cells.frames=9999'].flatMap((setting) => [
      '--set',
      setting,
    ]);
    const child = spawn(process.execPath, [CLI, 'run', 'g.yaml', ...endless], { cwd: folder, stdio: 'ignore' });
    const exit = once(child, 'exit');
    const files = () => filesBelow(folder).filter((file) => !file.includes('.scopeflow/values/'));
    while (!files().some((file) => file.includes('.partial/')) && child.exitCode === null) await sleep(20);
    child.kill('SIGINT');
    expect([(await exit)[0], files()]).toEqual([130, ['g.yaml']]);
  });
});

describe('the other commands', () => {
  it('validate checks every graph, needs no parameters or data, and places each problem', () => {
    const folder = folderWith({ 'bad.yaml': GRAPH.replace('image.math', 'image.maths') });
    expect(scopeflow(folder, 'validate', 'bad.yaml', 'preprocess')).toEqual({
      status: 2,
      stdout: 'preprocess: valid\n',
      stderr: 'bad.yaml:7:17: node "flat": unknown node type "image.maths"; did you mean "image.math"?\n',
    });
  });

  it('graphs prints a graph that is valid as a copy', () => {
    const folder = folderWith({ 'mine.yaml': scopeflow(ROOT, 'graphs', 'preprocess').stdout });
    expect(scopeflow(folder, 'validate', 'mine.yaml').status).toBe(0);
    expect(scopeflow(folder, 'graphs').stdout).toMatch(/^preprocess +Flat-field/m);
  });

  it('nodes describes a type in words and as JSON', () => {
    expect(scopeflow(ROOT, 'nodes', 'image.bin').stdout).toMatch(/a whole number of at least 1; default 2/);
    expect(
      JSON.parse(scopeflow(ROOT, 'nodes', '--json').stdout).find(({ type }) => type === 'image.bin'),
    ).toMatchObject({
      title: 'Image: bin',
      inputs: { image: { type: 'image' } },
      outputs: { image: { type: 'image' } },
      params: { factor: { default: 2, minimum: 1 } },
    });
  });

  it("--version is the package's", () => {
    expect(scopeflow(ROOT, '--version').stdout.trim()).toBe(
      JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).version,
    );
  });
});
