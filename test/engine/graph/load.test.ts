import { join, resolve } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { GraphError } from '../../../engine/errors.js';
import { loadGraph } from '../../../ui/load.js';
import { folderWith } from '../../support/folders.js';
import { graphOf, run } from '../../support/graphs.js';

async function problemsOf(graph, setting) {
  const error = await graphOf(graph, setting).then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(GraphError);
  return error.problems.map(({ line, column, message }) => `${line}:${column}: ${message}`);
}

const paramsOf = (graph, id) => graph.nodes.find((node) => node.id === id).params;
const cells = { type: 'image.simulate' };

const VALID = `scopeflow: 1
title: Größe
params:
  factor: { type: integer, default: 2 }
nodes:
  cells: { type: image.simulate }
  small:
    type: image.bin
    in: { image: cells }
    with: { factor: "\${factor}" }
outputs:
  result: small
`;

describe('a wrong graph', () => {
  it('gets every problem at once, each with its place and a near miss', async () => {
    const problems = await problemsOf(`scopeflow: 1
node: {}
nodes:
  cells: { type: image.simulate }
  a: { type: image.bim }
  b:
    type: image.bin
    in: { imgae: cells }
    with: { factr: 2, factorZ: 0, method: meen }
  c: { type: image.bin, in: { image: cells.table } }
  d: { type: image.math, in: { a: cels }, with: { expression: a + } }
  e: { type: image.bin, in: { image: f } }
  f: { type: image.bin, in: { image: e } }
  g: { type: image.convert }
outputs: { x: cells.lables }
`);
    expect(problems).toEqual([
      '2:1: the graph has an unknown key "node"; did you mean "nodes"?',
      '5:14: node "a": unknown node type "image.bim"; did you mean "image.bin"?',
      '8:11: node "b": unknown input port "imgae"; did you mean "image"?',
      '9:13: node "b": unknown parameter "factr"; did you mean "factor"?',
      '9:32: node "b": parameter "factorZ" must be a whole number of at least 1, but is 0',
      '9:43: node "b": parameter "method" must be one of mean, sum, max, min, but is "meen"; did you mean mean?',
      '10:38: node "c": "image" takes the type image, but "cells.table" gives table; did you mean "cells.image"?',
      '11:35: node "d": unknown node "cels"; did you mean "cells"?',
      expect.stringMatching(/^11:63: node "d": parameter "expression": unexpected end of the expression at position 4/),
      '12:3: the wires form a cycle: e → f → e; remove one of them',
      '14:3: node "g": input "image" is not wired; add it under "in"',
      '14:3: node "g": parameter "dtype" is required; add it under "with"',
      '15:15: output "x": on "cells", unknown output port "lables"; did you mean "labels"?',
    ]);
  });

  it.each([
    [
      'a node given twice',
      'scopeflow: 1\nnodes:\n  a: {type: image.simulate}\n  a: {type: image.simulate}',
      /^4:3: "a" is given twice/,
    ],
    [
      'a Windows path in double quotes',
      'scopeflow: 1\nnodes: {a: {type: image.read, with: {path: "C:\\data\\x.tif"}}}',
      /single quotes/,
    ],
    [
      'a placeholder without quotes',
      'scopeflow: 1\nnodes: {a: {type: image.read, with: {path: ${x}}}}',
      /must be in quotes/,
    ],
    ['a later format', 'scopeflow: 2\nnodes: {}', /version 2.*update scopeflow/],
    ['a tab', 'scopeflow: 1\nnodes:\n\ta: {type: image.simulate}', /tab/i],
    ['a no-break space', 'scopeflow: 1\nnodes:\n\u00a0\u00a0a: {type: image.simulate}', /no-break/],
    ['a Markdown fence', '```yaml\nscopeflow: 1\nnodes: {}\n```', /Markdown/],
    ['an empty file', '', /not a graph/],
    [
      'an unknown placeholder',
      {
        params: { out: { type: 'path', default: 'o' } },
        nodes: { a: { type: 'image.read', with: { path: '${uot}' } } },
      },
      /did you mean "out"/,
    ],
    ['a required parameter', { params: { input: { type: 'path' } }, nodes: {} }, /--set input=/],
    [
      'an image that is not wired',
      { nodes: { cells, m: { type: 'image.math', in: { a: 'cells' }, with: { expression: 'a - b' } } } },
      /"b", which is not wired/,
    ],
    [
      'a wire to text',
      { nodes: { cells, m: { type: 'image.bin', in: { image: 'cells', method: 'cells' } } } },
      /cannot be wired/,
    ],
    [
      'two wires to one port',
      { nodes: { cells, m: { type: 'image.bin', in: { image: ['cells', 'cells'] } } } },
      /takes one wire, but has 2/,
    ],
    ['a cycle through "after"', { nodes: { a: { ...cells, after: ['a'] } } }, /cycle: a → a/],
    [
      'a type named like a property of objects',
      { nodes: { constructor: { type: 'constructor.name' } } },
      /unknown node type/,
    ],
    ['a bypassed source', { nodes: { a: { ...cells, bypass: true } } }, /cannot be bypassed/],
  ])('is refused for %s', async (_, graph, message) => {
    expect(await problemsOf(graph)).toContainEqual(expect.stringMatching(message));
  });

  it('is refused past the limits', async () => {
    const bomb = [...'bcdefghij']
      .map((name, i) => `  ${name}: &${name} [${new Array(9).fill(`*${'abcdefghi'[i]}`)}]`)
      .join('\n');
    const many = Array.from({ length: 10_001 }, (_, i) => `  n${i}: {type: image.simulate}`).join('\n');
    expect(await problemsOf(`scopeflow: 1\nnodes: {}\nlayout:\n  a: &a [x]\n${bomb}`)).toEqual([
      expect.stringMatching(/aliases expand/),
    ]);
    expect(await problemsOf(`scopeflow: 1\nnodes:\n${many}`)).toEqual([expect.stringMatching(/limit of 10,000/)]);
    expect(await problemsOf(`#${'x'.repeat(5_000_001)}`)).toEqual([expect.stringMatching(/limit of 5 MB/)]);
    expect(await problemsOf(`nodes: ${'['.repeat(20_000)}`)).not.toHaveLength(0);
  });

  it('gives problems and never a fault, however it is mangled', async () => {
    const junk = fc.constantFrom(
      '',
      '[',
      '{',
      ': ',
      '- ',
      '\n',
      '~',
      '*a',
      '&a ',
      '${',
      '"',
      'null',
      '7',
      '[1]',
      '{a: 1}',
      '!!binary ',
      '<<: ',
    );
    const edits = fc.array(fc.tuple(fc.nat(VALID.length), fc.nat(12), junk), { minLength: 1, maxLength: 3 });
    const property = fc.asyncProperty(edits, async (all) => {
      const text = all.reduce((whole, [at, length, put]) => whole.slice(0, at) + put + whole.slice(at + length), VALID);
      await graphOf(text).catch((error) => expect(error).toBeInstanceOf(GraphError));
    });
    await fc.assert(property, { numRuns: 500 });
  });
});

describe('a graph', () => {
  it.each([
    ['a byte-order mark', Buffer.from(`\uFEFF${VALID}`)],
    ['CRLF', Buffer.from(VALID.replaceAll('\n', '\r\n'))],
    ['UTF-16', Buffer.from(`\uFEFF${VALID}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\uFEFF${VALID}`, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(VALID, 'latin1')],
  ])('loads when saved with %s', async (_, bytes) => {
    const graph = await loadGraph(join(folderWith({ 'g.yaml': bytes }), 'g.yaml'));
    expect([graph.title, paramsOf(graph, 'small').factor]).toEqual(['Größe', 2]);
  });

  it('takes settings as text or typed, for the graph and for nodes', async () => {
    const graph = await graphOf(VALID, { set: { factor: '4', 'small.method': 'max', 'cells.width': 64 } });
    expect([paramsOf(graph, 'small'), paramsOf(graph, 'cells')]).toMatchObject([
      { factor: 4, method: 'max' },
      { width: 64 },
    ]);
    await expect(graphOf(VALID, { set: { factor: 'two' } })).rejects.toThrow(
      /"factor" must be a whole number, but is "two"/,
    );
    await expect(graphOf(VALID, { set: { factr: '2' } })).rejects.toThrow(/did you mean "factor"/);
  });

  it("takes a node's path from the graph's folder, and a parameter's from the working directory", async () => {
    const folder = folderWith();
    const read = (path) => ({ type: 'image.read', with: { path } });
    const nodes = { a: read('x.tif'), b: read('${dir}/x.tif'), c: read('${here}/../x.tif'), d: read('x.tif') };
    const graph = await graphOf(
      { params: { dir: { type: 'path', default: 'raw' } }, nodes },
      { folder, set: { 'd.path': 'y.tif' } },
    );
    expect([...'abcd'].map((id) => paramsOf(graph, id).path)).toEqual([
      join(folder, 'x.tif'),
      resolve('raw/x.tif'),
      resolve(folder, '../x.tif'),
      resolve('y.tif'),
    ]);
  });

  it('passes the main input through a bypassed node, and leaves out all that needs a muted one', async () => {
    const bin = (image, more) => ({ type: 'image.bin', in: { image }, ...more });
    const { outputs } = await run({
      nodes: {
        cells: { ...cells, with: { width: 8, height: 8 } },
        skipped: bin('cells', { bypass: true }),
        half: bin('skipped'),
        muted: bin('cells', { mute: true }),
        orphan: bin('muted'),
      },
      outputs: { half: 'half', orphan: 'orphan' },
    });
    expect(Object.keys(outputs)).toEqual(['half']);
    expect(outputs.half[0].value.shape).toEqual([1, 2, 1, 4, 4]);
  });

  it('runs as a chain of thousands of nodes', async () => {
    const nodes = { n0: { ...cells, with: { width: 4, height: 4, noise: 0 } } };
    for (let i = 1; i <= 3000; i++)
      nodes[`n${i}`] = { type: 'image.math', in: { a: `n${i - 1}` }, with: { expression: i === 1 ? '1' : 'a + 1' } };
    const { outputs } = await run({
      nodes: { ...nodes, s: { type: 'measure.statistics', in: { image: 'n3000' } } },
      outputs: { mean: 's.mean' },
    });
    expect(outputs.mean[0].value).toBe(3000);
  });
});
