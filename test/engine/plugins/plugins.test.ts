import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { defineKernel } from '../../../engine/compute/kernel.js';
import { mapPlanes, mapStrips } from '../../../engine/pixels/own-kernels.js';
import { entryOf, identityOf } from '../../../engine/plugins/find.js';
import { scopeflow } from '../../support/cli.js';
import { folderWith, ROOT } from '../../support/folders.js';
import { graphOf, pixelsOf, withWork } from '../../support/graphs.js';
import { image, tabulate } from '../../support/images.js';
import { loaded, saved } from '../../support/stored.js';

const graph = (rest) => JSON.stringify({ scopeflow: 1, nodes: {}, ...rest });
const constant = (type, value = '1') => `import { defineNode } from 'scopeflow';
export default [defineNode({ type: '${type}', summary: 'One.', outputs: { n: 'number' }, run: () => ({ n: ${value} }) })];`;

function outputsOf(folder, ...words) {
  const { stdout, stderr } = scopeflow(folder, 'run', 'graph.yaml', '--allow-plugins', '--json', ...words);
  expect(stderr).toBe('');
  return JSON.parse(stdout).outputs;
}

describe('a plug-in', () => {
  it('is packed, installed and run as the example shows', async () => {
    // More than one strip, and a ramp whose range and differences are known.
    const shape = { y: 1100, x: 1000 };
    const input = await saved(
      image(shape, 'uint16', ({ y, x }) => 3 * x + 7 * y),
      'ramp.npy',
    );
    const folder = folderWith({
      'package.json': '{ "private": true }',
      'graph.yaml': graph({
        plugins: ['scopeflow-plugin-texture'],
        nodes: {
          ramp: { type: 'image.read', with: { path: input } },
          range: { type: 'texture.range', in: { image: 'ramp' } },
          focus: { type: 'texture.focus', in: { image: 'ramp' } },
          save: { type: 'image.write', in: { image: 'range' }, with: { path: 'range.npy' } },
        },
        outputs: { focus: 'focus' },
      }),
    });
    const npm = (...words) =>
      spawnSync('npm', [...words, '--offline', '--no-audit', '--no-fund', '--cache', join(folder, 'cache')], {
        cwd: folder,
        shell: process.platform === 'win32',
      }).status;
    expect(npm('pack', join(ROOT, 'examples/scopeflow-plugin-texture'))).toBe(0);
    expect(npm('install', './scopeflow-plugin-texture-1.0.0.tgz')).toBe(0);

    expect(outputsOf(folder).focus).toEqual([{ t: [0], c: [0], z: [0], focus: [(2 * 3) ** 2] }]);
    const steps = (at, length) => (at === 0 || at === length - 1 ? 1 : 2);
    const wanted = tabulate(shape, ({ y, x }) => 3 * steps(x, shape.x) + 7 * steps(y, shape.y));
    const { pixels } = await loaded(join(folder, 'range.npy'));
    expect(wanted.findIndex((value, i) => value !== pixels[i])).toBe(-1);
  });

  it('works as a lone file, as the manual shows', () => {
    const page = readFileSync(join(ROOT, 'docs/plugins.md'), 'utf8');
    const [[, yaml], [, js]] = page.matchAll(/```(?:yaml|js)\n(.*?)```/gs);
    const folder = folderWith({ 'graph.yaml': yaml, 'gamma.js': js });
    expect(outputsOf(folder)).toEqual({ mean: [20] });
    expect(scopeflow(folder, 'nodes', 'lab', '--graph', 'graph.yaml', '--allow-plugins').stdout).toBe(
      'lab.gamma  Raises each pixel to a power.\n',
    );
  });

  it('reaches the running scopeflow on a worker, though another is installed beside it', () => {
    const folder = folderWith({
      'package.json': '{ "type": "commonjs" }',
      'node_modules/scopeflow/index.js': 'throw new Error("the wrong copy")',
      'a #1/where.js': `import { isMainThread } from 'node:worker_threads';
        import { defineKernel, defineNode, mapPlanes, ScopeflowError } from 'scopeflow';
        const kernel = defineKernel(import.meta.url, 'where', ({ inputs: [{ data }] }) => {
          throw new ScopeflowError(\`main \${isMainThread}, shared \${data.buffer instanceof SharedArrayBuffer}\`);
        }, { slow: true });
        export default defineNode({ type: 'lab.where', summary: '', inputs: { image: 'image' }, outputs: { n: 'number' },
          run: ({ image }, _, work) => mapPlanes(image, kernel, work).results() });`,
      'a #1/sub.yaml': graph({
        plugins: './where.js',
        nodes: { cells: { type: 'image.simulate' }, where: { type: 'lab.where', in: { image: 'cells' } } },
        outputs: { n: 'where' },
      }),
      'graph.yaml': graph({ nodes: { sub: { type: './a #1/sub.yaml' } }, outputs: { n: 'sub' } }),
    });
    const { status, stderr } = scopeflow(folder, 'run', 'graph.yaml', '--allow-plugins');
    expect([status, stderr]).toEqual([1, 'error: node "sub/where": main false, shared true\n']);
  });

  it('makes the results of its nodes out of date when a file of it changes', () => {
    const folder = folderWith({
      'nodes.js': `import { value } from './value.js';\n${constant('lab.one', 'value')}`,
      'value.js': 'export const value = 1;',
      'graph.yaml': graph({
        plugins: ['./nodes.js'],
        nodes: {
          n: { type: 'lab.one' },
          cells: { type: 'image.simulate', in: { seed: 'n' }, with: { width: 32, height: 32 } },
          save: { type: 'image.write', in: { image: 'cells' }, with: { path: 'cells.npy' } },
        },
        outputs: { n: 'n' },
      }),
    });
    const run = () => JSON.parse(scopeflow(folder, 'run', 'graph.yaml', '--allow-plugins', '--json').stdout);
    expect([run().items.done, run().items.done]).toEqual([1, 0]);
    writeFileSync(join(folder, 'value.js'), 'export const value = 2;');
    expect(run()).toMatchObject({ outputs: { n: [2] }, files: ['cells.npy'] });
  });

  it('is never loaded without --allow-plugins', () => {
    const folder = folderWith({
      'touch.js': `import { writeFileSync } from 'node:fs'; writeFileSync('touched', '');\n${constant('lab.one')}`,
      'sub.yaml': graph({ plugins: ['./touch.js'], nodes: { n: { type: 'lab.one' } } }),
      'graph.yaml': graph({ nodes: { sub: { type: './sub.yaml', mute: true } } }),
      'rig.yaml': 'scopeflowRig: 1\nplugins: [./touch.js]\ndevices: { pump: { driver: lab-pump } }',
    });
    const refusal = /^\w+\.yaml:\d+:\d+: plug-in "\.\/touch\.js": .* add --allow-plugins\n/;
    for (const words of ['run graph.yaml', 'validate graph.yaml', 'validate rig.yaml', 'nodes --graph sub.yaml']) {
      const { status, stderr } = scopeflow(folder, ...words.split(' '));
      expect([status, stderr.replace(refusal, 'refused')]).toEqual([2, 'refused']);
    }
    expect(existsSync(join(folder, 'touched'))).toBe(false);
    expect(scopeflow(folder, 'validate', 'graph.yaml', '--allow-plugins').status).toBe(0);
    expect(existsSync(join(folder, 'touched'))).toBe(true);
  });

  it.each(['rig', 'graph'])('adds drivers to the rig, when the %s names it', (where) => {
    const plugins = (file) => (file === where ? ['./pump.js'] : []);
    const folder = folderWith({
      'pump.js': `import { appendFileSync } from 'node:fs';
        import { defineDriver, param } from 'scopeflow';
        export const drivers = [defineDriver({ name: 'lab-pump', kind: 'instrument', summary: 'A pump.',
          settings: { log: param.text({ required: true, help: 'A file' }) },
          open: async ({ log }) => ({ identity: 'pump', write: async (text) => appendFileSync(log, text),
            close: async () => appendFileSync(log, 'closed') }) })];`,
      'rig.yaml': JSON.stringify({
        scopeflowRig: 1,
        plugins: plugins('rig'),
        devices: { pump: { driver: 'lab-pump', log: 'sent.txt' } },
      }),
      'graph.yaml': graph({
        plugins: plugins('graph'),
        nodes: { start: { type: 'serial.write', with: { device: 'pump', text: 'GO' } } },
      }),
    });
    outputsOf(folder, '--rig', 'rig.yaml');
    expect(readFileSync(join(folder, 'sent.txt'), 'utf8')).toBe('GO\nclosed');
  });

  it('is refused with the cause and the remedy if it is wrong', () => {
    const files = {
      'one.js': constant('lab.one'),
      'again.js': constant('lab.one', '2'),
      'taken.js': constant('image.bin'),
      'empty.js': 'export const one = 1;',
      'syntax.js': 'export const = 1;',
      'throws.js': 'export const a = 1;\nthrow new Error("no licence");',
      'imports.js': 'import "not-installed";',
      'port.js': constant('lab.port').replace("'number'", "'nuber'"),
      'drivers.js': 'export const drivers = [1];',
    };
    const plugins = [...Object.keys(files).map((name) => `./${name}`), './gone.js', 'gone', 'data:text/javascript,1'];
    const folder = folderWith({ ...files, 'graph.yaml': graph({ plugins }) });
    const { status, stderr } = scopeflow(folder, 'validate', 'graph.yaml', '--allow-plugins');
    expect(status).toBe(2);
    expect(stderr.trim().split('\n')).toEqual(
      [
        '"./again.js": the plug-in "./one.js" has a node type "lab.one" already',
        '"./taken.js": scopeflow has a node type "image.bin" already',
        '"./empty.js": it exports no node type',
        '"node --check syntax.js" shows where',
        'it failed to load: no licence; see line 2 of throws.js',
        "Cannot find package 'not-installed'",
        'has a port "n", whose type must be one of image, mask, labels, table, number, figure, but is "nuber"',
        'its export "drivers" must be a list',
        'gone.js: cannot read: no such file',
        'no such package is installed; run "npm install gone"',
        'this is neither a path nor the name of a package',
      ].map((words) => expect.stringContaining(words)),
    );
  });

  it('makes no further complaint about its types when it is not allowed', async () => {
    const error = await graphOf({ plugins: ['./a.js'], nodes: { n: { type: 'lab.one' } } }).catch((thrown) => thrown);
    expect(error.problems).toHaveLength(1);
  });
});

describe("a plug-in's identity", () => {
  const FILES = {
    'kit/package.json': '{ "name": "kit", "exports": { "import": "./index.js" } }',
    'kit/index.js': 'import "./lib/a.js"; import { x } from "helper/deep";',
    'kit/lib/a.js': 'import "../index.js"; new URL("./weights.bin", import.meta.url);',
    'kit/lib/weights.bin': '1',
    'kit/notes.txt': '',
    'node_modules/helper/package.json': '{ "version": "1.0.0" }',
  };
  const identityIn = (folder) => identityOf(entryOf('./kit', join(folder, 'graph.yaml')));

  it.each([
    ['kit/index.js', true],
    ['kit/lib/a.js', true],
    ['kit/lib/weights.bin', true],
    ['node_modules/helper/package.json', true],
    ['kit/notes.txt', false],
  ])('with a change to %s changes: %s', (file, changes) => {
    const folder = folderWith(FILES);
    writeFileSync(join(folder, file), `${FILES[file]} `);
    expect(identityIn(folder) !== identityIn(folderWith(FILES))).toBe(changes);
  });
});

describe('the means to run a kernel', () => {
  const ramp = (lengths) => image(lengths, 'uint8', ({ z, y, x }) => 100 * z + 10 * y + x, { rows: 1 });

  it('give a strip its halo, and say where it lies', async () => {
    const above = defineKernel(import.meta.url, 'above', ({ inputs: [{ data, width }], output, top, left }) => {
      for (let y = 0; y < output.height; y++)
        for (let x = 0; x < output.width; x++)
          output.data[y * output.width + x] = data[Math.max(top + y - 1, 0) * width + left + x];
    });
    const shifted = mapStrips(ramp({ y: 13, x: 3 }), above, { halo: 1 });
    expect(await pixelsOf(shifted)).toEqual(tabulate({ y: 13, x: 3 }, ({ y, x }) => 10 * Math.max(y - 1, 0) + x));
  });

  it('give whole volumes, with their images and results', async () => {
    const reverse = defineKernel(import.meta.url, 'reverse', ({ inputs: [input], outputs: [output], depth }) => {
      output.data.set(input.data.toReversed());
      return depth;
    });
    await withWork(async (work) => {
      const made = mapPlanes(ramp({ z: 2, x: 2 }), reverse, work, { per: 'volume', outputs: ['int16'] });
      expect(await made.results()).toEqual([{ t: 0, c: 0, z: 0, result: 2 }]);
      expect(await pixelsOf(made.images[0])).toEqual([101, 100, 1, 0]);
      expect(() => mapPlanes([ramp({ x: 2 }), ramp({ x: 3 })], reverse, work)).toThrow('must have one shape');
    });
  });
});
