import { cpSync, readdirSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { readImage } from '../../engine/formats/read.js';
import { provenanceOf } from '../../engine/provenance/find.js';
import { readRig } from '../../hardware/rig/read.js';
import { folderWith } from '../support/folders.js';
import { graphOf, pixelsOf, run, runNode } from '../support/graphs.js';
import { pastPromises, presentPromises, RELEASED } from '../support/promises.js';

const yamlIn = (folder: string) => readdirSync(join(RELEASED, folder)).filter((file) => file.endsWith('.yaml'));

it('keeps every node, port, parameter, driver, flag and export that was released, and has noted the new ones', async () => {
  const [past, present] = [new Set(pastPromises()), new Set(await presentPromises())];
  const [broken, unnoted] = [
    [...past].filter((line) => !present.has(line)),
    [...present].filter((line) => !past.has(line)),
  ];
  expect({ broken, 'to note with `npm run generate`': unnoted }).toEqual({
    broken: [],
    'to note with `npm run generate`': [],
  });
});

describe('what users stored with the first release', () => {
  it.each(yamlIn('graphs'))('the graph %s is valid, and passes its preflight if it needs no data', async (file) => {
    const text = readFileSync(join(RELEASED, 'graphs', file), 'utf8');
    const required = [...text.matchAll(/^ {2}(\w+): \{ type: path, (?!default)/gm)].map(([, name]) => [name, 'data']);
    const set = { out: folderWith(), ...Object.fromEntries(required) };
    expect((await graphOf(text, { set })).nodes.length).toBeGreaterThan(2);
    if (required.length === 0) expect((await run(text, { set, dryRun: true })).files).not.toEqual([]);
  });

  it.each(yamlIn('rigs'))('the rig %s opens whole', async (file) => {
    const { camera, axes, lasers, sweep } = await readRig(join(RELEASED, 'rigs', file));
    expect([camera.width > 1000, Object.keys(axes).length, lasers.size > 1]).toEqual([true, 5, true]);
    expect(readFileSync(sweep.etl.table, 'utf8')).toContain('ETL-Left-Offset');
  });

  it.each(['plan.csv', 'stack.ome.tif_meta.txt'])('the plan in %s opens whole', async (file) => {
    const { table } = await runNode('plan.read', {}, { path: join(RELEASED, file) });
    expect(table).toMatchObject({
      x_pos: [300],
      y_pos: [-200],
      z_start: [40],
      z_end: [60],
      planes: [3],
      laser: ['561 nm'],
      side: ['right'],
    });
  });

  it.each(['stack.ome.tif', 'stack.ome.zarr'])('the acquired %s opens with its calibration', async (file) => {
    const image = await readImage(join(RELEASED, file), {});
    expect(image.description).toMatchObject({
      shape: { z: 3, y: 12, x: 16 },
      pixelSize: { x: 5, y: 5, z: 10 },
      position: { x: 262.5, y: -227.5, z: 40 },
      metadata: { Laser: '561 nm', Status: 'complete' },
    });
    expect(Math.max(...(await pixelsOf(image)))).toBeGreaterThan(15000);
  });

  it('a result is known by its record: it says how it was made, and a run may replace it', async () => {
    const folder = folderWith();
    const result = join(folder, 'plan.csv');
    cpSync(join(RELEASED, 'plan.csv'), result);
    const graph = {
      nodes: {
        plan: { type: 'plan.stack', with: { zStart: 0, zEnd: 5 } },
        save: { type: 'table.write', in: { table: 'plan' }, with: { path: result } },
      },
    };
    const time = Number(JSON.parse(readFileSync(join(RELEASED, 'plan.csv.json'), 'utf8')).stamps[0].split('@')[1]);
    utimesSync(result, (time + 0.5) / 1000, (time + 0.5) / 1000);
    await expect(run(graph)).rejects.toThrow('did not write it');
    cpSync(join(RELEASED, 'plan.csv.json'), join(folder, '.scopeflow/plan.csv.json'));
    expect((await graphOf((await provenanceOf(result)).graph)).nodes[0].params.laser).toBe('561 nm');
    expect((await run(graph)).files).toEqual([result]);
  });
});
