import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { concentrationsAt, simulatedBatch } from '../support/ablation.js';
import { filesBelow, folderWith, ROOT } from '../support/folders.js';
import { run, runNode } from '../support/graphs.js';

const GRAPH = readFileSync(join(ROOT, 'graphs/ablation-map.yaml'), 'utf8');
const results = (out: string) => filesBelow(out).filter((file) => !file.includes('.scopeflow'));
const mapsIn = async (out: string, name: string) =>
  (await runNode('image.read', {}, { path: join(out, `maps/${name}.ome.tif`) })).image;

describe('the ablation-map graph', () => {
  it('recovers the concentrations that were put in, past spikes and a missing line', async () => {
    const [lines, samples, absent] = [40, 60, 17];
    const folder = folderWith(simulatedBatch(lines, samples, { absent, spikes: 0.001 }));
    const [input, standards, out] = ['section.b', 'standards.csv', 'out'].map((name) => join(folder, name));
    const { warnings } = await run(GRAPH, {
      set: { input, standards, out, spotSize: 20, speed: 100, despike: 8, weighting: '1/y' },
    });
    expect(warnings).toEqual([expect.stringContaining('a line is missing (018.d), and filled with NaN')]);
    expect(results(out)).toEqual([
      'calibration.csv',
      'calibration.png',
      'maps/section.ome.tif',
      ...['Fe56', 'P31', 'Zn66'].map((name) => `pictures/section_${name}.png`),
      'scans.csv',
      'statistics.csv',
    ]);

    const maps = await mapsIn(out, 'section');
    expect(maps.pixelSize.x).toBeCloseTo(20, 9);
    expect(maps.metadata['unit.Fe56']).toBe('µg/g');
    const found = new Map<string, number[]>();
    maps.pixels.forEach((value, i) => {
      const [name, y] = [maps.channels[Math.floor(i / samples / lines)].name, Math.floor(i / samples) % lines];
      const put = (dy: number, dx: number) => concentrationsAt(((i % samples) + dx) / samples, (y + dy) / lines)[name];
      // Despiking cuts off sharp corners, so the borders of regions do not count.
      if (y !== absent && [-1, 0, 1].some((dy) => [-1, 0, 1].some((dx) => put(dy, dx) !== put(0, 0)))) return;
      const key = y === absent ? 'absent' : `${name} ${put(0, 0)}`;
      if (!found.has(key)) found.set(key, []);
      found.get(key).push(value);
    });
    expect(new Set(found.get('absent'))).toEqual(new Set([NaN]));
    found.delete('absent');
    expect(found.size).toBe(8);
    for (const [key, values] of found) {
      const [wanted, mean] = [Number(key.split(' ')[1]), values.reduce((a, b) => a + b) / values.length];
      expect(Math.abs(mean - wanted)).toBeLessThan(0.02 * wanted + 1);
    }
  });

  it('maps each scan of a pattern, also one that is empty', async () => {
    const folder = folderWith({ 'blank.b/1.csv': 'A,B\n0,NaN\n0,NaN', 'full.b/1.csv': 'A,B\n1,2\n3,4' });
    const out = join(folder, 'out');
    await run(GRAPH, { set: { input: join(folder, '*.b'), out, despike: 8 } });
    expect(results(out).filter((file) => file.endsWith('.png'))).toHaveLength(4);
    expect((await mapsIn(out, 'blank')).pixels).toEqual([0, 0, NaN, NaN]);
  });

  it('needs only input and out, and then applies what a pew file has stored', async () => {
    const [input, out] = [join(ROOT, 'test/fixtures/ablation/raster.npz'), folderWith()];
    await run(GRAPH, { set: { input, out } });
    expect(results(out)).not.toContain('calibration.csv');
    const [{ image: raw }, maps] = [await runNode('ablation.read', {}, { path: input }), await mapsIn(out, 'raster')];
    expect(maps.pixels.at(-1)).toBeCloseTo((raw.pixels.at(-1) + 4) / 12.5, 9);
  });
});
