import { Ajv, type ErrorObject } from 'ajv';
import { ScopeflowError } from '../errors.js';
import { nearest, quote, unknownName } from '../text/suggest.js';
import type { Param, Schema } from './params.js';
import { allowedInWords, valueInWords } from './wording.js';

// The schemas are our own and are checked in tests; checking them here would double the time to start.
const ajv = new Ajv({
  allErrors: true,
  verbose: true,
  strict: false,
  meta: false,
  validateSchema: false,
  messages: false,
  ownProperties: true,
  code: { optimize: false },
});

export interface Violation {
  /** The keys that lead to the value at fault. */
  readonly path: readonly string[];
  /** Set if it is a key of that value that should not be there. */
  readonly key?: string;
  /** Follows the name of the value: `must be a number, but is "two"`. */
  readonly message: string;
}

/** The choice that a text is a slip for, or the number that it gives with a decimal comma. */
function meantBy(text: string, { enum: choices, type }: Schema): string | undefined {
  if (choices) return nearest(text, choices.map(String));
  if (type !== 'number') return undefined;
  // 1,500 could be either of two numbers.
  return /^-?(\d+,(\d{1,2}|\d{4,})|0,\d+)$/.test(text) ? text.replace(',', '.') : undefined;
}

function violationOf({ instancePath, keyword, params, parentSchema, data }: ErrorObject): Violation {
  const path = instancePath
    .split('/')
    .slice(1)
    .map((part) => part.replaceAll('~1', '/').replaceAll('~0', '~'));
  const schema = parentSchema as Schema;
  if (keyword === 'required') return { path, message: `needs ${quote(params.missingProperty as string)}` };
  if (keyword === 'minLength') return { path, message: 'must not be empty' };
  if (keyword === 'additionalProperties') {
    const key = params.additionalProperty as string;
    return { path, key, message: `has an ${unknownName('key', key, Object.keys(schema.properties ?? {}))}` };
  }
  const near = typeof data === 'string' ? meantBy(data, schema) : undefined;
  const hint = near === undefined ? '' : `; did you mean ${near}?`;
  return { path, message: `must be ${allowedInWords(schema)}, but is ${valueInWords(data)}${hint}` };
}

/** Every way in which a value breaks a schema, in words. */
export function violations(schema: Schema, value: unknown): Violation[] {
  const validate = ajv.compile(schema);
  if (validate(value)) return [];
  const found = (validate.errors ?? []).map(violationOf);
  return [...new Map(found.map((violation) => [JSON.stringify(violation), violation])).values()];
}

/** Allows what YAML's brevity invites: one item for a list, and a number for text. */
function loosened(schema: Schema, value: unknown): unknown {
  if (schema.type === 'string' && typeof value === 'number') return String(value);
  if (schema.type !== 'array') return value;
  return (Array.isArray(value) ? (value as unknown[]) : [value]).map((item) => loosened(schema.items ?? {}, item));
}

/** What `run` gets for a given value, or a refusal that names the parameter. */
export function parseParam(name: string, { schema, parse }: Param, given: unknown): unknown {
  const value = loosened(schema, given);
  const faults = violations(schema, value).map(({ path, message }) => `${quote([name, ...path].join('.'))} ${message}`);
  if (faults.length > 0) throw new ScopeflowError(`parameter ${faults.join('; ')}`);
  try {
    return parse(value as never);
  } catch (error) {
    if (error instanceof ScopeflowError) throw new ScopeflowError(`parameter ${quote(name)}: ${error.reason}`);
    throw error;
  }
}
