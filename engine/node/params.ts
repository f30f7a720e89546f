import { DTYPES, type DType } from '../data/dtype.js';
import { ScopeflowError } from '../errors.js';
import { parseExpression } from '../expression/parse.js';
import type { Expression } from '../expression/tree.js';

type JsonType = 'number' | 'integer' | 'boolean' | 'string' | 'array' | 'object' | 'null';

/** The part of JSON Schema that parameters use, and `unit`. */
export interface Schema {
  readonly type?: JsonType | readonly JsonType[];
  readonly description?: string;
  readonly default?: unknown;
  readonly unit?: string;
  readonly enum?: readonly (string | number)[];
  readonly minimum?: number;
  readonly exclusiveMinimum?: number;
  readonly maximum?: number;
  readonly exclusiveMaximum?: number;
  readonly minLength?: number;
  readonly items?: Schema;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | false;
  readonly required?: readonly string[];
}

/** One parameter of a node, which reaches `run` as a `T`. */
export interface Param<T = unknown> {
  readonly schema: Schema;
  readonly required: boolean;
  /** A `path` is resolved when the graph loads. An `outputPath` also has each item's keys filled in, and makes a sink. */
  readonly role?: 'path' | 'outputPath';
  /** Turns a value that fits the schema into what `run` gets. It may refuse with a `ScopeflowError`. */
  readonly parse: (value: never) => T;
}

interface Options<T> {
  /** One line. It says what an unset value means, where that is not plain. */
  readonly help: string;
  readonly default?: T;
  readonly required?: true;
}

/** Without a default, a parameter that is not required may be unset. */
type Declared<Given, T> = Param<Given extends { default: unknown } | { required: true } ? T : T | undefined>;

type Bounds = Pick<Schema, 'minimum' | 'exclusiveMinimum' | 'maximum' | 'exclusiveMaximum' | 'unit'>;

/** A parameter of any schema; the functions below cover the usual ones. */
export function param<T, const Given extends Options<unknown>>(
  schema: Schema,
  options: Given,
  parse: (value: never) => T,
): Declared<Given, T> {
  const described = { ...schema, description: options.help, ...('default' in options && { default: options.default }) };
  return { schema: described, required: options.required ?? false, parse };
}

const asIs = <T>(value: T): T => value;

function finite(value: number): number {
  if (Number.isFinite(value)) return value;
  throw new ScopeflowError(`must be a finite number, but is ${value}`);
}

function boundsOf({ minimum, exclusiveMinimum, maximum, exclusiveMaximum, unit }: Bounds): Bounds {
  const bounds = Object.entries({ minimum, exclusiveMinimum, maximum, exclusiveMaximum, unit });
  return Object.fromEntries(bounds.filter(([, bound]) => bound !== undefined));
}

/** `nonFinite` also allows NaN and infinities. */
export function number<const Given extends Options<number> & Bounds & { nonFinite?: true }>(
  options: Given,
): Declared<Given, number> {
  return param({ type: 'number', ...boundsOf(options) }, options, options.nonFinite ? asIs<number> : finite);
}

export function integer<const Given extends Options<number> & Bounds>(options: Given): Declared<Given, number> {
  return param({ type: 'integer', ...boundsOf(options) }, options, finite);
}

/** The size of a window that has a middle. */
export function oddInteger<const Given extends Options<number> & Bounds>(options: Given): Declared<Given, number> {
  return param({ type: 'integer', ...boundsOf(options) }, options, (value: number) => {
    if (Math.abs(value % 2) === 1) return value;
    throw new ScopeflowError(`must be odd, but is ${value}; try ${value + 1}`);
  });
}

export function boolean<const Given extends Options<boolean>>(options: Given): Declared<Given, boolean> {
  return param({ type: 'boolean' }, options, asIs<boolean>);
}

export function text<const Given extends Options<string>>(options: Given): Declared<Given, string> {
  return param({ type: 'string' }, options, asIs<string>);
}

export function choice<const T extends string | number, const Given extends Options<NoInfer<T>>>(
  choices: readonly T[],
  options: Given,
): Declared<Given, T> {
  return param({ enum: choices }, options, asIs<T>);
}

export function dtype<const Given extends Options<DType>>(options: Given): Declared<Given, DType> {
  return choice(DTYPES, options);
}

/** A channel by name or index; see `channelIndex`. */
export function channel<const Given extends Options<string | number>>(
  options: Given,
): Declared<Given, string | number> {
  return param(ITEMS.channel, options, asIs<string | number>);
}

const ITEMS = {
  number: { type: 'number' },
  integer: { type: 'integer' },
  index: { type: 'integer', minimum: 0 },
  text: { type: 'string' },
  channel: { type: ['string', 'integer'] },
} as const satisfies Record<string, Schema>;

interface Items {
  number: number;
  integer: number;
  index: number;
  text: string;
  channel: string | number;
}

/** A list. In a graph, a single item needs no brackets. */
export function list<
  Item extends keyof Items,
  const Given extends Options<readonly Items[Item][]> & Pick<Schema, 'minItems' | 'maxItems' | 'unit'>,
>(item: Item, options: Given): Declared<Given, readonly Items[Item][]> {
  const { minItems, maxItems } = options;
  const schema = {
    type: 'array',
    items: ITEMS[item],
    ...(minItems && { minItems }),
    ...(maxItems && { maxItems }),
  } as const;
  return param({ ...schema, ...boundsOf(options) }, options, (values: Items[Item][]) => {
    for (const value of values) if (typeof value === 'number') finite(value);
    return values;
  });
}

/** A file, folder or pattern to read. */
export function path<const Given extends Options<string>>(options: Given): Declared<Given, string> {
  return { ...param({ type: 'string', minLength: 1 }, options, asIs<string>), role: 'path' };
}

/** A file to write, with `item.save`. */
export function outputPath<const Given extends Options<string>>(options: Given): Declared<Given, string> {
  return { ...path(options), role: 'outputPath' };
}

/** An expression, parsed when the graph is checked. Without `names`, its names are a table's columns. */
export function expression(options: { help: string; names?: readonly string[] }): Param<Expression> {
  return param({ type: 'string' }, { help: options.help, required: true }, (source: string) =>
    parseExpression(source, options.names),
  );
}

/** Whether a `number` output can be wired to it. */
export const isWirable = ({ schema }: Param): boolean => schema.type === 'number' || schema.type === 'integer';
