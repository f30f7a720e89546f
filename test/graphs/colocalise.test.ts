import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from '@jest/globals';
import { parse } from 'yaml';
import { pearsonOf } from '../support/channels.js';
import { scopeflow } from '../support/cli.js';
import { filesBelow, folderWith, ROOT } from '../support/folders.js';
import { run, runNode } from '../support/graphs.js';

const folder = folderWith();
const FIELD = { width: 128, height: 96, seed: 2 };
let finished;

beforeAll(async () => {
  const nodes = { field: { type: 'image.simulate', with: FIELD } };
  for (const [name, expression] of Object.entries({ cells: 'a', blank: '0', saturated: '65535', void: 'nan' })) {
    nodes[name] = { type: 'image.math', in: { a: 'field' }, with: { expression } };
    nodes[`${name}File`] = { type: 'image.write', in: { image: name }, with: { path: `fields/${name}.ome.tif` } };
  }
  await run({ nodes }, { folder });
  finished = scopeflow(folder, 'run', 'colocalise', '--set', 'input=fields');
}, 60_000);

describe('the colocalise graph', () => {
  const names = ['blank', 'cells', 'saturated', 'void'];

  it('writes one table, and two pictures for each field', () => {
    expect(finished.status).toBe(0);
    expect(filesBelow(join(folder, 'out')).filter((file) => !file.includes('.scopeflow'))).toEqual([
      'colocalisation.csv',
      ...['merged', 'scatter'].flatMap((kind) => names.map((name) => `${kind}/${name}.png`)),
    ]);
  });

  it('finds the stained field colocalised, and gives NaN for the others', async () => {
    const nodes = { saved: { type: 'table.read', with: { path: 'out/colocalisation.csv' } } };
    const table = (await run({ nodes, outputs: { saved: 'saved' } }, { folder })).outputs.saved[0].value;
    const { pixels } = (await runNode('image.simulate', {}, FIELD, { outputs: ['image'] })).image;
    const r = pearsonOf(pixels.slice(128 * 96).map((b, i) => [pixels[i], b]));
    expect(table).toMatchObject({ name: names, p: [NaN, 1, NaN, NaN], r: [NaN, expect.closeTo(r, 10), NaN, NaN] });
    expect(table.icq[1]).toBeGreaterThan(0.2);
  });

  it("measures each cell with the manual's example", async () => {
    const example = /```yaml\n([^`]*)```/.exec(readFileSync(join(ROOT, 'docs/colocalisation.md'), 'utf8'))[1];
    const { params, nodes } = parse(readFileSync(join(ROOT, 'graphs/colocalise.yaml'), 'utf8'));
    const graph = { params, nodes: { images: nodes.images, a: nodes.a, b: nodes.b, ...parse(example) } };
    const set = { input: join(folder, 'fields'), out: join(folder, 'each') };
    await run(graph, { folder, set });
    const lines = readFileSync(join(folder, 'each/cells.csv'), 'utf8').trim().split(/\r?\n/);
    expect(lines[0]).toMatch(/^name,t,c,label,n,r,p,/);
    expect(lines.length).toBeGreaterThan(3);
    expect(lines.slice(1).filter((line) => !line.startsWith('cells,'))).toEqual([]);
  });
});
