/** A graph file as a type of node. */
import { basename, dirname, isAbsolute } from 'node:path';
import type { PortType } from '../data/values.js';
import { ScopeflowError } from '../errors.js';
import type { NodeType, Port } from '../node/define.js';
import type { Param } from '../node/params.js';
import { violations } from '../node/validate.js';
import { absolute } from './check-params.js';
import { type Names, outletOf } from './check-wires.js';
import { GRAPH_INPUT } from './format.js';
import { declaredParam } from './settings.js';
import { isMapping, type Mapping, type YamlSource } from './yaml-source.js';

/** Whether a node's `type` is written as a path. */
export const namesFile = (type: string): boolean =>
  /\.(ya?ml|json)$/i.test(type) || /^\.\.?[\\/]/.test(type) || isAbsolute(type);

/** The file that a path written outside `with` stands for. It is needed before any parameter has a value. */
export function fileNamed(path: string, graphFile: string): string {
  const relative = path.replace(/^\$\{here\}/, '.');
  if (/\$\{[^{}]*\}/.test(relative))
    throw new ScopeflowError('a parameter cannot choose this file; write its path, and switch nodes with "mute"');
  return absolute(dirname(graphFile), relative);
}

/** A file's `inputs`; undefined where one is wrongly declared. */
export function inputsOf(source: YamlSource, { inputs }: Mapping): Map<string, Port | undefined> {
  const portOf = (declared: unknown): Port | undefined => {
    if (violations(GRAPH_INPUT, isMapping(declared) ? declared : { type: declared }).length > 0) return undefined;
    if (!isMapping(declared)) return { type: declared as PortType };
    const { type, description, optional } = declared as { type: PortType; description?: string; optional?: boolean };
    return { type, ...(description !== undefined && { help: textOf(description) }), ...(optional && { optional }) };
  };
  return new Map(source.keysOf(inputs).map((name) => [name, portOf((inputs as Mapping)[name])]));
}

function outputOf(text: unknown, names: Names): Port | undefined {
  if (typeof text !== 'string') return undefined;
  try {
    const { node, port } = outletOf(text, names);
    const found = node === '' ? names.inputs.get(port) : names.types.get(node)?.outputs.get(port);
    return found && { type: found.type, ...(found.help !== undefined && { help: found.help }) };
  } catch (error) {
    if (error instanceof ScopeflowError) return undefined; // The file's own check reports it.
    throw error;
  }
}

const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;

const isWhole = <T>(map: ReadonlyMap<string, T | undefined>): map is ReadonlyMap<string, T> =>
  ![...map.values()].includes(undefined);

/** The ports and parameters of a graph file, unless a mistake in it leaves some unknown. */
export function declarationOfFile(source: YamlSource, document: Mapping, names: Names): NodeType | undefined {
  const entries = <T>(map: unknown, read: (value: unknown) => T): Map<string, T> =>
    new Map(source.keysOf(map).map((name) => [name, read((map as Mapping)[name])]));
  const { inputs } = names;
  const outputs: ReadonlyMap<string, Port | undefined> = entries(document.outputs, (text) => outputOf(text, names));
  const params: ReadonlyMap<string, Param | undefined> = entries(document.params, declaredParam);
  if (!isWhole(inputs) || !isWhole(outputs) || !isWhole(params)) return undefined;
  const [title, description] = [textOf(document.title), textOf(document.description)];
  const name = basename(source.file);
  return {
    type: name,
    title: title ?? name.replace(/\.\w+$/, ''),
    summary: title ?? `The graph in ${name}.`,
    help: description,
    inputs,
    outputs,
    params,
    run() {
      throw new Error('a subgraph is replaced by its nodes when the graph loads');
    },
  };
}
