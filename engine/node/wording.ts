import type { Schema } from './params.js';

const NOUNS = {
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  string: 'text',
  array: 'a list',
  object: 'a map of names and values',
};

function boundsInWords({ minimum, exclusiveMinimum, maximum, exclusiveMaximum }: Schema): string {
  if (minimum !== undefined && maximum !== undefined) return ` from ${minimum} to ${maximum}`;
  const bounds = { 'of at least': minimum, above: exclusiveMinimum, 'of at most': maximum, below: exclusiveMaximum };
  const given = Object.entries(bounds).filter(([, bound]) => bound !== undefined);
  return given.map(([words, bound]) => ` ${words} ${bound}`).join(' and');
}

function lengthInWords({ minItems, maxItems }: Schema): string {
  if (maxItems === undefined) return minItems === undefined ? '' : ` of at least ${minItems}`;
  return minItems === maxItems ? ` of ${maxItems}` : ` of ${minItems ?? 0} to ${maxItems}`;
}

/** What a schema allows, for errors and help alike: `a whole number of at least 1`. */
export function allowedInWords(schema: Schema): string {
  if (schema.enum) return `one of ${schema.enum.join(', ')}`;
  const each = schema.items ? `, each ${allowedInWords(schema.items)}` : '';
  const kinds = [schema.type ?? []].flat().filter((type) => type !== 'null');
  const words = kinds.map((type) => {
    if (type === 'number' || type === 'integer') return NOUNS[type] + boundsInWords(schema);
    return type === 'array' ? NOUNS.array + lengthInWords(schema) + each : NOUNS[type];
  });
  return words.join(' or ') || 'anything';
}

/** A value in a message, cut short if it is long. */
export function valueInWords(value: unknown): string {
  if (value === null || value === undefined || value === '') return 'empty';
  const text = typeof value === 'number' ? String(value) : JSON.stringify(value);
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}
