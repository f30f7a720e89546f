import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { stringify } from 'yaml';
import { defineNode } from '../../../engine/node/define.js';
import { text } from '../../../engine/node/params.js';
import { declarationOf } from '../../../engine/node/reference.js';
import { subgraphType } from '../../../ui/load.js';
import { folderWith, ROOT } from '../../support/folders.js';
import { graphOf, run } from '../../support/graphs.js';

const yaml = (graph) =>
  typeof graph === 'string' ? graph : stringify({ scopeflow: 1, ...graph }, { aliasDuplicateObjects: false });
const folderOf = (files) => folderWith(Object.fromEntries(Object.entries(files).map(([name, g]) => [name, yaml(g)])));
const math = (expression, wires = {}, values = {}) => ({
  type: 'number.math',
  in: wires,
  with: { expression, ...values },
});
const ids = (graph) => graph.nodes.map(({ id }) => id);

const SCALE = {
  inputs: { x: 'number' },
  params: { gain: { type: 'number', default: 2, maximum: 100 } },
  nodes: { times: math('a * b + c', { a: 'x' }, { b: '${gain}' }), negated: math('-a', { a: 'times' }) },
  outputs: { scaled: 'times', negated: 'negated', same: 'x' },
};
const TWICE = {
  inputs: { x: 'number' },
  params: { gain: { type: 'number', minimum: 1 } },
  nodes: {
    first: { type: './scale.yaml', in: { x: 'x' }, with: { gain: '${gain}' } },
    second: { type: '${here}/scale.yaml', in: { x: 'first' } },
  },
  outputs: { value: 'second' },
};
const folder = folderOf({ 'lib/scale.yaml': SCALE, 'lib/twice.yaml': TWICE });
const scale = (rest = {}) => ({ type: './lib/scale.yaml', in: { x: 'five' }, ...rest });
const twice = (rest = {}) => ({ type: './lib/twice.yaml', in: { x: 'five' }, ...rest });

async function valuesOf(nodes, outputs, setting = {}) {
  const result = await run({ nodes: { five: math('5'), ...nodes }, outputs }, { folder, ...setting });
  return Object.fromEntries(Object.entries(result.outputs).map(([name, [{ value }]]) => [name, value]));
}

async function problemsOf(graph, files) {
  const error = await graphOf(graph, { folder: folderOf(files) }).catch((thrown) => thrown);
  return error.problems.map(({ file, line, message }) => `${basename(file)}:${line}: ${message}`);
}

describe('a subgraph', () => {
  it('gives each use its own parameters, and has its outputs as ports', async () => {
    const nodes = { a: scale(), b: scale({ with: { gain: 7 } }) };
    const values = await valuesOf(nodes, { a: 'a', b: 'b', negated: 'b.negated', same: 'b.same' });
    expect(values).toEqual({ a: 10, b: 35, negated: -35, same: 5 });
  });

  it('nests, with ids that show it, and takes --set at any depth', async () => {
    const nodes = { t: twice({ with: { gain: 3 } }) };
    const graph = await graphOf({ nodes: { five: math('5'), ...nodes } }, { folder });
    expect(ids(graph)).toEqual(['five', 't/first/times', 't/first/negated', 't/second/times', 't/second/negated']);
    const valueWith = async (set) => (await valuesOf(nodes, { value: 't' }, { set })).value;
    expect(await valueWith({})).toBe(5 * 3 * 2);
    expect(await valueWith({ 't.gain': '4', 't/second.gain': '10' })).toBe(5 * 4 * 10);
    expect(await valueWith({ 't/first/times.c': '1', 't.second.times.c': '100' })).toBe((5 * 3 + 1) * 2 + 100);
    await expect(valueWith({ 't/frist.gain': 1 })).rejects.toThrow(
      'in "t/frist.gain", unknown node "frist"; did you mean "first"?',
    );
  });

  it('takes a wired number through every level, within the bounds of each', async () => {
    const wired = (gain) => ({ gain: math(gain), t: twice({ in: { x: 'five', gain: 'gain' } }) });
    expect(await valuesOf(wired('6'), { value: 't' })).toEqual({ value: 60 });
    expect(await valuesOf(wired('6'), { value: 't' }, { set: { 't.gain': 1 } })).toEqual({ value: 10 });
    await expect(valuesOf(wired('0'), { value: 't' })).rejects.toThrow('"gain" must be a number of at least 1');
    await expect(valuesOf(wired('101'), { value: 't' })).rejects.toThrow('"gain" must be a number of at most 100');
  });

  it('can be bypassed and muted as a whole', async () => {
    const nodes = { a: scale({ bypass: true }), b: scale({ mute: true }), c: scale({ in: { x: 'b' } }) };
    expect(await valuesOf(nodes, { a: 'a', other: 'a.negated', b: 'b', c: 'c' })).toEqual({ a: 5 });
    expect(ids(await graphOf({ nodes: { five: math('5'), ...nodes } }, { folder }))).toEqual(['five']);
  });

  it('runs after the nodes it names, and before those that name it', async () => {
    const log = [];
    const step = defineNode({
      type: 'test.step',
      summary: '',
      outputs: { done: 'number' },
      params: { name: text({ help: '', required: true }) },
      async run(_, { name }) {
        // The earlier a step should come, the longer it takes.
        for (let turn = name.charCodeAt(0); turn < 105; turn++) await new Promise(setImmediate);
        return { done: log.push(name) };
      },
    });
    const at = (name, after?) => ({ type: 'test.step', with: { name }, after });
    const steps = folderOf({ 'pair.yaml': { nodes: { b: at('b'), c: at('c') }, outputs: { b: 'b', c: 'c' } } });
    const nodes = { d: at('d', 'pair'), pair: { type: 'pair.yaml', after: 'a' }, a: at('a') };
    await run({ nodes, outputs: { d: 'd' } }, { folder: steps, types: [step] });
    expect([log[0], log.slice(1, 3).sort(), log[3]]).toEqual(['a', ['b', 'c'], 'd']);
  });

  it('reads each path from the file it is written in, and runs its writers', async () => {
    const write = (path) => ({ type: 'image.write', in: { image: 'cells' }, with: { path } });
    const root = folderOf({
      'lib/save.yaml': {
        params: { out: { type: 'path' }, spare: { type: 'path', default: 'spare' } },
        nodes: {
          cells: { type: 'image.simulate', with: { width: 32, height: 32 } },
          given: write('${out}{name}.tif'),
          own: write('own.tif'),
          unasked: { ...write('${spare}/a.tif'), mute: true },
        },
      },
      'lib/spare.yaml': {
        params: { spare: { type: 'path', default: 'spare' } },
        nodes: { read: { type: 'image.read', with: { path: '${spare}/a.tif' } } },
      },
    });
    await run({ nodes: { s: { type: 'lib/save.yaml', with: { out: 'out/' } } } }, { folder: root });
    expect(['out/s_cells.tif', 'lib/own.tif'].filter((file) => !existsSync(join(root, file)))).toEqual([]);
    const graph = await graphOf({ nodes: { s: { type: 'lib/spare.yaml' } } }, { folder: root });
    expect(graph.nodes[0].params.path).toBe(resolve('spare/a.tif'));
  });

  it('does without an optional input that is left open', async () => {
    const root = folderOf({
      'sum.yaml': {
        inputs: { image: 'image', other: { type: 'image', optional: true } },
        nodes: {
          either: { type: 'image.math', in: { a: 'image', b: 'other' }, with: { expression: 'a' } },
          needy: { type: 'image.bin', in: { image: 'other' } },
        },
      },
    });
    const nodes = { cells: { type: 'image.simulate' }, s: { type: './sum.yaml', in: { image: 'cells' } } };
    const graph = await graphOf({ nodes }, { folder: root });
    expect(ids(graph)).toEqual(['cells', 's/either']);
    expect([...graph.nodes[1].wires.keys()]).toEqual(['a']);
  });

  it('computes what its arithmetic says, however it is nested and switched', async () => {
    const { tree } = fc.letrec((tie) => ({
      tree: fc.record({
        bypass: fc.boolean(),
        body: fc.oneof({ maxDepth: 3 }, fc.nat(9), fc.array(tie('tree'), { maxLength: 3 })),
      }),
    }));
    const expected = (x, { bypass, body }) =>
      bypass ? x : typeof body === 'number' ? 2 * x + body : body.reduce(expected, x);
    const property = fc.asyncProperty(tree, async (top) => {
      const files = {};
      const nodeOf = ({ bypass, body }, x) => {
        const name = `${Object.keys(files).length}.yaml`;
        files[name] = {};
        const steps = typeof body === 'number' ? [math(`2 * a + ${body}`, { a: 'x' })] : [];
        if (typeof body !== 'number') body.forEach((part, i) => steps.push(nodeOf(part, i ? `n${i - 1}` : 'x')));
        const nodes = Object.fromEntries(steps.map((step, i) => [`n${i}`, step]));
        files[name] = { inputs: { x: 'number' }, nodes, outputs: { y: steps.length ? `n${steps.length - 1}` : 'x' } };
        return { type: `./${name}`, in: { x }, bypass };
      };
      const nodes = { top: nodeOf(top, 'five') };
      expect(await valuesOf(nodes, { y: 'top' }, { folder: folderOf(files) })).toEqual({ y: expected(5, top) });
    });
    await fc.assert(property, { numRuns: 25 });
  });

  it('has a declaration like any node', async () => {
    expect(declarationOf(await subgraphType('./lib/scale.yaml', join(folder, 'a.yaml')))).toMatchObject({
      type: './lib/scale.yaml',
      title: 'scale',
      inputs: { x: { type: 'number' } },
      outputs: { scaled: { type: 'number' }, negated: { type: 'number' }, same: { type: 'number' } },
      params: { gain: { type: 'number', default: 2, maximum: 100, required: false } },
    });
  });

  it('works as the manual shows', async () => {
    const page = readFileSync(join(ROOT, 'docs/graphs.md'), 'utf8').split('## Subgraphs')[1];
    const [inner, outer] = [...page.matchAll(/```yaml\n(.*?)```/gs)].map(([, block]) => block);
    const graph = await graphOf(outer, { folder: folderOf({ 'denoise.yaml': inner }) });
    expect(graph.nodes.at(-1)).toMatchObject({ id: 'clean/blur', params: { sigma: 2 } });
  });
});

describe('a wrong subgraph', () => {
  it('has each mistake reported once, in the file where it stands', async () => {
    const files = {
      'inner.yaml': `scopeflow: 1
inputs: { x: image }
params: { n: { type: integer, minimum: 1 } }
nodes:
  bin: { type: image.bin, in: { image: x }, with: { factr: 2 } }
  sum: { type: number.math, in: { a: x }, with: { expression: '\${n} + 1' } }
outputs: { image: bin }`,
      'broken.yaml': 'scopeflow: 1\nnodes:\n\ta: 1',
      'ports.yaml': 'scopeflow: 1\ninputs: { x: imag }\nnodes: {}\noutputs: { y: z }',
    };
    const graph = `scopeflow: 1
nodes:
  cells: { type: image.simulate }
  one: { type: number.math, with: { expression: 1 } }
  a: { type: ./inner.yaml, in: { x: cells }, with: { n: 0 } }
  b: { type: ./inner.yaml, in: { x: one } }
  c: { type: ./inner.yaml, in: { x: cells, n: one } }
  d: { type: ./missing.yaml }
  e: { type: ./broken.yaml }
  f: { type: ./ports.yaml }
  g: { type: '\${which}.yaml' }
  h: { type: ./ }`;
    expect(await problemsOf(graph, files)).toEqual([
      'graph.yaml:5: node "a": parameter "n" must be a whole number of at least 1, but is 0',
      'graph.yaml:6: node "b": parameter "n" is required; add it under "with"',
      expect.stringMatching(/^graph.yaml:6: node "b": "x" takes the type image, but "one.value" gives number/),
      expect.stringMatching(/^graph.yaml:8: node "d": .*missing.yaml: cannot read: no such file/),
      expect.stringMatching(/^graph.yaml:11: node "g": a parameter cannot choose this file/),
      expect.stringMatching(/^graph.yaml:12: node "h": .*a subgraph must be a file/),
      'inner.yaml:5: node "a/bin": unknown parameter "factr"; did you mean "factor"?',
      expect.stringMatching(/^inner.yaml:6: node "a\/sum": "a" takes the type number, but the input "x" is of type im/),
      expect.stringMatching(/^inner.yaml:6: node "c\/sum": \$\{n\} comes on a wire/),
      'broken.yaml:3: the line is indented with a tab; YAML needs spaces',
      expect.stringMatching(/^ports.yaml:2: the type of input "x" must be one of .*did you mean image\?/),
      expect.stringMatching(/^ports.yaml:4: output "y": unknown node "z"/),
    ]);
  });

  it('is refused if it includes itself, also by way of others or of a link', async () => {
    const using = (type) => ({ nodes: { n: { type } } });
    expect(await problemsOf(using('./a.yaml'), { 'a.yaml': using('./b.yaml'), 'b.yaml': using('./a.yaml') })).toEqual([
      'b.yaml:4: node "n": the subgraph includes itself, in the cycle a.yaml → b.yaml → a.yaml; remove one of those nodes',
    ]);
    await expect(graphOf(using('./graph.yaml'), { folder })).rejects.toThrow('includes itself');
    const root = folderOf({ 'a.yaml': using('./again/a.yaml') });
    symlinkSync(root, join(root, 'again'), 'junction');
    await expect(graphOf(using('./a.yaml'), { folder: root })).rejects.toThrow('includes itself');
  });

  it.each([
    [10, 12, '10,000 nodes'],
    [1, 40, '32 levels'],
  ])('is refused without expanding it, with %d uses on each of %d levels', async (uses, levels, limit) => {
    const level = (i) => ({
      nodes: Object.fromEntries(
        Array.from({ length: i < levels ? uses : 0 }, (_, n) => [n, { type: `${i + 1}.yaml` }]),
      ),
    });
    const files = Object.fromEntries(Array.from({ length: levels + 1 }, (_, i) => [`${i}.yaml`, level(i)]));
    expect(await problemsOf(level(0), files)).toEqual([expect.stringContaining(`over the limit of ${limit}`)]);
  });

  it('gives problems and never a fault, however it is mangled', async () => {
    const whole = yaml(SCALE);
    const put = fc.constantFrom('', '{a: 1}', '[]', 'null', '7', 'x', '${gain}', ': ', '\n', './scale.yaml');
    const edits = fc.array(fc.tuple(fc.nat(whole.length), fc.nat(12), put), { minLength: 1, maxLength: 2 });
    const nodes = { five: math('5'), s: { type: './scale.yaml', in: { x: 'five', gain: 'five' } } };
    const property = fc.asyncProperty(edits, async (all) => {
      const mangled = all.reduce((so, [at, length, other]) => so.slice(0, at) + other + so.slice(at + length), whole);
      const setting = { folder: folderOf({ 'scale.yaml': mangled }) };
      await graphOf({ nodes }, setting).catch((error) => expect(error.name).toBe('GraphError'));
    });
    await fc.assert(property, { numRuns: 200 });
  });

  it('cannot run by itself while it has inputs', async () => {
    await expect(graphOf(SCALE)).rejects.toThrow('this is a subgraph, and nothing is wired to "x"');
  });
});
