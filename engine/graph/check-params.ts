import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { ScopeflowError } from '../errors.js';
import type { NodeType } from '../node/define.js';
import type { Param } from '../node/params.js';
import { parseParam } from '../node/validate.js';
import { quote, unknownName } from '../text/suggest.js';
import { fromText, NOT_KNOWN, type Settings } from './settings.js';
import type { Mapping, Spot, YamlSource } from './yaml-source.js';

/** A node as it stands in the file, and the means to report on it. */
export interface Written {
  readonly id: string;
  readonly body: Mapping;
  readonly type: NodeType;
  /** Runs a check, and notes its refusal at the spot (by default, the node's id). Returns whether it passed. */
  readonly attempt: (spot: Spot | undefined, check: () => void) => boolean;
}

/** A shell leaves `~` alone after `name=`, and a graph has no shell. */
const absolute = (base: string, path: string): string =>
  resolve(
    base,
    path.replace(/^~(?=$|[\\/])/, () => homedir()),
  );

/** A node's parameter values. `wired` are those that get theirs from another node. */
export function checkParams(
  { id, body, type, attempt }: Written,
  wired: ReadonlySet<string>,
  source: YamlSource,
  settings: Settings,
): Record<string, unknown> {
  const values: Record<string, unknown> = {};
  const overrides = settings.ofNode(id);
  let isWhole = wired.size === 0;

  const take = (name: string, param: Param): void => {
    const written = (body.with as Mapping | undefined)?.[name];
    const spelling = param.schema.type === 'string' ? source.spelling([body.with, name]) : undefined;
    let value = overrides.has(name)
      ? fromText(overrides.get(name), param.schema)
      : (spelling ?? settings.substitute(written));
    if (value === NOT_KNOWN) return void (isWhole = false);
    if (wired.has(name)) {
      if (written === undefined) return;
      throw new ScopeflowError(`parameter ${quote(name)} is both wired and set; keep one`);
    }
    if ((value ?? param.schema.default) === undefined) {
      if (param.required) throw new ScopeflowError(`parameter ${quote(name)} is required; add it under "with"`);
      return;
    }
    // A default needs no check, and compiling its schema would slow every start.
    value =
      value === undefined || value === null
        ? param.parse(param.schema.default as never)
        : parseParam(name, param, value);
    values[name] = param.role ? absolute(overrides.has(name) ? '' : settings.baseOf(written), value as string) : value;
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
  return values;
}
