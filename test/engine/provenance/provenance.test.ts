import { cpSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { stampOf } from '../../../engine/files/stamps.js';
import { readImage } from '../../../engine/formats/read.js';
import { defineNode } from '../../../engine/node/define.js';
import { provenanceOf } from '../../../engine/provenance/find.js';
import { graphText } from '../../../engine/provenance/graph-text.js';
import { repeatResult } from '../../../engine/run/repeat.js';
import { BUILD } from '../../../engine/version.js';
import { bundledGraphFile } from '../../../ui/bundled.js';
import { loadGraph } from '../../../ui/load.js';
import { batchOf, reading, resultsIn, saving, scaler, workshop } from '../../support/batches.js';
import { graphOf, pixelsOf } from '../../support/graphs.js';
import { describeWithPython } from '../../support/suites.js';

const TITLE = `<b a="1">'µ' & --> ]]> \\ } $x`;
const IMAGES = ['a.ome.tif', 'imagej.tif', 'a.ome.xml', 'a.zarr', 'three.zarr', 'a.h5', 'set.xml', 'a.png', 'a.jpg'];
const OTHERS = ['a.ecsv', 'plot.svg', 'plot.png'];
const OPTIONS = { 'imagej.tif': { imagej: true }, 'three.zarr': { ngff: 0.5 } };

/** One result of each format, moved away from its record. */
async function makeAll() {
  const shop = workshop();
  const nodes = {
    cells: { type: 'image.simulate', with: { width: 16, height: 16 } },
    one: { type: 'image.select', in: { image: 'cells' }, with: { channels: [0] } },
    bytes: { type: 'image.convert', in: { image: 'one' }, with: { dtype: 'uint8' } },
    read: reading('in/a.csv'),
    table: saving('read', 'out/a.ecsv'),
    plot: { type: 'figure.plot', in: { table: 'read' }, with: { kind: 'histogram', x: 'v' } },
  };
  for (const name of [...IMAGES, 'a.npy'])
    nodes[name.replaceAll('.', '-')] = {
      type: 'image.write',
      in: { image: 'bytes' },
      with: { path: `out/${name}`, ...OPTIONS[name] },
    };
  for (const ending of ['svg', 'png'])
    nodes[ending] = { type: 'figure.write', in: { figure: 'plot' }, with: { path: `out/plot.${ending}`, width: 64 } };
  await shop.run({ title: TITLE, nodes });
  rmSync(shop.path('out/.scopeflow'), { recursive: true });
  return shop;
}
let made;
const everyFormat = () => (made ??= makeAll());

describe('provenance', () => {
  it.each([...IMAGES, ...OTHERS])('travels inside %s', async (name) => {
    const { path } = await everyFormat();
    const { build, graph } = provenanceOf(path(`out/${name}`));
    expect([build, (await graphOf(graph)).title]).toEqual([BUILD, TITLE]);
  });

  it('leaves the pixels and the metadata alone', async () => {
    const { path } = await everyFormat();
    const pixels = await pixelsOf(await readImage(path('out/a.npy')));
    for (const name of IMAGES.filter((name) => name !== 'a.jpg')) {
      const image = await readImage(path(`out/${name}`));
      expect([name, await pixelsOf(image)]).toEqual([name, pixels]);
      expect(JSON.stringify(image.description)).not.toContain('rovenance');
    }
  });

  it('is in the record where a format has no room, with the size and time of each input', async () => {
    const shop = workshop();
    shop.write('in/b.csv', 'v\n22\n');
    await shop.run(batchOf());
    const modified = statSync(shop.path('in/b.csv')).mtime.toISOString();
    const inputs = [{ path: shop.path('in/b.csv'), size: 5, modified }];
    expect(provenanceOf(shop.path('out/b.csv'))).toMatchObject({ node: 'each', keys: { name: 'b' }, inputs });
    expect([provenanceOf(shop.path('out/b.csv')).altered, provenanceOf(shop.path('in/b.csv'))]).toEqual([
      undefined,
      undefined,
    ]);
    shop.write('out/b.csv', 'edited');
    expect(provenanceOf(shop.path('out/b.csv')).altered).toBe(true);
  });

  it('is read from a record of the first release, which has no graph', () => {
    const shop = workshop({ 'a.csv': 'v\n1\n' });
    const stamps = [stampOf(statSync(shop.path('a.csv')))];
    const record = {
      scopeflowRecord: 1,
      stamps,
      build: '0.1.0+old',
      graph: '/g.yaml',
      node: 'save',
      fingerprint: 'f',
      inputs: ['/a.tif'],
    };
    mkdirSync(shop.path('.scopeflow'));
    writeFileSync(shop.path('.scopeflow/a.csv.json'), JSON.stringify(record));
    expect(provenanceOf(shop.path('a.csv'))).toEqual({
      scopeflowProvenance: 1,
      build: '0.1.0+old',
      graphFile: '/g.yaml',
      node: 'save',
      keys: {},
      inputs: [{ path: '/a.tif' }],
    });
  });
});

describeWithPython(
  'provenance, as other programs read it',
  ['tifffile', 'h5py', 'PIL', 'astropy', 'zarr'],
  (python) => {
    it('is the same JSON', async () => {
      const { path } = await everyFormat();
      const script = `
import sys, os, json, tifffile, h5py, zarr, xml.etree.ElementTree as xml
from PIL import Image
from astropy.table import Table
os.chdir(sys.argv[1])
ome = xml.fromstring(tifffile.TiffFile('a.ome.tif').ome_metadata)
texts = {
  'a.ome.tif': ome.find('.//{*}CommentAnnotation[@Namespace="scopeflow.provenance"]/{*}Value').text,
  'imagej.tif': tifffile.TiffFile('imagej.tif').pages[0].tags[65400].value,
  'a.zarr': json.dumps(zarr.open('a.zarr', 'r').attrs['scopeflow']['provenance']),
  'a.h5': h5py.File('a.h5')['scopeflow_provenance'][:].tobytes(),
  'set.xml': xml.parse('set.xml').find('Scopeflow').text,
  'a.png': Image.open('a.png').text['scopeflow'],
  'plot.png': Image.open('plot.png').text['scopeflow'],
  'a.jpg': Image.open('a.jpg').app['COM'],
  'plot.svg': xml.parse('plot.svg').find('{*}metadata').text,
  'a.ecsv': Table.read('a.ecsv').meta['scopeflow'],
}
print(json.dumps({name: json.loads(text) for name, text in texts.items()}))`;
      const found = python(script, path('out'));
      expect(found).toEqual(
        Object.fromEntries(Object.keys(found).map((name) => [name, provenanceOf(path(`out/${name}`))])),
      );
    });
  },
);

describe('the resolved graph', () => {
  const essence = ({ nodes, outputs }) => ({
    outputs,
    nodes: nodes.map(({ id, type, wires, params, after }) => [id, type.type, wires, params, after]),
  });

  it.each(['ablation-map', 'preprocess', 'count-nuclei', 'colocalise', 'sli-maps'])(
    'of %s loads from another folder as the same graph',
    async (name) => {
      const graph = await loadGraph(bundledGraphFile(name), { set: { input: 'in/{id}.tif' } });
      expect(essence(await graphOf(graphText(graph), { folder: workshop().folder }))).toEqual(essence(graph));
    },
  );

  it('keeps any text, and numbers that JSON lacks', async () => {
    const texts = fc.array(fc.constantFrom('$', '{', '}', 'out', '"', "'", ' ', ': ', '#', '\n', 'µ', '007', 'null'), {
      minLength: 1,
    });
    const property = async (parts, fill) => {
      const nodes = {
        cells: { type: 'image.simulate' },
        aligned: { type: 'align.stack', in: { image: 'cells' } },
        plot: { type: 'figure.plot', in: { table: 'aligned.shifts' } },
        save: saving('aligned.shifts', 'a.csv'),
      };
      const set = {
        'plot.title': parts.join(''),
        'aligned.fill': fill,
        'save.path': `/x/$\{y${parts.join('')}/$\{z.csv`,
      };
      const graph = await graphOf({ nodes }, { set });
      expect(essence(await graphOf(graphText(graph)))).toEqual(essence(graph));
    };
    await fc.assert(fc.asyncProperty(texts, fc.constantFrom(NaN, 1e-7, -Infinity), property), { numRuns: 20 });
  });

  it('holds the nodes of its subgraphs', async () => {
    const inner =
      'scopeflow: 1\ninputs: { rows: table }\nnodes: { scaled: { type: test.scale, in: { table: rows } } }\noutputs: { table: scaled }';
    const shop = workshop({ 'in/a.csv': 'v\n1\n', 'inner.yaml': inner });
    await shop.run(batchOf({ scaled: { type: './inner.yaml', in: { rows: 'read' } } }));
    const { graph } = provenanceOf(shop.path('out/a.csv'));
    for (const gone of ['inner.yaml', 'out']) rmSync(shop.path(gone), { recursive: true });
    await shop.run(graph);
    expect(shop.text('out/a.csv')).toBe('v\n10\n');
  });
});

describe('repeating a result', () => {
  async function repeat(provenance, set = {}, types = []) {
    const [computed, warnings] = [[], []];
    const graph = await graphOf(provenance.graph, { set, types: [scaler(computed, 'first'), ...types] });
    const result = await repeatResult(graph, provenance, 'read.path' in set, {
      onWarning: (line) => warnings.push(line),
    });
    return { ...result, computed, warnings };
  }

  it('makes that result alone, to the byte', async () => {
    const shop = workshop();
    await shop.run(batchOf({ each: saving('scaled', 'out/{name}.ecsv') }));
    const [provenance, bytes] = [provenanceOf(shop.path('out/b.ecsv')), readFileSync(shop.path('out/b.ecsv'), 'utf8')];
    rmSync(shop.path('out'), { recursive: true });
    expect(await repeat(provenance)).toMatchObject({ ok: true, computed: ['b'], warnings: [] });
    expect(resultsIn(shop.path('out'))).toEqual({ 'b.ecsv': bytes });
  });

  it('finds inputs that have moved by their names, and warns of another release', async () => {
    const shop = workshop();
    await shop.run(batchOf());
    const provenance = { ...provenanceOf(shop.path('out/all.csv')), build: '0.0.1+old' };
    renameSync(shop.path('in'), shop.path('archive'));
    cpSync(shop.path('archive/a.csv'), shop.path('archive/later.csv'));
    const lost = await repeat(provenance);
    expect([lost.ok, lost.warnings[1]]).toEqual([false, expect.stringMatching(/inputs are gone/)]);
    const { warnings } = await repeat(provenance, { 'read.path': shop.path('archive'), out: shop.path('again') });
    expect([warnings, shop.text('again/all.csv')]).toEqual([
      [expect.stringMatching(/release 0.0.1\+old/)],
      shop.text('out/all.csv'),
    ]);
  });

  it('leaves out again the item that had failed', async () => {
    const shop = workshop({ 'in/a.csv': 'v\n1\n', 'in/b.csv': 'v\n"open' });
    await shop.run(batchOf(), { keepGoing: true });
    const { ok } = await repeat(provenanceOf(shop.path('out/all.csv')), { out: shop.path('again') });
    expect([ok, shop.text('again/all.csv')]).toEqual([false, 'name,v\na,10\n']);
  });

  it('is refused if the graph drives devices', async () => {
    const types = [defineNode({ type: 'test.move', summary: '', acts: true, outputs: {}, run: () => ({}) })];
    const shop = workshop();
    await shop.run(batchOf({ move: { type: 'test.move' } }), { types });
    await expect(repeat(provenanceOf(shop.path('out/a.csv')), {}, types)).rejects.toThrow(/never repeated/);
  });
});
