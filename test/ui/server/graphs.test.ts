import { once } from 'node:events';
import { readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { WebSocket, WebSocketServer } from 'ws';
import { SIMULATED_RIG } from '../../../hardware/rig/simulated.js';
import { decode, encode } from '../../../ui/protocol/messages.js';
import { Pages } from '../../../ui/server/pages.js';
import { filesBelow, folderWith } from '../../support/folders.js';
import { run } from '../../support/graphs.js';
import { editorsOfTests } from '../../support/server.js';

const FILM = 'film: { type: image.simulate, with: { width: 48, height: 32, frames: 2 } }';
const graph = (...nodes: string[]) => `scopeflow: 1\nnodes:\n${nodes.map((node) => `  ${node}\n`).join('')}`;
const blurring = (sigma: number) =>
  graph(
    FILM,
    `blur: { type: filter.gaussian, in: { image: film }, with: { sigma: ${sigma} } }`,
    'save: { type: image.write, in: { image: blur }, with: { path: out/a.npy } }',
  );
const SUBGRAPH = `scopeflow: 1
inputs: { stack: image }
params: { factor: { type: integer, default: 2 } }
nodes: { small: { type: image.bin, in: { image: stack }, with: { factor: '\${factor}' } } }
outputs: { small: small }`;
const hasEnded = ({ phase }) => ['done', 'failed', 'stopped'].includes(phase);
const statesOf = (nodes) => Object.values(nodes).map(({ state }) => state);

describe('messages', () => {
  it('carry any text, number and bytes', () => {
    const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\0', '\0NaN', '\0@0:1'));
    const leaf = fc.oneof(
      text,
      fc.double().filter((n) => !Object.is(n, -0)),
      fc.uint8Array(),
      fc.constant(null),
    );
    const property = fc.property(fc.array(fc.oneof(leaf, fc.array(leaf))), (message) => {
      const plain = (value) => (typeof value === 'object' && value ? Array.from(value, plain) : value);
      const decoded = decode(encode(message)) as Uint8Array[];
      expect(plain(decoded)).toEqual(plain(message));
      for (const part of decoded) if (part?.byteLength) expect(part.byteOffset % 8).toBe(0);
    });
    fc.assert(property);
  });
});

describe('a draft in the editor', () => {
  const editorIn = editorsOfTests();

  it('has its problems placed on their lines, nodes and fields', async () => {
    const { call } = await editorIn(folderWith());
    const text = `scopeflow: 1\r
params: { input: { type: path } }\r
nodes:\r
  raw: { type: image.read }\r
  blur:\r
    type: filter.gaussian\r
    with: { edges: reflect, sigma: -1 }\r
  bin: { type: image.bin, in: { image: nobody } }\r
`;
    const { problems } = await call('graph.check', { text });
    expect(problems.map(({ line, node, param, port }) => [line, node, param, port])).toEqual([
      [2, undefined, 'input', undefined],
      [4, 'raw', 'path', undefined],
      [5, 'blur', undefined, 'image'],
      [7, 'blur', 'sigma', undefined],
      [8, 'bin', undefined, 'image'],
    ]);
    expect(problems[3].column).toBe(36);
    expect((await call('graph.check', { text, set: { input: 'a.tif' } })).problems).toHaveLength(4);
    expect((await call('graph.check', { text: 'nodes: [' })).problems).toMatchObject([{ line: 1 }]);
  });

  it('declares, describes and previews its subgraphs and bypassed nodes', async () => {
    const { call } = await editorIn(folderWith({ 'half.yaml': SUBGRAPH }));
    const draft = {
      text: graph(
        FILM,
        'half: { type: ./half.yaml, in: { stack: film } }',
        'off: { type: image.bin, in: { image: half }, bypass: true }',
      ),
    };
    expect(await call('graph.check', draft)).toMatchObject({
      problems: [],
      declarations: { './half.yaml': { inputs: { stack: { type: 'image' } }, params: { factor: { default: 2 } } } },
    });
    expect((await call('graph.check', { text: SUBGRAPH })).problems).toEqual([]);
    expect((await call('graph.describe', draft)).nodes.half.outputs.small.image.shape).toMatchObject({ y: 16, x: 24 });
    expect((await call('preview.open', { draft, node: 'half' })).before).toEqual({ node: 'film', port: 'image' });
    expect((await call('preview.open', { draft, node: 'off' })).value.image.shape.x).toBe(24);
  });

  it('has previews and shapes where it is sound, and says why elsewhere', async () => {
    const { call, event } = await editorIn(folderWith());
    const text = `${graph(
      FILM,
      'loose: { type: filter.gaussian }',
      'below: { type: image.bin, in: { image: loose } }',
      "raw: { type: image.read, with: { path: '${input}' } }",
      'pick: { type: image.select, in: { image: film }, with: { channels: [9] } }',
      'scaled: { type: image.set-scale, in: { image: film }, with: { pixelSize: 0.65 } }',
      'stats: { type: measure.statistics, in: { image: film } }',
    )}params: { input: { type: path } }\noutputs: { result: below }\n`;
    const valueOf = async (node) => (await call('preview.open', { draft: { text }, node })).value;
    expect((await valueOf('below')).reason).toContain('node "loose": input "image" is not wired');
    expect((await valueOf('raw')).reason).toBe('parameter "input" is required; give it a value');
    const { nodes } = await call('graph.describe', { text });
    expect(Object.keys(nodes)).toEqual(['film', 'pick', 'scaled', 'stats']);
    expect(nodes.scaled.outputs.image.summary).toMatch(/^T 2 × .*Y 32 × X 48, uint16, 0.65 µm$/);
    expect(nodes.pick.error).toContain('there is no channel 9');
    expect(nodes.stats.outputs.table.summary).toBe('not yet known');
    const { rows } = await valueOf('stats');
    expect(await event('preview.learnt')).toEqual({ node: 'stats' });
    expect((await call('graph.describe', { text })).nodes.stats.outputs.table.summary).toMatch(`${rows} row`);
  });

  it('runs with the results of the headless engine, and knows which nodes an edit has made stale', async () => {
    const [folder, other] = [folderWith(), folderWith()];
    await run(blurring(2), { folder: other });
    const { call, event, another } = await editorIn(folder);
    await call('run.start', { text: blurring(2) });
    const status = await event('run.status', hasEnded);
    expect(status).toMatchObject({
      phase: 'done',
      files: [join(folder, 'out', 'a.npy')],
      items: { finished: 1, total: 1 },
    });
    expect(readFileSync(status.files[0])).toEqual(readFileSync(join(other, 'out', 'a.npy')));
    expect(statesOf(status.nodes)).toEqual(['cached', 'cached', 'cached']);
    expect(statesOf((await call('graph.describe', { text: blurring(3) })).nodes)).toEqual(['cached', 'stale', 'stale']);
    expect(await (await another()).event('run.status')).toEqual(status);
  });

  it('shows a failure on its node, until the file changes', async () => {
    const folder = folderWith({ 't.csv': 'a\n"unclosed\n' });
    const text = `${graph('cells: { type: table.read, with: { path: t.csv } }')}outputs: { cells: cells }`;
    const { call, event } = await editorIn(folder);
    await call('run.start', { text });
    const { phase, nodes, errors } = await event('run.status', hasEnded);
    expect([phase, nodes.cells.state, errors[0].node]).toEqual(['failed', 'failed', 'cells']);
    expect((await call('graph.describe', { text })).nodes.cells).toMatchObject({
      state: 'failed',
      error: errors[0].message,
    });
    utimesSync(join(folder, 't.csv'), 1, 1);
    expect((await call('graph.describe', { text })).nodes.cells.state).toBe('stale');
  });

  it('shows progress, refuses a second run, and stops without leaving a file', async () => {
    const folder = folderWith();
    const { call, event } = await editorIn(folder);
    const text = blurring(2).replace('width: 48, height: 32, frames: 2', 'width: 256, height: 256, frames: 10000');
    await call('run.start', { text });
    const { nodes } = await event('run.status', ({ nodes }) => nodes.save?.progress > 0);
    expect(statesOf(nodes)).toEqual(['running', 'running', 'running']);
    await expect(call('run.start', { text })).rejects.toThrow('a run is under way');
    await call('run.stop');
    expect([(await call('run.status')).phase, filesBelow(folder)]).toEqual(['stopped', []]);
  });

  it('holds previews back during an acquisition, and then shows its frames', async () => {
    const { call, event, messages } = await editorIn(folderWith());
    const draft = {
      text: `${graph(FILM, 'camera: { type: camera.live, with: { binning: 4 } }')}outputs: { frames: camera }`,
    };
    expect((await call('preview.open', { draft, node: 'camera' })).value.reason).toContain('drives devices');
    await call('microscope.arm');
    await call('run.start', draft);
    const held = call('preview.open', { draft, node: 'film' }).then(() => call('run.status'));
    await event('run.status', ({ items }) => items.finished > 2);
    expect(messages.filter(({ answer }) => answer)).toEqual([]);
    await call('run.stop');
    expect((await held).phase).toBe('stopped');
    const { items, value } = await call('preview.open', { draft, node: 'camera' });
    expect([items.length > 1, value.type]).toEqual([true, 'image']);
  });

  it('shows a node as running while it waits for the operator, and goes on when told', async () => {
    const byHand = SIMULATED_RIG.replace('device: wheel, ', '').replace(/^ {2}wheel:.*\n/m, '');
    const rig = join(folderWith({ 'rig.yaml': byHand }), 'rig.yaml');
    const { call, event } = await editorIn(folderWith(), { rig });
    await call('microscope.arm');
    await call('run.start', { text: graph('wheel: { type: filter-wheel.set, with: { filter: Quad } }') });
    const isWaiting = (status) => status.prompt && status.nodes.wheel.state === 'running';
    expect(await event('run.status', (status) => isWaiting(status) || hasEnded(status))).toMatchObject({
      errors: [],
      prompt: expect.stringContaining('Quad'),
    });
    await call('run.proceed');
    expect(await event('run.status', hasEnded)).toMatchObject({ phase: 'done', errors: [] });
  });

  it.each([
    [
      'frames that were not saved',
      'camera: { type: camera.live, with: { count: 10, binning: 4 } }',
      'outputs: { frames: camera }',
    ],
    [
      'stacks that were only saved',
      "camera: { type: acquire.stacks, in: { table: plan }, with: { path: '{name}.ome.tif', binning: 4 } }",
      '',
    ],
  ])('shows %s after their run', async (_, node, outputs) => {
    const folder = folderWith({ 'plan.csv': 'name,x,y,z_start,z_end,z_step\na,0,0,0,1,1\nb,0,0,0,1,1\n' });
    const { call, event } = await editorIn(folder);
    const draft = { text: graph('plan: { type: table.read, with: { path: plan.csv } }', node) + outputs };
    await call('microscope.arm');
    await call('run.start', draft);
    expect((await event('run.status', hasEnded)).errors).toEqual([]);
    const { items, value } = await call('preview.open', { draft, node: 'camera' });
    const tile = await call('preview.tile', {
      id: value.id,
      t: 0,
      c: 0,
      z: 0,
      y: 0,
      x: 0,
      height: 2,
      width: 2,
      step: 1,
    });
    expect([items.length, tile.length, tile.some(Boolean)]).toEqual([outputs ? 10 : 2, 8, true]);
  });
});

describe('the parts of the server', () => {
  it('are told when the last page has left, and not before', async () => {
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    const told = [];
    const pages = new Pages(
      () => [{ handlers: {}, onLastLeft: () => void told.push(server.clients.size) }],
      (error) => told.push(error),
    );
    await once(
      server.on('connection', (socket) => pages.admit(socket)),
      'listening',
    );
    const clients = [0, 1].map(() => new WebSocket(`ws://127.0.0.1:${server.address().port}`));
    await Promise.all(clients.map((client) => once(client, 'open')));
    for (const socket of [...server.clients]) {
      socket.terminate();
      await once(socket, 'close');
    }
    server.close();
    expect(told).toEqual([0]);
  });
});
