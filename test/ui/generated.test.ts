import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { Ajv } from 'ajv';
import { parse } from 'yaml';
import { Catalogue } from '../../engine/node/catalogue.js';
import { violations } from '../../engine/node/validate.js';
import { FAMILIES } from '../../nodes/index.js';
import { generatedFiles } from '../../ui/generated.js';
import { ROOT } from '../support/folders.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

it('has current generated files; otherwise run `npm run generate`', async () => {
  for (const [path, content] of Object.entries(await generatedFiles()))
    expect([path, read(path) === content]).toEqual([path, true]);
});

describe('the published schema', () => {
  const validate = new Ajv({ strict: false, code: { optimize: false } }).compile(
    JSON.parse(read('schemas/graph.schema.json')),
  );

  it.each(readdirSync(join(ROOT, 'graphs')).filter((file) => file.endsWith('.yaml')))('accepts %s', (file) => {
    validate(parse(read(`graphs/${file}`)));
    expect(validate.errors).toBeNull();
  });

  it.each([
    { type: 'image.bim' },
    { type: 'image.bin', with: { factor: 0 } },
    { type: 'image.bin', in: { mask: 'a' } },
  ])('refuses %j', (node) => {
    expect(validate({ scopeflow: 1, nodes: { node } })).toBe(false);
  });
});

it('has every node in the folder of its family, with help and valid defaults', async () => {
  for (const load of Object.values(FAMILIES)) {
    expect((await load()).default.filter(({ type }) => FAMILIES[type.split('.')[0]] !== load)).toEqual([]);
  }
  for (const { type, summary, params, inputs } of await new Catalogue(FAMILIES).all()) {
    expect(summary).toMatch(/^[A-Z].*\.$/);
    for (const [name, { schema }] of params) {
      const faults = schema.default === undefined ? [] : violations(schema, schema.default);
      expect({ type, name, faults, hasHelp: schema.description.length > 0, isPort: inputs.has(name) }).toEqual({
        type,
        name,
        faults: [],
        hasHelp: true,
        isPort: false,
      });
    }
  }
});
