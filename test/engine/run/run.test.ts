import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { Observable } from 'rxjs';
import { Block } from '../../../engine/compute/block.js';
import { describe as describeImage } from '../../../engine/data/description.js';
import { planeByPlane } from '../../../engine/data/image.js';
import { ScopeflowError } from '../../../engine/errors.js';
import { defineNode } from '../../../engine/node/define.js';
import { integer, outputPath } from '../../../engine/node/params.js';
import { sweep } from '../../../engine/pixels/sweep.js';
import { filesBelow, folderWith } from '../../support/folders.js';
import { run } from '../../support/graphs.js';

const turn = () => new Promise((resolve) => setImmediate(resolve));
const TABLES = { 'in/a.csv': 'v\n1\n', 'in/b.csv': 'v\n2\n', 'in/c.csv': 'v\n3\n' };
const copying = (from, to) => ({
  nodes: {
    read: { type: 'table.read', with: { path: from } },
    save: { type: 'table.write', in: { table: 'read' }, with: { path: to } },
  },
});
const results = (folder) =>
  filesBelow(folder).filter((file) => !file.startsWith('in/') && !/\.scopeflow\/[^/]*\.json$/.test(file));

/** A source of planes that are costly to read, and that notes each read. */
function counted(planes, reads) {
  const description = describeImage({ shape: { z: planes, y: 100, x: 1000 }, dtype: 'uint8' });
  const read = async ({ z, width, height }) => (reads.push(z), Block.zeros('uint8', width, height));
  return defineNode({
    type: 'test.counted',
    summary: '',
    outputs: { image: 'image' },
    run: () => ({ image: { description, reading: planeByPlane(description.shape), read } }),
  });
}

/** A sink that dawdles over each strip, and calls `onStrip` while its file is half written. */
const dawdler = (onStrip = () => {}) =>
  defineNode({
    type: 'test.dawdler',
    summary: '',
    inputs: { image: 'image' },
    outputs: { done: 'number' },
    params: { path: outputPath({ required: true, help: '' }), turns: integer({ default: 0, help: '' }) },
    async run({ image }, { path, turns }, work, item) {
      await item.save(path, async (staged) => {
        writeFileSync(staged, 'half');
        await sweep(image, work, async (_, region) => {
          for (let i = 0; i < turns; i++) await turn();
          onStrip(region, staged);
        });
      });
      return { done: 1 };
    },
  });
const sink = (path, turns = 0) => ({ type: 'test.dawdler', in: { image: 'source' }, with: { path, turns } });

describe('a run', () => {
  it('computes once what a fast and a slow sink share, though it is far larger than the cache', async () => {
    const reads = [];
    const nodes = { source: { type: 'test.counted' }, fast: sink('fast'), slow: sink('slow', 5) };
    await run({ nodes }, { folder: folderWith(), types: [counted(200, reads), dawdler()], memory: 8e6 });
    expect(reads.toSorted((a, b) => a - b)).toEqual([...new Array(200).keys()]);
  });

  it('reads only the planes that are asked for, and runs no node that nothing needs', async () => {
    const reads = [];
    const nodes = {
      source: { type: 'test.counted' },
      one: { type: 'image.select', in: { image: 'source' }, with: { z: 123 } },
      idle: { type: 'image.read', with: { path: 'absent.tif' } },
    };
    await run({ nodes, outputs: { one: 'one' } }, { types: [counted(1e6, reads)] });
    expect(reads).toEqual([123]);
  });

  it('can be stopped by a timer while every read is answered at once', async () => {
    const [reads, stopper] = [[], new AbortController()];
    const onStrip = ({ z }) => z === 0 && setTimeout(() => stopper.abort());
    const setting = { folder: folderWith(), types: [counted(1e6, reads), dawdler(onStrip)], signal: stopper.signal };
    await expect(
      run({ nodes: { source: { type: 'test.counted' }, save: sink('out') } }, setting),
    ).rejects.toMatchObject({ name: 'AbortError' });
    expect(reads.length).toBeLessThan(1e6);
  });

  it('takes a batch a few items at a time, and gives outputs in the order of the keys', async () => {
    let [open, most] = [0, 0];
    const entries = Array.from({ length: 50 }, (_, i) => ({ keys: { i: `${i}` }, name: `${i}`, files: [] }));
    const source = defineNode({
      type: 'test.many',
      summary: '',
      outputs: { value: 'number' },
      list: async () => ({ keys: ['i'], entries }),
      async run(_inputs, _params, _work, { keys }) {
        most = Math.max(most, ++open);
        for (let i = 0; i < Number(keys.i) % 7; i++) await turn();
        open--;
        return { value: Number(keys.i) };
      },
    });
    const { outputs, items } = await run(
      { nodes: { a: { type: 'test.many' } }, outputs: { a: 'a' } },
      { types: [source], threads: 2 },
    );
    expect(outputs.a.map(({ value }) => value)).toEqual([...entries.keys()]);
    expect([most, items.done]).toEqual([3, 50]);
  });

  it("takes a live source's items as they come, and releases the source when it is stopped", async () => {
    const [stopper, events] = [new AbortController(), []];
    let push;
    const entries = new Observable((subscriber) => {
      push = (frame) => subscriber.next({ keys: { frame: `${frame}` }, name: 'live', files: [] });
      events.push('on');
      push(0);
      return () => events.push('off');
    });
    const camera = defineNode({
      type: 'test.camera',
      summary: '',
      outputs: { value: 'number' },
      list: async () => ({ keys: ['frame'], entries }),
      run(_inputs, _params, _work, { keys }) {
        events.push(keys.frame);
        setImmediate(() => (keys.frame === '2' ? stopper.abort() : push(Number(keys.frame) + 1)));
        return { value: 0 };
      },
    });
    const graph = { nodes: { camera: { type: 'test.camera' } }, outputs: { frames: 'camera' } };
    await run(graph, { types: [camera], dryRun: true });
    await expect(run(graph, { types: [camera], signal: stopper.signal })).rejects.toMatchObject({ name: 'AbortError' });
    expect(events).toEqual(['on', '0', '1', '2', 'off']);
  });

  it('runs a node after the one it names, so that it can read what that one wrote', async () => {
    const { nodes } = copying('in/a.csv', 'copy.csv');
    const again = { type: 'table.read', with: { path: 'copy.csv' }, after: ['save'] };
    const { outputs } = await run(
      { nodes: { again, ...nodes }, outputs: { again: 'again' } },
      { folder: folderWith(TABLES) },
    );
    expect(outputs.again[0].value).toEqual({ v: [1] });
  });

  it('checks a wired parameter when its value is known', async () => {
    const nodes = {
      cells: { type: 'image.simulate' },
      half: { type: 'number.math', with: { expression: '1/2' } },
      bin: { type: 'image.bin', in: { image: 'cells', factor: 'half' } },
    };
    await expect(run({ nodes, outputs: { bin: 'bin' } })).rejects.toThrow(
      'node "bin": parameter "factor" must be a whole number of at least 1, but is 0.5',
    );
  });

  it('blames the node that refused, though a later one is fused with it', async () => {
    const nodes = {
      cells: { type: 'image.simulate', with: { width: 8, height: 8 } },
      dark: { type: 'image.math', in: { a: 'cells' }, with: { expression: '0' } },
      shading: { type: 'flatfield.estimate', in: { image: 'dark' } },
      twice: { type: 'intensity.multiply', in: { image: 'shading' } },
    };
    await expect(run({ nodes, outputs: { twice: 'twice' } })).rejects.toThrow(/^node "shading": .*positive/);
  });

  it('lets a bad file fail alone when told to keep going', async () => {
    const folder = folderWith({ ...TABLES, 'in/b.csv': 'v\n"open' });
    const { ok, items, errors, warnings } = await run(copying('in/*.csv', 'all.csv'), { folder, keepGoing: true });
    expect({ ok, items }).toEqual({ ok: false, items: { done: 2, upToDate: 0, failed: 1 } });
    expect(errors.map(({ node, file }) => [node, basename(file)])).toEqual([['read', 'b.csv']]);
    expect(warnings).toEqual([expect.stringMatching(/left out/)]);
    expect(readFileSync(join(folder, 'all.csv'), 'utf8')).toBe('name,v\na,1\nc,3\n');
  });

  it('lists the files of a dry run, and writes none', async () => {
    const folder = folderWith(TABLES);
    const { files } = await run(copying('in/*.csv', 'out/{name}.csv'), { folder, dryRun: true });
    expect(files).toEqual([...'abc'].map((name) => join(folder, 'out', `${name}.csv`)));
    expect(existsSync(join(folder, 'out'))).toBe(false);
  });
});

describe('results', () => {
  it("replace a run's own earlier ones, but not one that was edited since", async () => {
    const folder = folderWith(TABLES);
    await run(copying('in/a.csv', 'out.csv'), { folder });
    await run(copying('in/b.csv', 'out.csv'), { folder });
    expect(readFileSync(join(folder, 'out.csv'), 'utf8')).toBe('v\n2\n');
    writeFileSync(join(folder, 'out.csv'), 'edited by hand');
    await expect(run(copying('in/c.csv', 'out.csv'), { folder })).rejects.toThrow(/out.csv: it exists.*--force/);
    await run(copying('in/c.csv', 'out.csv'), { folder, force: true });
    expect(readFileSync(join(folder, 'out.csv'), 'utf8')).toBe('v\n3\n');
  });

  it('never replace an input, even by force or through a link', async () => {
    const folder = folderWith(TABLES);
    symlinkSync(join(folder, 'in'), join(folder, 'link'), 'junction');
    await expect(run(copying('in/a.csv', 'link/a.csv'), { folder, force: true })).rejects.toThrow(
      /an input of the run/,
    );
  });

  it('never replace a folder that holds an input', async () => {
    const folder = folderWith({ 'store.zarr/table.csv': 'v\n1\n' });
    const nodes = {
      read: { type: 'table.read', with: { path: 'store.zarr/table.csv' } },
      cells: { type: 'image.simulate' },
      save: { type: 'image.write', in: { image: 'cells' }, with: { path: 'store.zarr' } },
    };
    await expect(run({ nodes, outputs: { read: 'read' } }, { folder, force: true })).rejects.toThrow(/holds an input/);
  });

  it("are not begun if the last of a batch would replace someone's file", async () => {
    const folder = folderWith({ ...TABLES, 'c.csv': 'mine' });
    await expect(run(copying('in/*.csv', '{name}.csv'), { folder })).rejects.toThrow(/c.csv: it exists/);
    expect(results(folder)).toEqual(['c.csv']);
  });

  it('are not begun if two are bound for one path, even after a split', async () => {
    const folder = folderWith();
    const nodes = {
      cells: { type: 'image.simulate', with: { width: 4, height: 4 } },
      source: { type: 'image.split', in: { image: 'cells' }, with: { axis: 'C' } },
      first: { ...sink('fine'), in: { image: 'cells' } },
      save: sink('same'),
    };
    await expect(run({ nodes }, { folder, types: [dawdler()] })).rejects.toThrow(/two items \(c=0 and c=1\).*\{c\}/);
    expect(filesBelow(folder)).toEqual([]);
  });

  it.each([
    [
      'a full disk',
      () => Object.assign(new Error('ENOSPC'), { code: 'ENOSPC' }),
      /node "save": .*result: cannot write: the disk is full/,
    ],
    ['a refusal of the temporary file', (staged) => new ScopeflowError('no', { file: staged }), /out.result: no$/],
    ['a refusal', () => new ScopeflowError('bad pixels'), /bad pixels/],
    ['a fault', () => new RangeError('oops'), /node "save": unexpected fault: oops/],
  ])('leave nothing behind after %s', async (_, fault, message) => {
    const folder = folderWith();
    const failing = dawdler(({ z }, staged) => {
      if (z === 20) throw fault(staged);
    });
    await expect(
      run(
        { nodes: { source: { type: 'test.counted' }, save: sink('out/result') } },
        { folder, types: [counted(50, []), failing] },
      ),
    ).rejects.toThrow(message);
    expect(existsSync(join(folder, 'out'))).toBe(false);
  });

  it('keep the earlier one when a run is stopped halfway', async () => {
    const [folder, stopper] = [folderWith({ result: 'earlier' }), new AbortController()];
    const types = [counted(50, []), dawdler(({ z }) => z === 20 && stopper.abort())];
    const stopped = run(
      { nodes: { source: { type: 'test.counted' }, save: sink('result') } },
      { folder, types, force: true, signal: stopper.signal },
    );
    await expect(stopped).rejects.toMatchObject({ name: 'AbortError' });
    expect([filesBelow(folder), readFileSync(join(folder, 'result'), 'utf8')]).toEqual([['result'], 'earlier']);
  });

  it('that a killed process left unfinished are removed, and those of a running one are not', async () => {
    const folder = folderWith(TABLES);
    const [dead, alive] = [2 ** 22 + 1, process.ppid].map((pid) =>
      join(folder, '.scopeflow', `${hostname().replace(/[^\w-]/g, '_')}.${pid}.0.partial`),
    );
    for (const path of [dead, alive]) mkdirSync(path, { recursive: true });
    await run(copying('in/a.csv', 'out.csv'), { folder });
    expect([dead, alive].map(existsSync)).toEqual([false, true]);
  });

  it('get one clear line where the folder cannot be made', async () => {
    await expect(run(copying('in/a.csv', 'in/b.csv/out.csv'), { folder: folderWith(TABLES) })).rejects.toThrow(
      /cannot write: a part of the path is a file/,
    );
  });
});
