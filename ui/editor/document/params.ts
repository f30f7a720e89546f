/** The commands on a graph's own parameters. */
import { quote } from '../../../engine/text/suggest.js';
import { isAbsolute } from '../state/paths.js';
import { freshName, type GraphModel, isNumeric, own } from './model.js';
import { checkName, isSubgraph, setParam } from './nodes.js';
import { Refusal } from './refusal.js';
import { fromPlain, mapping, mapTexts, type Path, type Value, withKeyRenamed } from './value.js';

const PLACEHOLDER = /\$\{([^{}]*)\}/g;

const isRelative = (path: string): boolean => !isAbsolute(path) && !/^(~|\$\{)/.test(path);

export const hasPlaceholder = (value: Value | undefined): value is string =>
  typeof value === 'string' && value.search(PLACEHOLDER) >= 0;

/** The names of the `${name}`s within a value. */
export function placeholdersIn(value: Value): Set<string> {
  const names = new Set<string>();
  mapTexts(value, (text) => text.replace(PLACEHOLDER, (whole, name: string) => names.add(name) && whole));
  return names;
}

/** The declarations of the parameters that a value uses, and of those that their defaults use. */
export function paramsUsedBy(graph: GraphModel, value: Value): Map<string, Value> {
  const used = placeholdersIn(value);
  for (const name of used)
    for (const other of placeholdersIn(graph.get('params', name, 'default') ?? null)) used.add(other);
  return new Map([...graph.section('params')].filter(([name]) => used.has(name)));
}

export const freshParamName = (graph: GraphModel, name: string): string =>
  freshName(name, (other) => other === 'here' || graph.section('params').has(other));

export function renameParam(graph: GraphModel, name: string, next: string): GraphModel {
  if (name === next) return graph;
  checkName(next, 'a parameter', next === 'here' || graph.section('params').has(next));
  const follow = (value: Value): Value => mapTexts(value, (text) => text.replaceAll(`\${${name}}`, `\${${next}}`));
  const params = withKeyRenamed(graph.section('params'), name, next);
  return graph.set(['params'], follow(params)).set(['nodes'], follow(graph.section('nodes')));
}

export function removeParam(graph: GraphModel, name: string): GraphModel {
  const user = [...graph.section('nodes')].find(([, body]) => placeholdersIn(body).has(name));
  if (user) throw new Refusal(`the node ${quote(user[0])} uses \${${name}}; give it another value first`);
  return graph.set(['params', name], undefined);
}

/** Makes a node's parameter one of the graph's, with its value as the default, so that `--set` can change it. */
export function promoteParam(graph: GraphModel, id: string, name: string): GraphModel {
  const schema = own(graph.nodes.get(id)?.signature?.params, name) ?? { required: false };
  const isNumber = isNumeric(schema) || schema.enum?.every((choice) => typeof choice === 'number');
  const plain = schema.type === 'boolean' || schema.type === 'array' || schema.type === 'integer';
  const type = schema.role ? 'path' : plain ? (schema.type as string) : isNumber ? 'number' : 'string';
  const written =
    graph.get('nodes', id, 'with', name) ?? (schema.default === undefined ? undefined : fromPlain(schema.default));
  // The default of a path parameter is relative to the working directory, where a node's is to the graph.
  const isMoved = type === 'path' && typeof written === 'string' && isRelative(written);
  const { minimum, exclusiveMinimum, maximum, exclusiveMaximum, unit, description } = schema;
  const declaration = mapping({
    type: Array.isArray(schema.type) && typeof written === 'number' ? 'integer' : type,
    default: isMoved ? `\${here}/${written}` : (written ?? (schema.required ? undefined : null)),
    ...{ enum: schema.enum, minimum, exclusiveMinimum, maximum, exclusiveMaximum, unit, description },
  });
  const fresh = freshParamName(graph, name);
  return setParam(graph.set(['params', fresh], declaration), id, name, `\${${fresh}}`);
}

/** For a graph that moves: `way` leads from its new folder to the old one, where its relative paths start. */
export function rebasePaths(graph: GraphModel, way: string): GraphModel {
  const fromHere = (text: string): string =>
    text.replace(/^\$\{here\}/, isAbsolute(way) ? () => way : (here) => `${here}/${way}`);
  const rebased = (path: string): string => (isRelative(path) ? `${way}/${path.replace(/^\.\//, '')}` : fromHere(path));
  let result = graph;
  const change = (path: Path, how: (text: string) => string): void => {
    const value = graph.get(...path);
    if (value) result = result.set(path, mapTexts(value, how));
  };
  for (const { id, type, signature } of graph.nodes.values()) {
    if (isSubgraph(type)) change(['nodes', id, 'type'], rebased);
    for (const [name, { role }] of Object.entries(signature?.params ?? {}))
      if (role) change(['nodes', id, 'with', name], rebased);
  }
  for (const name of graph.section('params').keys()) change(['params', name, 'default'], fromHere);
  change(['plugins'], (text) => (text.startsWith('.') ? rebased(text).replace(/^(?![./]|\w:)/, './') : text));
  return result;
}
