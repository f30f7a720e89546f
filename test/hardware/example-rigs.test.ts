import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { Ajv } from 'ajv';
import { parse } from 'yaml';
import { YamlSource } from '../../engine/graph/yaml-source.js';
import { etlTableOf, etlValuesFor } from '../../hardware/rig/etl-table.js';
import { checkRig } from '../../hardware/rig/read.js';
import { bundledGraphs } from '../../ui/bundled.js';
import { ROOT } from '../support/folders.js';

const FOLDER = join(ROOT, 'graphs', 'rigs');
const files = readdirSync(FOLDER).filter((file) => file.endsWith('.yaml'));

it('keeps the example rigs out of the bundled graphs', () => {
  expect(files).toEqual(['benchtop.yaml', 'mesospim.yaml']);
  expect(bundledGraphs().filter((name) => /rigs|benchtop|mesospim/.test(name))).toEqual([]);
});

describe.each(files)('%s', (file) => {
  const text = readFileSync(join(FOLDER, file), 'utf8');
  const read = (source = text) => checkRig(new YamlSource(join(FOLDER, file), source));

  it('fits the published schema', () => {
    const schema = JSON.parse(readFileSync(join(ROOT, 'schemas/rig.schema.json'), 'utf8'));
    const validate = new Ajv({ strict: false, code: { optimize: false } }).compile(schema);
    validate(parse(text));
    expect(validate.errors).toBeNull();
  });

  it('is a valid rig, also with its optional lines', async () => {
    const { devices, axes } = await read(text.replace(/# (aux|stage):/g, '$1:'));
    expect([devices.size >= 5, Object.keys(axes)]).toEqual([true, ['x', 'y', 'z', 'f', 'rot']]);
  });

  it("has ETL values within the lenses' range for every laser and zoom", async () => {
    const rig = await read();
    const table = await etlTableOf(rig);
    const ends = [...rig.lasers.keys()].flatMap((laser) =>
      [...rig.zoom.zooms.keys()].flatMap((zoom) => {
        const volts = etlValuesFor(rig, table, { laser, zoom });
        return ['l', 'r'].flatMap((arm) =>
          [-1, 1].map((way) => volts[`etl_${arm}_offset`] + way * volts[`etl_${arm}_amplitude`]),
        );
      }),
    );
    expect([ends.length, ends.filter((end) => !(end >= 0 && end <= 5))]).toEqual([48, []]);
  });

  it('reads its sensor out within a sweep', async () => {
    const { camera, sweep, defaults } = await read();
    const rows = camera.rotate % 180 === 0 ? camera.height : camera.width;
    const end = (sweep.camera.delay / 100) * sweep.duration + rows * camera.lineTime + defaults.exposure;
    expect(end).toBeLessThanOrEqual(sweep.duration);
  });
});
