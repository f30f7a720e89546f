import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from '@jest/globals';
import { decode } from 'fast-png';
import { scopeflow } from '../support/cli.js';
import { filesBelow, folderWith } from '../support/folders.js';
import { run } from '../support/graphs.js';

const folder = folderWith();
let truth;
let finished;

beforeAll(async () => {
  const save = (image: string) => ({ type: 'image.write', in: { image }, with: { path: `in/${image}.ome.tif` } });
  const filled = (value: number) => ({
    type: 'image.math',
    in: { a: 'cells' },
    with: { expression: `0 * a + ${value}`, dtype: 'uint16' },
  });
  const nodes = {
    cells: { type: 'image.simulate', with: { width: 256, height: 200, seed: 2 } },
    blank: filled(0),
    saturated: filled(65535),
    ...Object.fromEntries(['cells', 'blank', 'saturated'].map((name) => [`save-${name}`, save(name)])),
  };
  truth = (await run({ nodes, outputs: { truth: 'cells.table' } }, { folder })).outputs.truth[0].value;
  finished = scopeflow(folder, 'run', 'count-nuclei', '--set', 'input=in', '--threads', '1', '--json');
});

const readBack = async (nodes: object) =>
  (await run({ nodes, outputs: { table: 'table' } }, { folder })).outputs.table[0].value;

describe('the count-nuclei graph', () => {
  it('writes one table, and labels and an overlay for each field, blank and saturated ones too', () => {
    expect(finished.status).toBe(0);
    expect(JSON.parse(finished.stdout).outputs.count).toEqual([0, expect.any(Number), 0]);
    const names = ['blank', 'cells', 'saturated'];
    expect(filesBelow(join(folder, 'out')).filter((file) => !file.includes('.scopeflow'))).toEqual([
      ...names.map((name) => `labels/${name}.ome.tif`),
      'nuclei.csv',
      ...names.map((name) => `overlays/${name}.png`),
    ]);
  });

  it('finds each simulated nucleus once, and measures every channel in micrometres', async () => {
    const table = await readBack({ table: { type: 'table.read', with: { path: 'out/nuclei.csv' } } });
    const whole = [...truth.y.keys()].filter(
      (i) => Math.min(truth.y[i], truth.x[i], 199 - truth.y[i], 255 - truth.x[i]) > 12,
    );
    const matches = whole.map(
      (i) => table.y.filter((y, row) => Math.hypot(y - truth.y[i], table.x[row] - truth.x[i]) < 2).length,
    );
    expect(whole.length).toBeGreaterThan(10);
    expect(matches).toEqual(whole.map(() => 1));
    expect(new Set(table.name)).toEqual(new Set(['cells']));
    expect(table.area_um2).toEqual(table.area.map((area) => area / 4));
    expect(Object.keys(table)).toEqual(expect.arrayContaining(['mean_nuclei', 'mean_spots']));
  });

  it('saves the labels that the table describes', async () => {
    const saved = await readBack({ table: { type: 'table.read', with: { path: 'out/nuclei.csv' } } });
    const again = await readBack({
      labels: { type: 'image.read', with: { path: 'out/labels/cells.ome.tif' } },
      table: { type: 'measure.regions', in: { labels: 'labels' } },
    });
    expect([again.label, again.area]).toEqual([saved.label, saved.area]);
  });

  it('draws outlines in colour only where there are objects', () => {
    const isColoured = (name: string) => {
      const { data, channels } = decode(readFileSync(join(folder, 'out/overlays', `${name}.png`)));
      return data.some((value, i) => i % channels === 0 && Math.abs(value - data[i + 1]) > 50);
    };
    expect(['cells', 'blank'].map(isColoured)).toEqual([true, false]);
  });
});
