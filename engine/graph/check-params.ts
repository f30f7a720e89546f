import { homedir } from 'node:os';
import { resolve, sep } from 'node:path';
import { ScopeflowError } from '../errors.js';
import { allowed } from '../files/confine.js';
import type { NodeType } from '../node/define.js';
import { isWirable, type Param } from '../node/params.js';
import { parseParam } from '../node/validate.js';
import { quote, unknownName } from '../text/suggest.js';
import { checkUnescaped, fromText, NOT_KNOWN, type Settings, type Wired } from './settings.js';
import type { Mapping, Spot, YamlSource } from './yaml-source.js';

/** A node as it stands in the file, and the means to report on it. */
export interface Written {
  readonly id: string;
  readonly body: Mapping;
  readonly type: NodeType;
  readonly isSubgraph: boolean;
  /** Runs a check, and notes its refusal at the spot (by default, the node's id). Returns whether it passed. */
  readonly attempt: (spot: Spot | undefined, check: () => void) => boolean;
}

/** A shell leaves `~` alone after `name=`, and a graph has no shell. */
export const absolute = (base: string, path: string): string =>
  resolve(
    base,
    path.replace(/^~(?=$|[\\/])/, () => homedir()),
  );

/**
 * A node's parameter values. `wired` are those that get theirs from another node, and `passed` those that get it from a
 * wire into the subgraph around. A subgraph's own defaults are left to it.
 */
export function checkParams(
  { id, body, type, isSubgraph, attempt }: Written,
  wired: ReadonlySet<string>,
  source: YamlSource,
  settings: Settings,
): { values: Record<string, unknown>; plain: Record<string, unknown>; passed: Map<string, Wired> } {
  const values: Record<string, unknown> = {};
  const plain: Record<string, unknown> = {};
  const passed = new Map<string, Wired>();
  const overrides = new Map(settings.ofNode(id));
  if (isSubgraph) for (const name of Object.keys(settings.within(id))) overrides.delete(name);
  let isWhole = wired.size === 0;

  const take = (name: string, param: Param): void => {
    const written = (body.with as Mapping | undefined)?.[name];
    const spelling = param.schema.type === 'string' ? source.spelling([body.with, name]) : undefined;
    const number = overrides.has(name) || wired.has(name) ? undefined : settings.wiredAt(written);
    if (number && isWirable(param)) {
      passed.set(name, number);
      return void (isWhole = false);
    }
    if (isSubgraph) values[name] = NOT_KNOWN; // Until it has passed.
    let value = overrides.has(name)
      ? fromText(overrides.get(name), param.schema)
      : (spelling ?? settings.substitute(written));
    if (value === NOT_KNOWN) return void (isWhole = false);
    if (wired.has(name)) {
      if (written === undefined) return;
      throw new ScopeflowError(`parameter ${quote(name)} is both wired and set; keep one`);
    }
    if (value === undefined || value === null) {
      // A node may be muted just because its parameter is unset.
      if (value === null && param.required && settings.substitute(body.mute) === true) return void (isWhole = false);
      if (param.required && param.schema.default === undefined)
        throw new ScopeflowError(`parameter ${quote(name)} is required; add it under "with"`);
      if (isSubgraph) return void (values[name] = undefined);
      if (param.schema.default === undefined) return;
    }
    plain[name] = value ?? param.schema.default;
    // A default needs no check, and compiling its schema would slow every start.
    value =
      value === undefined || value === null
        ? param.parse(param.schema.default as never)
        : parseParam(name, param, value);
    if (!param.role) return void (values[name] = value);
    if (!overrides.has(name)) checkUnescaped(written);
    const path = absolute(overrides.has(name) ? '' : settings.baseOf(written), value as string);
    if (!isSubgraph) allowed(path, param.role === 'outputPath' ? 'write' : 'read');
    // A subgraph may write a name straight after it.
    plain[name] = values[name] = isSubgraph && /[\\/]$/.test(value as string) ? path + sep : path;
  };

  const given = source.keysOf(body.with);
  for (const name of new Set([...given, ...overrides.keys()])) {
    if (type.params.has(name)) continue;
    isWhole = false;
    attempt(given.includes(name) ? [body.with, name, 'key'] : undefined, () => {
      if (type.inputs.has(name))
        throw new ScopeflowError(`${quote(name)} is a port, not a parameter; wire it under "in"`);
      throw new ScopeflowError(unknownName('parameter', name, [...type.params.keys()]));
    });
  }
  for (const [name, param] of type.params) {
    if (!attempt(given.includes(name) ? [body.with, name] : undefined, () => take(name, param))) isWhole = false;
  }
  if (isWhole) attempt(undefined, () => type.check?.(values, source.keysOf(body.in)));
  return { values, plain, passed };
}
