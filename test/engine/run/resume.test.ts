import { mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { stampOf } from '../../../engine/files/stamps.js';
import { defineNode } from '../../../engine/node/define.js';
import { path } from '../../../engine/node/params.js';
import { batchOf, reading, resultsIn, saving, scaling, TABLES, workshop } from '../../support/batches.js';
import { filesBelow, folderWith } from '../../support/folders.js';
import { misbehave } from '../../support/kernels.js';

const ALL = 'name,v\na,10\nb,20\nc,30\n';
const cells = (more = {}) => ({ type: 'image.simulate', with: { width: 16, height: 16, ...more } });
const writing = (image, to) => ({ type: 'image.write', in: { image }, with: { path: to } });

async function finished(graph = batchOf(), setting = {}) {
  const shop = workshop();
  await shop.run(graph, setting);
  return shop;
}

describe('a second run', () => {
  it('computes and writes nothing, and still gives the outputs', async () => {
    const graph = { ...batchOf(), outputs: { scaled: 'scaled' } };
    const shop = await finished(graph);
    const { computed, files, upToDate, items, outputs } = await shop.run(graph);
    expect({ computed, files, items }).toEqual({ computed: [], files: [], items: { done: 0, upToDate: 3, failed: 0 } });
    expect(upToDate.map(shop.short)).toEqual(['out/a.csv', 'out/all.csv', 'out/b.csv', 'out/c.csv']);
    expect(outputs.scaled.map(({ keys, value }) => [keys.name, value.v[0]])).toEqual([
      ['a', 10],
      ['b', 20],
      ['c', 30],
    ]);
  });

  it('computes a changed and a new file alone, and writes the gathered table whole', async () => {
    const shop = await finished();
    shop.write('in/b.csv', 'v\n5\n');
    shop.write('in/d.csv', 'v\n4\n');
    rmSync(shop.path('in/a.csv'));
    const { computed, files, items } = await shop.run(batchOf());
    expect([computed, files]).toEqual([
      ['b', 'd'],
      ['out/all.csv', 'out/b.csv', 'out/d.csv'],
    ]);
    expect(items).toEqual({ done: 2, upToDate: 1, failed: 0 });
    expect(shop.text('out/all.csv')).toBe('name,v\nb,50\nc,30\nd,40\n');
  });

  it.each([
    ['a parameter has changed', batchOf({ scaled: scaling('read', 2) }), {}],
    ["a plug-in's code has changed", batchOf(), { identity: 'second' }],
    ['it is forced', batchOf(), { force: true }],
  ])('computes everything when %s', async (_, graph, setting) => {
    const { computed, files } = await (await finished()).run(graph, setting);
    expect([computed, files.length]).toEqual([['a', 'b', 'c'], 4]);
  });

  it('never trusts a node type that has no identity', async () => {
    const shop = await finished(batchOf(), { identity: null });
    expect((await shop.run(batchOf(), { identity: null })).computed).toEqual(['a', 'b', 'c']);
  });

  it('makes again a result that was deleted or emptied, and no other', async () => {
    const shop = await finished();
    rmSync(shop.path('out/a.csv'));
    shop.write('out/all.csv', '');
    const { computed, files } = await shop.run(batchOf());
    expect([computed, files, shop.text('out/all.csv')]).toEqual([['a'], ['out/a.csv', 'out/all.csv'], ALL]);
  });

  it('makes again a store that has lost a chunk, and a dataset that has lost its companion', async () => {
    const graph = {
      nodes: { cells: cells(), zarr: writing('cells', 'out/a.zarr'), set: writing('cells', 'out/b.xml') },
    };
    const shop = await finished(graph);
    const whole = filesBelow(shop.path('out'));
    expect((await shop.run(graph)).files).toEqual([]);
    rmSync(shop.path('out/a.zarr/0/0/0/0/0/0'));
    rmSync(shop.path('out/b.h5'));
    expect((await shop.run(graph)).files).toEqual(['out/a.zarr', 'out/b.h5', 'out/b.xml']);
    expect(filesBelow(shop.path('out'))).toEqual(whole);
  });

  it('does not care for the names of nodes, the spelling of a pattern, or where the results have moved', async () => {
    const shop = await finished();
    renameSync(shop.path('out'), shop.path('moved'));
    const nodes = {
      tables: reading('in'),
      scaled: scaling('tables'),
      one: saving('scaled', 'moved/{name}.csv'),
      all: saving('scaled', 'moved/together.tsv'),
    };
    const { computed, files } = await shop.run({ title: 'Another', nodes });
    expect([computed, files]).toEqual([[], ['moved/together.tsv']]);
    expect(shop.text('moved/together.tsv')).toBe(ALL.replaceAll(',', '\t'));
  });

  it('takes the rows of a table that goes to another folder from the cache', async () => {
    const cache = folderWith();
    const shop = await finished(batchOf(), { cache });
    const { computed } = await shop.run(batchOf({ all: saving('scaled', 'other/all.csv') }), { cache });
    expect([computed, shop.text('other/all.csv')]).toEqual([[], ALL]);
  });

  it('has a new node downstream of an up-to-date writer read the file', async () => {
    const shop = await finished();
    const { computed } = await shop.run(batchOf({ copy: saving('each', 'out/copy_{name}.csv') }));
    expect([computed, shop.text('out/copy_b.csv')]).toEqual([[], 'v\n20\n']);
  });

  it.each(['a.ome.tif', 'a.raw'])('reads the image %s back without writing it again', async (name) => {
    const nodes = { cells: cells(), save: writing('cells', `out/${name}`) };
    const shop = await finished({ nodes });
    const measuring = (image) => ({ type: 'measure.statistics', in: { image } });
    const { files, outputs } = await shop.run({
      nodes: { ...nodes, back: measuring('save'), direct: measuring('cells') },
      outputs: { back: 'back', direct: 'direct' },
    });
    expect([files, outputs.back[0].value.mean]).toEqual([[], outputs.direct[0].value.mean]);
  });

  it('finds up to date what was made from a file that the run itself wrote', async () => {
    const graph = batchOf({ again: reading('out/all.csv', { after: ['all'] }), copy: saving('again', 'out/copy.csv') });
    const shop = await finished(graph);
    expect((await shop.run(graph)).files).toEqual([]);
    shop.write('in/a.csv', 'v\n7\n');
    await shop.run(graph);
    expect(shop.text('out/copy.csv')).toBe(ALL.replace('10', '70'));
  });

  it('notices a change in a file that only a parameter names', async () => {
    const passing = defineNode({
      type: 'test.pass',
      summary: '',
      identity: 'first',
      inputs: { table: 'table' },
      outputs: { table: 'table' },
      params: { settings: path({ required: true, help: '' }) },
      run: ({ table }) => ({ table }),
    });
    const graph = batchOf({ scaled: { type: 'test.pass', in: { table: 'read' }, with: { settings: 'settings.txt' } } });
    const shop = workshop({ ...TABLES, 'settings.txt': 'one' });
    await shop.run(graph, { types: [passing] });
    expect((await shop.run(graph, { types: [passing] })).files).toEqual([]);
    shop.write('settings.txt', 'two');
    expect((await shop.run(graph, { types: [passing] })).files).toHaveLength(4);
  });

  it('does not take its own results among the inputs for new inputs', async () => {
    const graph = batchOf({ each: saving('scaled', 'in/{name}_scaled.csv'), all: saving('scaled', 'in/all.csv') });
    const { files, items } = await (await finished(graph)).run(graph);
    expect([files, items.upToDate]).toEqual([[], 3]);
  });

  it('counts the items of a split as up to date', async () => {
    const nodes = {
      cells: cells(),
      channels: { type: 'image.split', in: { image: 'cells' }, with: { axis: 'C' } },
      save: writing('channels', 'out/{c}.npy'),
    };
    const shop = await finished({ nodes });
    rmSync(shop.path('out/1.npy'));
    const { files, items } = await shop.run({ nodes });
    expect([files, items]).toEqual([['out/1.npy'], { done: 1, upToDate: 1, failed: 0 }]);
  });

  it('repeats whatever comes from a device', async () => {
    let readings = 0;
    const meter = defineNode({
      type: 'test.meter',
      summary: '',
      identity: 'first',
      acts: true,
      outputs: { table: 'table' },
      run: () => ({ table: { columns: [{ name: 'v', values: Float64Array.of(++readings) }] } }),
    });
    const graph = {
      nodes: { meter: { type: 'test.meter' }, save: saving('meter', 'out/v.csv') },
      outputs: { v: 'meter' },
    };
    const setting = { types: [meter], cache: folderWith() };
    const shop = await finished(graph, setting);
    expect((await shop.run(graph, { ...setting, dryRun: true })).reasons[1]).toMatch(/out.v.csv: .*device/);
    const { outputs } = await shop.run(graph, setting);
    expect([shop.text('out/v.csv'), outputs.v[0].value]).toEqual(['v\n2\n', { v: [2] }]);
  });
});

describe('a dry run', () => {
  it('says what would run and why, and changes nothing', async () => {
    const shop = await finished();
    shop.write('in/a.csv', 'v\n9\n');
    rmSync(shop.path('out/b.csv'));
    const before = resultsIn(shop.folder);
    const { reasons, items, computed } = await shop.run(batchOf(), { dryRun: true });
    expect(reasons).toEqual([
      expect.stringMatching(/^out.a.csv: .*in.a.csv has changed$/),
      'out/b.csv: deleted since it was written',
      expect.stringMatching(/^out.all.csv: .*in.a.csv has changed$/),
      expect.stringMatching(/^scaled: no value is stored/),
    ]);
    expect([items.upToDate, computed, resultsIn(shop.folder)]).toEqual([1, [], before]);
  });

  it('names the parameter that has changed, and has an empty plan when nothing has', async () => {
    const shop = await finished();
    expect((await shop.run(batchOf(), { dryRun: true })).plan).toEqual([]);
    const { reasons } = await shop.run(batchOf({ scaled: scaling('read', 2) }), { dryRun: true });
    expect(reasons[0]).toBe('out/a.csv: "scaled.by" has changed');
  });
});

describe('a run that keeps going', () => {
  it('leaves a table that lacks a failed item, and all made from it, out of date until that is mended', async () => {
    const graph = batchOf({
      joined: { type: 'table.concat', in: { table: 'scaled' } },
      again: scaling('joined'),
      copy: saving('again', 'out/copy.csv'),
    });
    const setting = { keepGoing: true, cache: folderWith() };
    let isBroken = true;
    const fickle = defineNode({
      type: 'test.fickle',
      summary: '',
      identity: 'first',
      inputs: { table: 'table' },
      outputs: { table: 'table' },
      async run({ table }, _, work, { name }) {
        if (isBroken && name === 'b') await work.compute(misbehave, { how: 'exit' });
        return { table };
      },
    });
    Object.assign(graph.nodes, { fickle: { type: 'test.fickle', in: { table: 'read' } }, scaled: scaling('fickle') });
    const shop = workshop();
    const again = (more = {}) =>
      shop.run({ ...graph, outputs: { again: 'again' } }, { ...setting, types: [fickle], ...more });
    const { items, errors } = await again();
    expect(items).toEqual({ done: 2, upToDate: 0, failed: 1 });
    expect(errors.map(({ message }) => message)).toEqual([expect.stringMatching(/b.csv: a worker thread died/)]);
    expect((await again({ dryRun: true })).reasons).toContain('out/copy.csv: it lacks items that failed');
    isBroken = false;
    const mended = await again();
    expect([mended.computed, shop.text('out/all.csv')]).toEqual([['b', 'joined'], ALL]);
    expect([shop.text('out/copy.csv'), mended.outputs.again[0].value.v]).toEqual([
      'name,v\na,100\nb,200\nc,300\n',
      [100, 200, 300],
    ]);
  });

  it.each([
    ['split', {}, { type: 'image.split', in: { image: 'read' }, with: { axis: 'C' } }],
    ['read series by series', { series: 'all' }, { type: 'image.bin', in: { image: 'read' } }],
  ])('lets a bad image fail alone when it is to be %s', async (_, params, step) => {
    const shop = await finished({ nodes: { cells: cells(), save: writing('cells', 'images/good.tif') } });
    shop.write('images/bad.tif', 'II*\0 and no more');
    const nodes = {
      read: { type: 'image.read', with: { path: 'images', ...params } },
      step,
      measured: { type: 'measure.statistics', in: { image: 'step' } },
      all: saving('measured', 'out/all.csv'),
    };
    const { errors, items, warnings } = await shop.run({ nodes }, { keepGoing: true });
    expect([errors.map(({ file }) => shop.short(file)), items.failed]).toEqual([['images/bad.tif'], 1]);
    expect([shop.text('out/all.csv'), ...warnings]).toEqual([
      expect.stringContaining('good'),
      expect.stringContaining('left out'),
    ]);
  });

  it('spares a result that was edited, and fails only its item', async () => {
    const shop = await finished();
    shop.write('out/a.csv', 'my notes');
    rmSync(shop.path('out/b.csv'));
    const { errors, items, files } = await shop.run(batchOf(), { keepGoing: true });
    expect([files, items, shop.text('out/a.csv')]).toEqual([
      ['out/b.csv'],
      { done: 1, upToDate: 1, failed: 1 },
      'my notes',
    ]);
    expect(errors[0].message).toMatch(/node "each": .*a.csv: .*changed since.*--force/);
  });
});

describe('records', () => {
  it.each(['', '{"stamps": 7}', 'null', '\0\0\0'])(
    'that are corrupt (%j) are rebuilt, with a warning',
    async (junk) => {
      const shop = await finished();
      shop.write('out/.scopeflow/a.csv.json', junk);
      const { files, warnings } = await shop.run(batchOf());
      expect([files, warnings]).toEqual([['out/a.csv'], [expect.stringMatching(/a.csv.json: the record is corrupt/)]]);
      expect(await shop.run(batchOf())).toMatchObject({ files: [], warnings: [] });
    },
  );

  it('have their corrupt rows computed again, with a warning', async () => {
    const shop = await finished();
    const values = 'out/.scopeflow/values';
    shop.write(join(values, readdirSync(shop.path(values))[0]), 'not what was stored, though long enough to be');
    rmSync(shop.path('out/all.csv'));
    const { computed, warnings } = await shop.run(batchOf());
    expect([computed.length, warnings, shop.text('out/all.csv')]).toEqual([1, [expect.stringMatching(/corrupt/)], ALL]);
  });

  it('of the first release still vouch for their results, which are out of date', async () => {
    const shop = workshop({ ...TABLES, 'out/a.csv': 'v\n10\n' });
    const stamps = [stampOf(statSync(shop.path('out/a.csv'))), '5@1'];
    const record = {
      scopeflowRecord: 1,
      stamps,
      build: '0.1.0+old',
      graph: 'g.yaml',
      node: 'each',
      fingerprint: 'f',
      inputs: [],
    };
    mkdirSync(shop.path('out/.scopeflow'));
    writeFileSync(shop.path('out/.scopeflow/a.csv.json'), JSON.stringify(record));
    expect((await shop.run(batchOf(), { dryRun: true })).reasons[0]).toBe(
      'out/a.csv: made by another release, 0.1.0+old',
    );
    expect(await shop.run(batchOf())).toMatchObject({ files: expect.arrayContaining(['out/a.csv']), warnings: [] });
  });

  it('vouch for a result even if the run was killed between the result and its record', async () => {
    const shop = await finished();
    renameSync(shop.path('out/.scopeflow/a.csv.json'), shop.path('out/.scopeflow/a.csv.lock'));
    expect((await shop.run(batchOf())).files).toEqual([]);
    shop.write('in/a.csv', 'v\n4\n');
    await shop.run(batchOf());
    expect([shop.text('out/a.csv'), filesBelow(shop.folder).filter((file) => file.endsWith('.lock'))]).toEqual([
      'v\n40\n',
      [],
    ]);
  });

  it('keep a run from reading back what another has written in its place', async () => {
    const shop = workshop();
    const images = (seed) => ({ cells: cells({ seed }), save: writing('cells', 'out/a.npy') });
    const meddling = defineNode({
      type: 'test.meddle',
      summary: '',
      inputs: { image: 'image' },
      outputs: { image: 'image' },
      run: ({ image }) => shop.run({ nodes: images(2) }).then(() => ({ image })),
    });
    const nodes = {
      ...images(1),
      meddle: { type: 'test.meddle', in: { image: 'save' } },
      copy: writing('meddle', 'out/b.npy'),
    };
    await expect(shop.run({ nodes }, { types: [meddling] })).rejects.toThrow(/a.npy: another run replaced it/);
  });
});
