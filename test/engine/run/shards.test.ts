import { existsSync } from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { defineNode } from '../../../engine/node/define.js';
import { batchOf, reading, resultsIn, saving, scaling, TABLES, workshop } from '../../support/batches.js';
import { filesBelow, folderWith } from '../../support/folders.js';

const scans = (cycles, rois) =>
  Object.fromEntries(cycles.flatMap((c) => rois.map((roi, r) => [`in/${c}_${roi}.csv`, `v\n${10 * c + r}\n`])));

/** Runs all the shards at once and then the plain run, each with a cache of its own, as on other machines. */
async function sharded(graph, files, count) {
  const shop = workshop(files);
  const part = (index) => shop.run(graph, { shard: { index, count }, cache: folderWith() });
  const shards = await Promise.all(Array.from({ length: count }, (_, index) => part(index + 1)));
  const final = await shop.run(graph, { cache: folderWith() });
  const plain = workshop(files);
  const { outputs } = await plain.run(graph);
  expect([resultsIn(shop.path('out')), final.outputs]).toEqual([resultsIn(plain.path('out')), outputs]);
  const written = [...shards, final].flatMap(({ files: own }) => own);
  expect(written).toEqual([...new Set(written)]);
  expect(filesBelow(shop.folder).filter((file) => file.includes('.partial'))).toEqual([]);
  return { shards, final, shop };
}

describe('shards', () => {
  it('share the items evenly, and leave the table of all for a plain run that computes nothing', async () => {
    const { shards, final, shop } = await sharded({ ...batchOf(), outputs: { scaled: 'scaled' } }, TABLES, 3);
    expect(shards.map(({ computed, files }) => [computed, files])).toEqual(
      [...'abc'].map((name) => [[name], [`out/${name}.csv`]]),
    );
    expect(shards.map(({ outputs }) => outputs.scaled.length)).toEqual([1, 1, 1]);
    expect(shards[0].left.map(({ file }) => file)).toEqual([shop.path('out/all.csv')]);
    expect(final).toMatchObject({ computed: [], files: ['out/all.csv'], items: { done: 0, upToDate: 3 } });
  });

  it('say in a dry run what each has still to do, even if the graph writes only the table of all', async () => {
    const shop = workshop();
    const graph = { nodes: { read: reading('in'), scaled: scaling('read'), all: saving('scaled', 'out/all.csv') } };
    const cache = folderWith();
    const plan = async (index) =>
      (await shop.run(graph, { shard: { index, count: 2 }, dryRun: true, cache })).plan.map(({ keys }) => keys.name);
    expect([await plan(1), await plan(2)]).toEqual([['a', 'c'], ['b']]);
    await shop.run(graph, { shard: { index: 1, count: 2 }, cache });
    expect([await plan(1), await plan(2), existsSync(shop.path('out/all.csv'))]).toEqual([[], ['b'], false]);
  });

  it('keep together what is gathered together, whatever the batch and their number', async () => {
    const nodes = {
      read: reading('in/{cycle}_{roi}.csv'),
      scaled: scaling('read'),
      byRoi: saving('scaled', 'out/roi_{roi}.csv'),
      byCycle: saving('scaled', 'out/cycle_{cycle}.csv'),
    };
    const some = (values) => fc.subarray(values, { minLength: 1 });
    const property = async (cycles, rois, count) => {
      const { shards, final } = await sharded({ nodes }, scans(cycles, rois), count);
      expect(shards.flatMap(({ computed }) => computed)).toHaveLength(cycles.length * rois.length);
      for (const { computed, files } of shards)
        expect(new Set(computed.map((name) => `out/roi_${name.split('_')[1]}.csv`))).toEqual(new Set(files));
      expect(final.computed).toEqual([]);
    };
    await fc.assert(fc.asyncProperty(some([1, 2, 10]), some([...'ABCD']), fc.integer({ min: 1, max: 4 }), property), {
      numRuns: 8,
    });
  });

  it('have one of them write a result without keys, though all read it back', async () => {
    const graph = batchOf({
      common: reading('in/a.csv'),
      saved: saving('common', 'out/common.csv'),
      both: { type: 'table.concat', in: { table: ['scaled', 'saved'] }, with: { key: [] } },
      each: saving('both', 'out/{name}.csv'),
    });
    const { shards } = await sharded(graph, TABLES, 3);
    expect(shards.map(({ files }) => files)).toEqual([['out/a.csv', 'out/common.csv'], ['out/b.csv'], ['out/c.csv']]);
  });

  it('each compute what their items need of the whole batch', async () => {
    const graph = batchOf({
      joined: { type: 'table.concat', in: { table: 'scaled' } },
      first: { type: 'table.value', in: { table: 'joined' }, with: { column: 'v' } },
      relative: { type: 'test.scale', in: { table: 'read', by: 'first' } },
      each: saving('relative', 'out/{name}.csv'),
    });
    const { shop, final } = await sharded(graph, TABLES, 2);
    expect([shop.text('out/c.csv'), final.files]).toEqual(['v\n30\n', ['out/all.csv']]);
  });

  it('share the parts of a single image that is split', async () => {
    const nodes = {
      cells: { type: 'image.simulate', with: { width: 8, height: 8 } },
      channels: { type: 'image.split', in: { image: 'cells' }, with: { axis: 'C' } },
      save: { type: 'image.write', in: { image: 'channels' }, with: { path: 'out/{c}.npy' } },
      stacked: { type: 'image.stack', in: { image: 'save' } },
      whole: { type: 'image.write', in: { image: 'stacked' }, with: { path: 'out/whole.npy' } },
    };
    const { shards, final } = await sharded({ nodes }, {}, 2);
    expect([...shards, final].map(({ files }) => files)).toEqual([['out/0.npy'], ['out/1.npy'], ['out/whole.npy']]);
  });

  it('leave a bad file to fail in its own, also where it is to be split', async () => {
    const shop = workshop({ 'in/bad.npy': 'no image' });
    const cells = { type: 'image.simulate', with: { width: 8, height: 8 } };
    await shop.run({
      nodes: { cells, save: { type: 'image.write', in: { image: 'cells' }, with: { path: 'in/good.tif' } } },
    });
    const nodes = {
      read: { type: 'image.read', with: { path: 'in' } },
      channels: { type: 'image.split', in: { image: 'read' }, with: { axis: 'C' } },
      save: { type: 'image.write', in: { image: 'channels' }, with: { path: 'out/{name}_{c}.npy' } },
    };
    const part = (index, more = {}) => shop.run({ nodes }, { shard: { index, count: 2 }, ...more });
    const files = ['out/good_0.npy', 'out/good_1.npy'];
    expect([(await part(2, { dryRun: true })).files, (await part(2)).files]).toEqual([files, files]);
    await expect(part(1)).rejects.toThrow(/bad.npy/);
  });

  it('are refused for a graph that drives devices', async () => {
    const types = [defineNode({ type: 'test.move', summary: '', acts: true, outputs: {}, run: () => ({}) })];
    const running = workshop().run(
      { nodes: { move: { type: 'test.move' } } },
      { types, shard: { index: 1, count: 2 } },
    );
    await expect(running).rejects.toThrow(/device nodes is never sharded/);
  });
});
