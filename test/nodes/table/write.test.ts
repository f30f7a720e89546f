import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from '@jest/globals';
import { filesBelow, folderWith } from '../../support/folders.js';
import { run } from '../../support/graphs.js';

const SCANS = { 'in/s_10_01.csv': 'v\n3\n', 'in/s_2_01.csv': 'v\n1\n', 'in/s_2_B.csv': 'v\n2\n' };

async function saved(files, pattern, path, between = {}) {
  const folder = folderWith(files);
  const nodes = { read: { type: 'table.read', with: { path: pattern } }, ...between };
  await run(
    {
      nodes: {
        ...nodes,
        save: { type: 'table.write', in: { table: Object.keys(nodes).at(-1) }, with: { path: `out/${path}` } },
      },
    },
    { folder },
  );
  const names = filesBelow(join(folder, 'out')).filter((name) => !name.startsWith('.'));
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, 'out', name), 'utf8')]));
}

it.each([
  ['all.json', { 'all.json': '{\n  "cycle": [2,2,10],\n  "roi": ["01","B","01"],\n  "v": [1,2,3]\n}\n' }],
  ['{roi}.csv', { '01.csv': 'cycle,v\n2,1\n10,3\n', 'B.csv': 'cycle,v\n2,2\n' }],
  ['{name}.tsv', { 's_10_01.tsv': 'v\n3\n', 's_2_01.tsv': 'v\n1\n', 's_2_B.tsv': 'v\n2\n' }],
])('gathers across the keys that %s does not use', async (path, files) => {
  expect(await saved(SCANS, 'in/s_{cycle}_{roi}.csv', path)).toEqual(files);
});

it('puts a key in place of a column of zeros, and refuses any other clash', async () => {
  expect(await saved({ '4.csv': 'v,t\n1,0\n' }, '{t}.csv', 'a.csv')).toEqual({ 'a.csv': 'v,t\n1,4\n' });
  await expect(saved({ '4.csv': 'v,t\n1,2\n' }, '{t}.csv', 'a.csv')).rejects.toThrow(/key "t" cannot become a column/);
});

it('carries a unit through a summary into the file', async () => {
  const files = await saved({ 'a.csv': 'v\n1\n' }, 'a.csv', 'a.ecsv', {
    area: { type: 'table.compute', in: { table: 'read' }, with: { column: 'area', expression: 'v / 4', unit: 'µm²' } },
    summary: { type: 'table.summarise', in: { table: 'area' } },
  });
  expect(files['a.ecsv']).toContain('{name: area_mean, unit: um2, datatype: float64}');
});

it('refuses an unknown extension when the graph is checked', () =>
  expect(saved(SCANS, 'in', 'a.xlsx')).rejects.toThrow(/graph.yaml:\d+:\d+.*\.csv, \.tsv/));
