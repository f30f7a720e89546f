/** The commands on a graph's own parameters. */
import { quote } from '../../../engine/text/suggest.js';
import { freshName, type GraphModel, isNumeric, own } from './model.js';
import { checkName, setParam } from './nodes.js';
import { Refusal } from './refusal.js';
import { fromPlain, mapping, mapTexts, type Value, withKeyRenamed } from './value.js';

const PLACEHOLDER = /\$\{([^{}]*)\}/g;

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
  const isRelative = type === 'path' && typeof written === 'string' && !/^([/\\~]|\$\{|\w:)/.test(written);
  const { minimum, exclusiveMinimum, maximum, exclusiveMaximum, unit, description } = schema;
  const declaration = mapping({
    type: Array.isArray(schema.type) && typeof written === 'number' ? 'integer' : type,
    default: isRelative ? `\${here}/${written}` : (written ?? (schema.required ? undefined : null)),
    ...{ enum: schema.enum, minimum, exclusiveMinimum, maximum, exclusiveMaximum, unit, description },
  });
  const fresh = freshParamName(graph, name);
  return setParam(graph.set(['params', fresh], declaration), id, name, `\${${fresh}}`);
}
