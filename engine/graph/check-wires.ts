import { fits, type PortType } from '../data/values.js';
import { ScopeflowError } from '../errors.js';
import type { NodeType, Port } from '../node/define.js';
import { isWirable } from '../node/params.js';
import { quote, unknownName } from '../text/suggest.js';
import type { Written } from './check-params.js';
import type { Outlet } from './graph.js';
import type { Mapping, Spot, YamlSource } from './yaml-source.js';

/** What a file's wires can start from: its nodes and its inputs. Each is undefined where its type is not known. */
export interface Names {
  readonly types: ReadonlyMap<string, NodeType | undefined>;
  readonly inputs: ReadonlyMap<string, Port | undefined>;
}

/** The texts of an entry that is one text or a list of them, each with its spot. */
export function listed(parent: unknown, key: string): [string, Spot][] {
  const value = (parent as Mapping)[key];
  const entries: [unknown, Spot][] = Array.isArray(value)
    ? value.map((item, i) => [item, [value, i]])
    : [[value, [parent, key]]];
  return entries.filter((entry): entry is [string, Spot] => typeof entry[0] === 'string');
}

export function checkNodeId(id: string, { types, inputs }: Names): void {
  if (!types.has(id) && !inputs.has(id))
    throw new ScopeflowError(unknownName('node', id, [...types.keys(), ...inputs.keys()]));
}

interface Wanted {
  readonly name: string;
  readonly type: PortType;
}

function inletOf(text: string, name: string, { inputs }: Names, wanted?: Wanted): Outlet {
  const type = inputs.get(name)?.type;
  if (text !== name && text !== `${name}.${type}`)
    throw new ScopeflowError(`${quote(name)} is an input, and has no ports; write its name alone`);
  if (!type || !wanted || fits(type, wanted.type)) return { node: '', port: name };
  throw new ScopeflowError(
    `${quote(wanted.name)} takes the type ${wanted.type}, but the input ${quote(name)} is of type ${type}; change either`,
  );
}

/** Reads `node` or `node.port`, and checks that it fits an input of the type `wanted`. */
export function outletOf(text: string, names: Names, wanted?: Wanted): Outlet {
  const [node, ...rest] = text.split('.');
  checkNodeId(node, names);
  if (!names.types.has(node)) return inletOf(text, node, names, wanted);
  const outputs = names.types.get(node)?.outputs;
  if (!outputs) return { node, port: '' };
  const port = rest.length > 0 ? rest.join('.') : ([...outputs.keys()][0] ?? '');
  const type = outputs.get(port)?.type;
  if (!type) throw new ScopeflowError(`on ${quote(node)}, ${unknownName('output port', port, [...outputs.keys()])}`);
  if (!wanted || fits(type, wanted.type)) return { node, port };
  const other = [...outputs].find(([, output]) => fits(output.type, wanted.type))?.[0];
  const remedy = other ? `did you mean "${node}.${other}"?` : `wire an output of type ${wanted.type}`;
  throw new ScopeflowError(
    `${quote(wanted.name)} takes the type ${wanted.type}, but "${node}.${port}" gives ${type}; ${remedy}`,
  );
}

function portOf({ inputs, params }: NodeType, name: string): Port {
  const [port, param] = [inputs.get(name), params.get(name)];
  if (port) return port;
  if (param && isWirable(param)) return { type: 'number' };
  if (param)
    throw new ScopeflowError(`parameter ${quote(name)} is not a number, so it cannot be wired; set it under "with"`);
  const numeric = [...params].filter(([, each]) => isWirable(each)).map(([each]) => each);
  throw new ScopeflowError(unknownName('input port', name, [...inputs.keys(), ...numeric]));
}

/** The wires into a node, by port or parameter. */
export function checkWires({ body, type, attempt }: Written, known: Names, source: YamlSource): Map<string, Outlet[]> {
  const wires = new Map<string, Outlet[]>();
  const names = source.keysOf(body.in);
  let isMisspelt = false;
  for (const name of names) {
    const isKnown = attempt([body.in, name, 'key'], () => {
      const port = portOf(type, name);
      const [texts, outlets] = [listed(body.in, name), [] as Outlet[]];
      wires.set(name, outlets);
      for (const [text, spot] of texts)
        attempt(spot, () => outlets.push(outletOf(text, known, { name, type: port.type })));
      const value = (body.in as Mapping)[name];
      if (Array.isArray(value) && (value.length === 0 || (value.length > 1 && !port.many))) {
        throw new ScopeflowError(
          `${quote(name)} takes one wire${port.many ? ' or more' : ''}, but has ${value.length}`,
        );
      }
    });
    isMisspelt ||= !isKnown;
  }
  // A port that is missing beside a misspelt one is the same mistake.
  for (const [name, port] of isMisspelt ? [] : type.inputs) {
    attempt(undefined, () => {
      if (!port.optional && !names.includes(name))
        throw new ScopeflowError(`input ${quote(name)} is not wired; add it under "in"`);
    });
  }
  return wires;
}
