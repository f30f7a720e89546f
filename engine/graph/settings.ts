import { dirname, resolve } from 'node:path';
import { parse } from 'yaml';
import { messageOf, ScopeflowError, UsageError } from '../errors.js';
import { isWirable, type Param, type Schema } from '../node/params.js';
import { parseParam, violations } from '../node/validate.js';
import { nearest, quote, unknownName } from '../text/suggest.js';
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

/** In double quotes, YAML quietly takes the \t and \n of "C:\temp\new.tif" for a tab and a line break. */
export function checkUnescaped(path: unknown): void {
  // A path with forward slashes may really hold such characters, as one in a result's provenance can.
  if (typeof path !== 'string' || path.includes('/') || !/[\p{Cc}\u2028\u2029]./su.test(path)) return;
  throw new ScopeflowError(
    `in double quotes, the backslashes of ${quote(path)} are escapes; put a Windows path in single quotes, or write it with forward slashes`,
  );
}

/** The value of a subgraph's numeric parameter that comes on a wire, and so is known only in the run. */
export class Wired {
  constructor(
    readonly name: string,
    private readonly param: Param,
    /** The parameter of the subgraph around, if the wire leads to that one. */
    private readonly outer?: Wired,
  ) {}

  check(value: unknown): void {
    this.outer?.check(value);
    parseParam(this.name, this.param, value);
  }
}

/** Kept for all uses of a file, since each new schema has to be compiled. */
const declaredParams = new WeakMap<object, Param>();

/** An entry of a file's `params`, unless it is wrongly declared. */
export function declaredParam(declared: unknown): Param | undefined {
  if (!isMapping(declared) || violations(GRAPH_PARAM, declared).length > 0) return undefined;
  const isPath = declared.type === 'path';
  const param = declaredParams.get(declared) ?? {
    schema: { ...declared, ...(isPath && { type: 'string', minLength: 1 }) },
    required: !('default' in declared),
    ...(isPath && { role: 'path' }),
    parse: (value) => value,
  };
  declaredParams.set(declared, param);
  return param;
}

function unknownSetting(name: string, names: readonly string[], nodes: unknown): UsageError {
  const unknown = unknownName('graph parameter', name, names);
  if (nearest(name, names) !== undefined) return new UsageError(unknown);
  const sets = (node: unknown): boolean => isMapping(node) && isMapping(node.with) && name in node.with;
  const owner = Object.entries(isMapping(nodes) ? nodes : {}).find(([, node]) => sets(node))?.[0];
  return new UsageError(`${unknown}; a node's parameter is set as ${owner ?? 'NODE'}.${name}`);
}

export interface Giving {
  readonly allowMissing: boolean;
  /** The ids of the subgraph nodes that lead to the file, as in `denoise/`. */
  readonly prefix: string;
}

/** The values of a graph's own parameters, and of those of its nodes that the caller sets as `node.param`. */
export class Settings {
  /** Those of the graph's own parameters whose values are known. */
  readonly known = new Map<string, { param: Param; value: unknown }>();
  readonly #values = new Map<string, unknown>();
  readonly #paths = new Set<string>();
  readonly #ofNodes = new Map<string, Map<string, unknown>>();

  constructor(
    private readonly source: YamlSource,
    { params, nodes }: Mapping,
    given: Readonly<Mapping>,
    { allowMissing, prefix }: Giving,
  ) {
    const names = source.keysOf(params);
    for (const [name, value] of Object.entries(given)) {
      if (names.includes(name)) continue;
      const path = /^([^.]*)\../.exec(name)?.[1];
      if (path === undefined) throw unknownSetting(name, names, nodes);
      const [id] = path.split('/');
      const param = name.slice(id.length + 1);
      if (!isMapping(nodes) || !(id in nodes))
        throw new UsageError(`in ${quote(prefix + name)}, ${unknownName('node', id, source.keysOf(nodes))}`);
      this.#ofNodes.set(id, (this.#ofNodes.get(id) ?? new Map<string, unknown>()).set(param, value));
    }
    this.#values.set('here', dirname(source.file));
    for (const name of names) {
      const spot: Spot = [params, name, 'key'];
      if (name === 'here') source.report(spot, '"here" is the graph\'s folder, and cannot be a parameter; rename it');
      else
        this.#values.set(name, this.#valueOf(spot, Object.hasOwn(given, name) ? given[name] : undefined, allowMissing));
      const [param, value] = [declaredParam((params as Mapping)[name]), this.#values.get(name)];
      if (param && value !== NOT_KNOWN) this.known.set(name, { param, value });
    }
  }

  /** What the caller set for a node. */
  ofNode(id: string): ReadonlyMap<string, unknown> {
    return this.#ofNodes.get(id) ?? new Map<string, unknown>();
  }

  /** What the caller set for the nodes inside a subgraph, as `id/inner.param` or `id.inner.param`. */
  within(id: string): Mapping {
    return Object.fromEntries([...this.ofNode(id)].filter(([name]) => name.includes('.')));
  }

  /** The wired parameter that a value consists of, if any. */
  wiredAt(written: unknown): Wired | undefined {
    const name = typeof written === 'string' ? /^\$\{([^{}]*)\}$/.exec(written)?.[1] : undefined;
    const value = name === undefined ? undefined : this.#values.get(name);
    return value instanceof Wired ? value : undefined;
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
    const values = [...text.matchAll(PLACEHOLDER)].map(([whole, written]) => {
      const [, name = written, state] = /^(.*) is (set|unset)$/.exec(written) ?? [];
      if (!this.#values.has(name))
        throw new ScopeflowError(`in ${whole}, ${unknownName('graph parameter', name, [...this.#values.keys()])}`);
      const value = this.#values.get(name);
      if (state && value !== NOT_KNOWN) return (value === null) === (state === 'unset');
      if (value instanceof Wired)
        throw new ScopeflowError(
          `${whole} comes on a wire, so it can only stand alone as a numeric parameter; set it under "with" instead`,
        );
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
    const declared = (spot[0] as Mapping)[name] as Mapping;
    const param = declaredParam(declared);
    if (!param) return NOT_KNOWN;
    const { schema } = param;
    if (param.role) this.#paths.add(name);
    if (given instanceof Wired) return given;
    const checked = (value: unknown): unknown =>
      value === null || value === NOT_KNOWN ? value : parseParam(name, param, value);
    let value: unknown = NOT_KNOWN;
    try {
      const spelling = schema.type === 'string' ? this.source.spelling([declared, 'default']) : undefined;
      if (param.role) checkUnescaped(declared.default);
      const number = isWirable(param) ? this.wiredAt(declared.default) : undefined;
      if (number) value = new Wired(number.name, param, number);
      else if ('default' in declared) value = checked(spelling ?? this.substitute(declared.default));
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
