/** The commands that add, rename, switch and remove nodes. */
import { fits } from '../../../engine/data/ports.js';
import { quote } from '../../../engine/text/suggest.js';
import { relabelLayout } from './layout.js';
import { AFTER, freshName, type GraphModel, type Inlet, keyOf, type Outlet } from './model.js';
import { Refusal } from './refusal.js';
import { asMapping, asText, mapping, mapTexts, mapValues, type Mapping, type Value, withKeyRenamed } from './value.js';
import { connect, rewire, setSources, sourcesOf } from './wires.js';

export const EMPTY_GRAPH = 'scopeflow: 1\nnodes: {}\n';

export const isSubgraph = (type: string): boolean => /\.ya?ml$/i.test(type);

/** An id for a new node, from its type: `image.read` gives `read`, and `./find-spots.yaml` gives `findSpots`. */
export function idFor(graph: GraphModel, type: string): string {
  const name = isSubgraph(type) ? type.replace(/^.*[\\/]|\.ya?ml$/gi, '') : type.replace(/^.*\./, '');
  const id = name.replace(/[^\p{L}\p{N}_]+(.?)/gu, (_, letter: string) => letter.toUpperCase());
  return freshName(id || 'node', (other) => graph.nodes.has(other));
}

export const addNode = (graph: GraphModel, id: string, type: string, params?: Mapping): GraphModel =>
  graph.set(['scopeflow'], graph.get('scopeflow') ?? 1).set(['nodes', id], mapping({ type, with: params }));

export const setParam = (graph: GraphModel, id: string, name: string, value: Value | undefined): GraphModel =>
  graph.set(['nodes', id, 'with', name], value);

/** Follows a change of ids in all that refers to nodes. */
export function relabelWires(graph: GraphModel, idOf: (id: string) => string): GraphModel {
  const follow = (value: Value): Value => mapTexts(value, (text) => text.replace(/^[^.]*/, idOf));
  const followIn = (map: Mapping, keys: string[]): Mapping =>
    mapValues(map, (value, key) => (keys.includes(key) ? follow(value) : value));
  const nodes = mapValues(graph.section('nodes'), (body) =>
    asMapping(body).size > 0 ? followIn(asMapping(body), ['in', 'after']) : body,
  );
  const outputs = graph.get('outputs');
  return graph.set(['nodes'], nodes).set(['outputs'], outputs && follow(outputs));
}

export function checkName(name: string, what: string, isTaken: boolean): void {
  if (!/^[\p{L}\p{N}_][\p{L}\p{N}_ -]*$/u.test(name))
    throw new Refusal(`the name ${quote(name)} may hold only letters, digits, spaces, "_" and "-"`);
  if (isTaken) throw new Refusal(`there is already ${what} ${quote(name)}; choose another name`);
}

export function renameNode(graph: GraphModel, id: string, name: string): GraphModel {
  if (name === id) return graph;
  checkName(name, 'a node', graph.nodes.has(name));
  const section = graph.nodes.get(id)?.isInput ? 'inputs' : 'nodes';
  const idOf = (other: string): string => (other === id ? name : other);
  const renamed = graph
    .set(['layout', name], undefined)
    .set([section], withKeyRenamed(graph.section(section), id, name));
  return relabelLayout(relabelWires(renamed, idOf), idOf);
}

/** Every input that has something written at it. */
export const wiredInlets = (graph: GraphModel): Inlet[] =>
  [...graph.section('nodes').keys()].flatMap((node) =>
    [...graph.section('nodes', node, 'in').keys(), ...(graph.get('nodes', node, 'after') ? [AFTER] : [])].map(
      (port) => ({ node, port }),
    ),
  );

/** Removes the wires and outputs that come from nodes that are gone. */
export function dropWires(graph: GraphModel, isGone: (id: string) => boolean): GraphModel {
  const comesFromGone = (text: string): boolean => isGone(text.split('.')[0]);
  let result = graph;
  for (const to of wiredInlets(graph)) {
    const texts = sourcesOf(graph, to);
    if (texts.some(comesFromGone))
      result = setSources(
        result,
        to,
        texts.filter((text) => !comesFromGone(text)),
      );
  }
  for (const [name, value] of graph.section('outputs'))
    if (comesFromGone(asText(value) ?? '')) result = result.set(['outputs', name], undefined);
  return result;
}

export function deleteNodes(graph: GraphModel, ids: ReadonlySet<string>): GraphModel {
  let result = graph;
  for (const id of ids) result = result.set([graph.nodes.get(id)?.isInput ? 'inputs' : 'nodes', id], undefined);
  return relabelLayout(
    dropWires(result, (id) => ids.has(id)),
    (id) => (ids.has(id) ? undefined : id),
  );
}

/** What could stand for an output if its node were gone: the first wire into the node that is of its kind. */
function standInFor(graph: GraphModel, outlet: Outlet): Outlet | undefined {
  const type = graph.outputPort(outlet)?.type;
  const ports = Object.keys(graph.nodes.get(outlet.node)?.signature?.inputs ?? {});
  const sources = ports.flatMap((port) => graph.wiresInto({ node: outlet.node, port })).map(({ from }) => from);
  return sources.find((from) => type && fits(graph.outputPort(from)?.type ?? type, type));
}

/** Deletes nodes, and wires what fed each of them to all that it fed. */
export function dissolveNodes(graph: GraphModel, ids: ReadonlySet<string>): GraphModel {
  let result = graph;
  for (const id of ids) {
    const before = result;
    for (const wire of before.wires.filter(({ from }) => from.node === id)) {
      if (wire.to.port !== AFTER) result = rewire(result, wire, standInFor(before, wire.from));
      else for (const { from } of before.wiresInto(wire.from)) result = connect(result, { from, to: wire.to });
    }
    for (const [name, outlet] of before.outputs) {
      const standIn = outlet.node === id && standInFor(before, outlet);
      if (standIn && keyOf(standIn) !== keyOf(outlet)) result = result.set(['outputs', name], before.textOf(standIn));
    }
    result = deleteNodes(result, new Set([id]));
  }
  return result;
}

function canBypass(graph: GraphModel, id: string): boolean {
  const signature = graph.nodes.get(id)?.signature;
  if (!signature) return true;
  const [[input], [output]] = [Object.values(signature.inputs), Object.values(signature.outputs)];
  return input !== undefined && output !== undefined && fits(input.type, output.type);
}

/** Turns a switch on for all of the nodes, or off if it is on for all. */
export function toggleSwitch(graph: GraphModel, ids: readonly string[], name: 'bypass' | 'mute'): GraphModel {
  const nodes = ids.filter((id) => graph.nodes.get(id)?.isInput === false);
  const turnOn = !nodes.every((id) => graph.get('nodes', id, name) === true);
  for (const id of nodes) {
    const value = graph.get('nodes', id, name);
    if (typeof value === 'string')
      throw new Refusal(`the ${name} of ${quote(id)} follows ${value}; change that parameter, or reset it in the form`);
    if (turnOn && name === 'bypass' && !canBypass(graph, id))
      throw new Refusal(`${quote(id)} has no main input that could stand for its result; mute it instead`);
  }
  return nodes.reduce((result, id) => result.set(['nodes', id, name], turnOn || undefined), graph);
}
