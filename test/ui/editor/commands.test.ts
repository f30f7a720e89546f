import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { parse, stringify } from 'yaml';
import { Catalogue } from '../../../engine/node/catalogue.js';
import { FAMILIES } from '../../../nodes/index.js';
import { bundledGraphFile, bundledGraphs } from '../../../ui/bundled.js';
import { excerptOf, excerptText, paste, readExcerpt } from '../../../ui/editor/document/excerpt.js';
import { moveNodes, setCollapsed, setPort, setReroutes } from '../../../ui/editor/document/layout.js';
import { AFTER } from '../../../ui/editor/document/model.js';
import {
  addNode,
  deleteNodes,
  dissolveNodes,
  idFor,
  renameNode,
  setParam,
  toggleSwitch,
} from '../../../ui/editor/document/nodes.js';
import { promoteParam, rebasePaths, removeParam, renameParam } from '../../../ui/editor/document/params.js';
import { arrangeNodes, overlaps, rectsOf } from '../../../ui/editor/document/placement.js';
import { Refusal } from '../../../ui/editor/document/refusal.js';
import { extractSubgraph } from '../../../ui/editor/document/subgraph.js';
import { asTyped, withTyping } from '../../../ui/editor/document/typing.js';
import { connect, disconnect, splice } from '../../../ui/editor/document/wires.js';
import { OpenGraph } from '../../../ui/editor/state/open-graph.js';
import { folderWith } from '../../support/folders.js';
import { graphOf, run } from '../../support/graphs.js';

const GRAPH = `# A head
scopeflow: 1
params:
  width: { type: integer, default: 24 }
nodes:
  cells:
    type: image.simulate
    with: { width: '\${width}', height: 16 } # small
  # Smooth first
  blur:
    type: filter.gaussian
    in:
      image: cells
    with:
      sigma: 2 # pixels
  binned:
    type: image.bin
    in: { image: blur }
  stats:
    type: measure.statistics
    in: { image: blur }
    after: [binned]
outputs:
  image: binned
  table: stats
`;

const types = new Map();
beforeAll(async () => {
  for (const { type, inputs, outputs, params } of await new Catalogue(FAMILIES).all()) {
    const schemas = [...params].map(([name, { schema, required, role }]) => [name, { ...schema, required, role }]);
    types.set(type, {
      inputs: Object.fromEntries(inputs),
      outputs: Object.fromEntries(outputs),
      params: Object.fromEntries(schemas),
    });
  }
});

const opened = (text) => new OpenGraph({ id: '', text, savedText: text, version: null }, types);
function after(command, text = GRAPH) {
  const open = opened(text);
  open.edit(command(open.graph, open));
  return open.text;
}
const wire = (from, to) => {
  const [a, b] = [from, to].map((end) => ({ node: end.split('.')[0], port: end.split('.')[1] }));
  return { from: a, to: b };
};
const outputsOf = async (text, folder?) => (await run(text, { folder })).outputs;

describe('commands on a graph', () => {
  it('change one line for any one parameter of any bundled graph', () => {
    let count = 0;
    for (const text of bundledGraphs().map((name) => readFileSync(bundledGraphFile(name), 'utf8'))) {
      const [id, node] = Object.entries(parse(text).nodes).findLast(([, each]) => typeof each.with?.path === 'string');
      const lines = after((graph) => setParam(graph, id, 'path', 'x.tif'), text).split('\n');
      expect(lines.filter((line, index) => line !== text.split('\n')[index])).toHaveLength(1);
      expect(parse(lines.join('\n')).nodes[id].with).toEqual({ ...node.with, path: 'x.tif' });
      count++;
    }
    expect(count).toBeGreaterThan(4);
  });

  it('write a move under layout, last, and nowhere else', () => {
    expect(after((graph) => moveNodes(graph, new Map([['blur', [10.4, -0.2]]])))).toBe(
      `${GRAPH}layout:\n  blur: [10, 0]\n`,
    );
  });

  it('follow a new name into wires, order, outputs and layout', () => {
    const laidOut = after((graph) =>
      setReroutes(setCollapsed(graph, 'binned', true), wire('blur.image', 'binned.image'), [[1, 2]]),
    );
    expect(after((graph) => renameNode(graph, 'binned', 'small'), laidOut)).toBe(laidOut.replaceAll('binned', 'small'));
    expect(after((graph) => renameNode(graph, 'blur', 'soft'))).toBe(GRAPH.replaceAll('blur', 'soft'));
  });

  it('make a whole graph of an empty file', () => {
    const text = after((graph) => addNode(graph, 'a', 'image.simulate'), '# To do\n');
    expect(text).toBe('# To do\nscopeflow: 1\nnodes:\n  a:\n    type: image.simulate\n');
  });

  it('quote a name that would read as a number', async () => {
    const graph = await graphOf(after((each) => renameNode(each, 'blur', '007')));
    expect(graph.nodes.map(({ id }) => id)).toEqual(['cells', '007', 'binned', 'stats']);
  });

  it.each([
    ['a name that is taken', (graph) => renameNode(graph, 'blur', 'cells'), /already a node "cells"/],
    ['a name with a dot', (graph) => renameNode(graph, 'blur', 'a.b'), /only letters/],
    ['a cycle', (graph) => connect(graph, wire('binned.image', 'blur.image')), /cycle/],
    ['a cycle through after', (graph) => connect(graph, wire(`stats.${AFTER}`, `binned.${AFTER}`)), /cycle/],
    ['a table for an image', (graph) => connect(graph, wire('cells.table', 'blur.image')), /type image.*gives table/],
    ['to bypass a source', (graph) => toggleSwitch(graph, ['cells'], 'bypass'), /mute it/],
    ['to remove a parameter in use', (graph) => removeParam(graph, 'width'), /"cells" uses/],
    [
      'a subgraph around a gap',
      (graph) => extractSubgraph(graph, ['cells', 'binned'], 'a.yaml'),
      /"blur" lies between/,
    ],
    ['to paste prose', (graph) => readExcerpt(graph, 'Dear all: hello'), /holds no nodes/],
  ])('refuse %s', (_, command, message) => {
    expect(() => after(command)).toThrow(message);
  });

  it('leave no trace of a deleted node, and keep the comments of others', () => {
    const text = after((graph, open) =>
      deleteNodes(setPort(open.pinned, { node: 'binned', port: 'factor' }, true), new Set(['binned'])),
    );
    expect(text).not.toContain('binned');
    expect(text.match(/#.*/g)).toEqual(GRAPH.match(/#.*/g));
  });

  it('reconnect every reader of a dissolved node', () => {
    const { nodes } = parse(after((graph) => dissolveNodes(graph, new Set(['blur']))));
    expect([nodes.binned.in, nodes.stats.in]).toEqual([{ image: 'cells' }, { image: 'cells' }]);
  });

  it('splice a node into one wire only', () => {
    const { nodes } = parse(
      after((graph) => splice(addNode(graph, 'm', 'filter.median'), 'm', wire('blur.image', 'stats.image'))),
    );
    expect([nodes.m.in, nodes.stats.in, nodes.binned.in]).toEqual([
      { image: 'blur' },
      { image: 'm' },
      { image: 'blur' },
    ]);
  });

  it('drop the value of a parameter that gets a wire', () => {
    const { nodes } = parse(
      after((graph) => connect(addNode(graph, 'n', 'number.math'), wire('n.value', 'blur.sigma'))),
    );
    expect(nodes.blur).toEqual({ type: 'filter.gaussian', in: { image: 'cells', sigma: 'n' } });
  });

  it('keep the parameters of the checked graph when one is promoted or renamed', async () => {
    const text = `${GRAPH.replace('outputs:', '  file: { type: image.read, with: { path: a.tif } }\noutputs:')}`;
    const paramsOf = async (each) => (await graphOf(each, { folder: '/elsewhere' })).nodes.map(({ params }) => params);
    const promoted = after(
      (graph) =>
        renameParam(
          [
            ['blur', 'sigma'],
            ['blur', 'edges'],
            ['file', 'path'],
          ].reduce((each, [id, name]) => promoteParam(each, id, name), graph),
          'width',
          'w',
        ),
      text,
    );
    expect(Object.keys(parse(promoted).params)).toEqual(['w', 'sigma', 'edges', 'path']);
    expect(await paramsOf(promoted)).toEqual(await paramsOf(text));
  });

  it('keep paths pointing at their files when the graph moves to another folder', () => {
    const nodes = {
      a: { type: 'image.read', with: { path: 'raw/*.tif' } },
      b: { type: './sub.yaml' },
      c: { type: 'image.read', with: { path: '${input}' } },
      d: { type: 'image.read', with: { path: '${here}/d.tif' } },
    };
    const moved = parse(after((graph) => rebasePaths(graph, '..'), stringify({ scopeflow: 1, nodes }))).nodes;
    expect([moved.a.with.path, moved.b.type, moved.c.with.path, moved.d.with.path]).toEqual([
      '../raw/*.tif',
      '../sub.yaml',
      '${input}',
      '${here}/../d.tif',
    ]);
  });

  it('paste under new names, with inner wires and the parameters used', () => {
    const source = opened(GRAPH);
    const copied = excerptText(source.history.present, excerptOf(source.graph, new Set(['cells', 'blur'])));
    expect(copied).toContain('# Smooth first');
    const pasted = (text) =>
      parse(after((graph) => paste(graph, readExcerpt(graph, copied), [0, 0], false).graph, text));
    expect(pasted(GRAPH).nodes.blur2).toEqual({ type: 'filter.gaussian', in: { image: 'cells2' }, with: { sigma: 2 } });
    expect(pasted('scopeflow: 1\nnodes: {}\n').params).toEqual(parse(GRAPH).params);
  });

  it.each([[['blur']], [['cells', 'blur']], [['blur', 'binned']], [['binned', 'stats']], [['stats']]])(
    'make a subgraph of %j that gives the same results',
    async (ids) => {
      const open = opened(GRAPH);
      const { parent, child } = extractSubgraph(open.pinned, ids, './part.yaml');
      const folder = folderWith({ 'part.yaml': excerptText(open.history.present, child) });
      open.edit(parent);
      expect(Object.keys(parse(open.text).nodes)).toHaveLength(5 - ids.length);
      expect(await outputsOf(open.text, folder)).toEqual(await outputsOf(GRAPH));
    },
  );

  it('lay nodes out from left to right, none on another', () => {
    const open = opened(
      after((graph, { positions }) =>
        arrangeNodes(graph, new Map([...positions.keys()].map((id) => [id, [0, 0]])), new Set(positions.keys())),
      ),
    );
    const { layout } = parse(open.text);
    const rects = rectsOf(open.graph, open.positions);
    expect(
      ['cells', 'blur', 'binned'].map((id, index, ids) => index === 0 || layout[id][0] > layout[ids[index - 1]][0]),
    ).toEqual([true, true, true]);
    expect(rects.filter((a) => rects.some((b) => a !== b && overlaps(a, b)))).toEqual([]);
  });

  it('keep unknown nodes, line ends and the head through any gestures, and undo them byte for byte', () => {
    const unknown = '  odd: { type: lab.secret,   in: { x: blur }, with: { k: 007 } } # ours\n';
    const block = GRAPH.replace('outputs:', `${unknown}outputs:`);
    const anchored = block
      .replace('in: { image: blur }', 'in: &soft { image: blur }')
      .replace('in: { image: blur }', 'in: *soft');
    const texts = [
      block,
      anchored,
      `\uFEFF${block.replaceAll('\n', '\r\n')}`,
      block.replace(/^ +/gm, '$&$&').trimEnd(),
      `# A head\n${JSON.stringify(parse(block), null, 1).replace(': 7', ': 007')}`,
    ];
    const gestures = [
      (graph, id) => setParam(graph, id, 'sigma', 1e-7),
      (graph, id) => setParam(graph, id, 'sigma', undefined),
      (graph, id) => renameNode(graph, id, `${id} x`),
      (graph, id) => deleteNodes(graph, new Set([id])),
      (graph, id) => dissolveNodes(graph, new Set([id])),
      (graph, id) => toggleSwitch(graph, [id], 'mute'),
      (graph, id) => setCollapsed(moveNodes(graph, new Map([[id, [1, 2]]])), id, true),
      (graph) => addNode(graph, idFor(graph, 'filter.median'), 'filter.median'),
      (graph, id, other) => connect(graph, wire(`${id}.image`, `${other}.image`)),
      (graph, id, other) => connect(graph, wire(`${id}.${AFTER}`, `${other}.${AFTER}`)),
      (graph, id) => graph.wires.filter(({ to }) => to.node === id).reduce(disconnect, graph),
      (graph, id) => paste(graph, excerptOf(graph, new Set([id])), [5, 5], true).graph,
    ];
    const steps = fc.array(fc.tuple(fc.constantFrom(...gestures), fc.nat(), fc.nat()), { minLength: 3, maxLength: 8 });
    const property = fc.property(fc.constantFrom(...texts), steps, (text, chosen) => {
      const open = opened(text);
      for (const [gesture, ...picks] of chosen) {
        const ids = [...open.graph.nodes.keys()].filter((id) => id !== 'odd');
        if (ids.length === 0) break;
        let next;
        try {
          next = gesture(open.graph, ...picks.map((pick) => ids[pick % ids.length]));
        } catch (error) {
          if (error instanceof Refusal) continue;
          throw error;
        }
        open.edit(next);
      }
      const edited = open.text;
      const { nodes, outputs = {} } = parse(edited.replace('\uFEFF', ''), { merge: true });
      const sources = [
        ...Object.values(nodes).flatMap((node) => [...Object.values(node.in ?? {}), node.after ?? []]),
        ...Object.values(outputs),
      ];
      expect(sources.flat().filter((source) => !(source.split('.')[0] in nodes))).toEqual([]);
      expect(nodes.odd.type).toBe('lab.secret');
      expect(edited).toMatch(/^\uFEFF?# A head[^]*k"?: 007/);
      expect(edited).not.toMatch(text.includes('\r') ? /[^\r]\n/ : /\r/);
      while (open.history.canUndo) open.step('undo');
      expect(open.text).toBe(text);
      while (open.history.canRedo) open.step('redo');
      expect(open.text).toBe(edited);
    });
    fc.assert(property, { numRuns: 40 });
  });

  it('count the edits of one gesture as one step', () => {
    const open = opened(GRAPH);
    for (const sigma of [3, 4, 5]) open.edit(setParam(open.graph, 'blur', 'sigma', sigma), { gesture: 'drag' });
    open.step('undo');
    expect(open.text).toBe(GRAPH);
  });
});

describe('typing in the YAML view', () => {
  it('keeps the line ends and the byte order mark of the file', () => {
    const lines = fc.array(fc.constantFrom('', 'a', 'a: b'), { minLength: 2 });
    fc.assert(
      fc.property(
        lines,
        lines,
        fc.constantFrom('\n', '\r\n', '\r'),
        fc.constantFrom('', '\uFEFF'),
        (before, typed, end, mark) => {
          expect(asTyped(mark + before.join(end))).toBe(before.join('\n'));
          expect(withTyping(mark + before.join(end), typed.join('\n'))).toBe(mark + typed.join(end));
        },
      ),
    );
  });
});
