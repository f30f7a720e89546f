import type { Schema } from '../../engine/node/params.js';
import type { Driver } from '../devices/driver.js';
import { RIG_DEVICE, RIG_FILE, SIMULATED } from './format.js';

const mapValues = <A, B>(map: Readonly<Record<string, A>>, change: (value: A) => B): Record<string, B> =>
  Object.fromEntries(Object.entries(map).map(([key, value]) => [key, change(value)]));

/** In standard keywords only: the unit goes into the description. */
function standard({ unit, description, properties, additionalProperties, items, ...rest }: Schema): object {
  return {
    ...rest,
    description: unit ? `${description} (${unit})` : description,
    properties: properties && mapValues(properties, standard),
    additionalProperties: additionalProperties && standard(additionalProperties),
    items: items && standard(items),
  };
}

/** As in `parseParam`, text may be written as a number, and a list of one without brackets. */
function writtenForm(schema: Schema): object {
  if (schema.type === 'string') return standard({ ...schema, type: ['string', 'number'] });
  if (schema.type !== 'array' || !schema.items) return standard(schema);
  const item = writtenForm(schema.items);
  return { description: schema.description, anyOf: [{ ...standard(schema), items: item }, item] };
}

function driverSchema({ name, summary, settings }: Driver): object {
  return {
    if: { properties: { driver: { const: name } }, required: ['driver'] },
    then: {
      description: summary,
      properties: { driver: true, ...mapValues(settings, ({ schema }) => writtenForm(schema)) },
      required: Object.keys(settings).filter((key) => settings[key].required),
      additionalProperties: false,
    },
  };
}

/** The JSON Schema of rig files, for completion and checking in text editors. */
export function rigSchema(drivers: readonly Driver[]): object {
  const names = [SIMULATED, ...drivers.map(({ name }) => name)];
  const device = {
    ...RIG_DEVICE,
    properties: { driver: { ...RIG_DEVICE.properties?.driver, examples: names } },
    ...(drivers.length > 0 && { allOf: drivers.map(driverSchema) }),
  };
  const parts = mapValues(RIG_FILE.properties ?? {}, standard);
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'scopeflow rig',
    ...standard(RIG_FILE),
    properties: { ...parts, devices: { ...parts.devices, additionalProperties: device } },
    // Plug-ins bring drivers of any name.
    if: { required: ['plugins'] },
    else: { properties: { devices: { additionalProperties: { properties: { driver: { enum: names } } } } } },
  };
}
