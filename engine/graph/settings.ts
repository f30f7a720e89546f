import { dirname, resolve } from 'node:path';
import { parse } from 'yaml';
import { messageOf, ScopeflowError, UsageError } from '../errors.js';
import type { Param, Schema } from '../node/params.js';
import { parseParam, violations } from '../node/validate.js';
import { quote, unknownName } from '../text/suggest.js';
import { GRAPH_PARAM } from './format.js';
import { isMapping, type Mapping, type Spot, type YamlSource } from './yaml-source.js';

/** Stands for a value that cannot be told: a required parameter while validating, or one already reported as wrong. */
export const NOT_KNOWN = Symbol('not known');

const PLACEHOLDER = /\$\{([^{}]*)\}/g;

/** Text from the command line as the kind of value that a schema wants. */
export function fromText(value: unknown, { type, enum: choices }: Schema): unknown {
  if (typeof value !== 'string' || type === 'string' || choices?.includes(value)) return value;
  const isBare = type === 'array' && !value.trim().startsWith('[');
  try {
    return parse(isBare ? `[${value}]` : value, { logLevel: 'error' }) as unknown;
  } catch {
    return value; // The schema then says what is wanted.
  }
}

/** The values of a graph's own parameters, and of those of its nodes that the caller sets as `node.param`. */
export class Settings {
  readonly #values = new Map<string, unknown>();
  readonly #paths = new Set<string>();
  readonly #ofNodes = new Map<string, Map<string, unknown>>();

  constructor(
    private readonly source: YamlSource,
    { params, nodes }: Mapping,
    given: Readonly<Mapping>,
    { allowMissing }: { allowMissing: boolean },
  ) {
    const names = source.keysOf(params);
    for (const [name, value] of Object.entries(given)) {
      if (names.includes(name)) continue;
      const [, id, param] = /^([^.]*)\.(.*)$/.exec(name) ?? [];
      if (!param) throw new UsageError(unknownName('graph parameter', name, names));
      if (!source.keysOf(nodes).includes(id))
        throw new UsageError(`in ${quote(name)}, ${unknownName('node', id, source.keysOf(nodes))}`);
      this.#ofNodes.set(id, (this.#ofNodes.get(id) ?? new Map<string, unknown>()).set(param, value));
    }
    this.#values.set('here', dirname(source.file));
    for (const name of names) {
      const spot: Spot = [params, name, 'key'];
      if (name === 'here') source.report(spot, '"here" is the graph\'s folder, and cannot be a parameter; rename it');
      else
        this.#values.set(name, this.#valueOf(spot, Object.hasOwn(given, name) ? given[name] : undefined, allowMissing));
    }
  }

  /** What the caller set for a node. */
  ofNode(id: string): ReadonlyMap<string, unknown> {
    return this.#ofNodes.get(id) ?? new Map<string, unknown>();
  }

  /** Replaces each `${name}`. Alone in a value it keeps its type. */
  substitute(value: unknown): unknown {
    if (typeof value === 'string') return this.#substituteText(value);
    if (typeof value !== 'object' || value === null) return value;
    const entries = Object.entries(value).map(([key, item]) => [key, this.substitute(item)] as const);
    if (entries.some(([, item]) => item === NOT_KNOWN)) return NOT_KNOWN;
    return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
  }

  /** The folder that a path written in a node is relative to: the graph's, unless it starts with a `path` parameter. */
  baseOf(written: unknown): string {
    const first = typeof written === 'string' ? /^\$\{([^{}]*)\}/.exec(written)?.[1] : undefined;
    return first !== undefined && this.#paths.has(first) ? resolve() : dirname(this.source.file);
  }

  #substituteText(text: string): unknown {
    const values = [...text.matchAll(PLACEHOLDER)].map(([whole, name]) => {
      if (!this.#values.has(name))
        throw new ScopeflowError(`in ${whole}, ${unknownName('graph parameter', name, [...this.#values.keys()])}`);
      const value = this.#values.get(name);
      if (value === null && whole !== text)
        throw new ScopeflowError(`${whole} is unset, so it cannot be part of a text; set it`);
      return value;
    });
    if (values.includes(NOT_KNOWN)) return NOT_KNOWN;
    if (/^\$\{[^{}]*\}$/.test(text)) return values[0];
    return text.replace(PLACEHOLDER, () => String(values.shift()));
  }

  #valueOf(spot: Spot, given: unknown, allowMissing: boolean): unknown {
    const name = spot[1] as string;
    const declared = (spot[0] as Mapping)[name];
    if (!isMapping(declared) || violations(GRAPH_PARAM, declared).length > 0) return NOT_KNOWN;
    if (declared.type === 'path') this.#paths.add(name);
    const schema = { ...declared, ...(declared.type === 'path' && { type: 'string', minLength: 1 }) } as Schema;
    const param: Param = { schema, required: false, parse: (value) => value };
    const checked = (value: unknown): unknown =>
      value === null || value === NOT_KNOWN ? value : parseParam(name, param, value);
    let value: unknown = NOT_KNOWN;
    try {
      const spelling = schema.type === 'string' ? this.source.spelling([declared, 'default']) : undefined;
      if ('default' in declared) value = checked(spelling ?? this.substitute(declared.default));
    } catch (error) {
      this.source.report([declared, 'default'], messageOf(error));
    }
    try {
      if (given !== undefined) return checked(fromText(given, schema));
    } catch (error) {
      throw new UsageError(messageOf(error));
    }
    if (!('default' in declared) && !allowMissing) {
      const about = schema.description === undefined ? '' : ` (${schema.description})`;
      this.source.report(spot, `parameter ${quote(name)}${about} is required; give it with --set ${name}=…`);
    }
    return value;
  }
}
