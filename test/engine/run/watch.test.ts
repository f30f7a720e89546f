import {
  appendFileSync,
  closeSync,
  cpSync,
  existsSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeSync,
} from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import { ScopeflowError } from '../../../engine/errors.js';
import { defineNode } from '../../../engine/node/define.js';
import { Watch } from '../../../engine/run/watch.js';
import { batchOf, reading, resultsIn, saving, scaler, scaling, workshop } from '../../support/batches.js';
import { graphOf } from '../../support/graphs.js';
import { describeIf } from '../../support/suites.js';

/** A watch whose clock the test turns: a file settles in ten seconds. */
async function watching(graph, files = {}, types = []) {
  const shop = workshop({ 'in/notes.txt': '', ...files });
  const [computed, rounds] = [[], []];
  const watch = new Watch(await graphOf(graph, { folder: shop.folder, types: [scaler(computed, 'first'), ...types] }), {
    settle: 10,
    onRound: (round) => rounds.push(round),
  });
  let now = 0;
  const after = (seconds) => watch.poll((now += 1000 * seconds));
  const settle = () => after(0).then(() => after(10));
  return { ...shop, watch, computed, rounds, after, settle };
}

const measuring = (path) => ({
  nodes: {
    read: { type: 'image.read', with: { path } },
    measured: { type: 'measure.statistics', in: { image: 'read' } },
    all: saving('measured', 'out/all.csv'),
  },
});

async function stored(shop, path) {
  const cells = { type: 'image.simulate', with: { width: 64, height: 64 } };
  await shop.run({ nodes: { cells, save: { type: 'image.write', in: { image: 'cells' }, with: { path } } } });
}

describe('a watch', () => {
  it('takes each file once, only when it has stopped growing, and keeps the table of all current', async () => {
    const { write, path, text, after, settle, computed, rounds, watch } = await watching(batchOf());
    await settle();
    write('in/a.csv', 'v\n1\n');
    write('in/b.csv', 'v\n2');
    await after(0);
    await after(9);
    appendFileSync(path('in/b.csv'), '5\n');
    await after(1);
    expect(text('out/all.csv')).toBe('name,v\na,10\n');
    await after(10);
    await after(100);
    expect([text('out/all.csv'), computed, rounds.length]).toEqual(['name,v\na,10\nb,250\n', ['a', 'b'], 2]);
    expect([watch.result.items, watch.result.files.length]).toEqual([{ done: 2, upToDate: 0, failed: 0 }, 3]);
  });

  it("passes over empty files, copies that are under way, and the run's own results", async () => {
    const graph = batchOf({
      read: reading('in/*.csv*'),
      each: saving('scaled', 'in/{name}_scaled.csv'),
      all: saving('scaled', 'in/all.csv'),
    });
    const { path, text, settle, computed } = await watching(graph, {
      'in/a.csv': 'v\n1\n',
      'in/b.csv.part': 'v\n2\n',
      'in/c.csv': '',
    });
    await settle();
    await settle();
    expect(computed).toEqual(['a']);
    renameSync(path('in/b.csv.part'), path('in/b.csv'));
    await settle();
    expect([computed, text('in/all.csv')]).toEqual([['a', 'b'], 'name,v\na,10\nb,20\n']);
  });

  it('lets an item wait for its partner', async () => {
    const nodes = {
      left: reading('in/{id}_l.csv'),
      right: reading('in/{id}_r.csv'),
      both: { type: 'table.concat', in: { table: ['left', 'right'] }, with: { key: [] } },
      save: saving('both', 'out/{id}.csv'),
    };
    const { write, path, settle, watch } = await watching(
      { nodes },
      { 'in/1_l.csv': 'v\n1\n', 'in/2_r.csv': 'v\n4\n' },
    );
    await settle();
    expect([watch.result.ok, existsSync(path('out'))]).toEqual([true, false]);
    write('in/1_r.csv', 'v\n2\n');
    await settle();
    expect(resultsIn(path('out'))).toEqual({ '1.csv': 'v\n1\n2\n' });
  });

  it('takes an image whose writer paused for too long once it is whole', async () => {
    const shop = await watching(measuring('in'));
    await stored(shop, 'whole.ome.tif');
    const bytes = readFileSync(shop.path('whole.ome.tif'));
    shop.write('in/a.ome.tif', bytes.subarray(0, bytes.length - 100));
    await shop.settle();
    expect([shop.watch.result.errors[0].message, existsSync(shop.path('out/all.csv'))]).toEqual([
      expect.stringMatching(/truncated/),
      false,
    ]);
    shop.write('in/a.ome.tif', bytes);
    await shop.settle();
    expect([shop.watch.result.errors, shop.text('out/all.csv')]).toEqual([[], expect.stringMatching(/\na,/)]);
  });

  it.each([
    ['a store', 'a.zarr', 'in', 'a.zarr/0/0/1/0/0/0'],
    ['a set', 'a.xml', 'in/*.xml', 'a.h5'],
  ])('waits for the last file of %s', async (_, name, pattern, last) => {
    const shop = await watching(measuring(pattern));
    await stored(shop, `made/${name}`);
    cpSync(shop.path('made'), shop.path('in'), { recursive: true });
    rmSync(shop.path(`in/${last}`));
    await shop.after(0);
    cpSync(shop.path(`made/${last}`), shop.path(`in/${last}`));
    await shop.after(10);
    expect(shop.rounds).toEqual([]);
    await shop.after(10);
    await shop.run({
      nodes: { ...measuring(`made/${name.replace('a', '*')}`).nodes, all: saving('measured', 'plain.csv') },
    });
    expect(shop.text('out/all.csv')).toBe(shop.text('plain.csv'));
  });

  it('neither computes nor reports again what has failed or been printed', async () => {
    const picky = defineNode({
      type: 'test.picky',
      summary: '',
      inputs: { table: 'table' },
      outputs: { table: 'table' },
      run({ table }, _params, _work, { name }) {
        if (name === 'a') throw new ScopeflowError('not this one');
        return { table };
      },
    });
    const nodes = {
      read: reading('in/*.csv'),
      scaled: scaling('read'),
      picky: { type: 'test.picky', in: { table: 'scaled' } },
    };
    const shop = await watching({ nodes, outputs: { v: 'picky' } }, { 'in/a.csv': 'v\n1\n', 'in/b.csv': 'v\n2\n' }, [
      picky,
    ]);
    using _watch = shop.watch;
    await shop.settle();
    shop.write('in/c.csv', 'v\n3\n');
    await shop.settle();
    expect(shop.computed.sort()).toEqual(['a', 'b', 'c']);
    expect(shop.rounds.map(({ errors, outputs }) => [errors.length, outputs.v.map(({ value }) => value.v[0])])).toEqual(
      [
        [1, [20]],
        [0, [30]],
      ],
    );
    expect(shop.watch.result.errors).toHaveLength(1);
  });

  it('is refused for a graph that drives devices', async () => {
    const move = defineNode({ type: 'test.move', summary: '', acts: true, outputs: {}, run: () => ({}) });
    await expect(watching(batchOf({ move: { type: 'test.move' } }), {}, [move])).rejects.toThrow(/never watched/);
  });
});

describeIf(process.platform === 'linux', 'Linux', 'a watch on Linux', () => {
  it('waits for a file that is still open for writing, however long it is quiet', async () => {
    const { path, text, settle, computed } = await watching(batchOf());
    const file = openSync(path('in/a.csv'), 'w');
    writeSync(file, 'v\n1\n');
    await settle();
    expect(computed).toEqual([]);
    closeSync(file);
    await settle();
    expect(text('out/a.csv')).toBe('v\n10\n');
  });
});
