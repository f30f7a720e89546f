/** The commands that wire nodes. */
import { fits } from '../../../engine/data/ports.js';
import { quote } from '../../../engine/text/suggest.js';
import { setReroutes } from './layout.js';
import { AFTER, freshName, type GraphModel, type Inlet, keyOf, type Outlet, type Wire } from './model.js';
import { Refusal } from './refusal.js';
import { asTexts, isList, type Path } from './value.js';

const pathOf = ({ node, port }: Inlet): Path =>
  port === AFTER ? ['nodes', node, 'after'] : ['nodes', node, 'in', port];

export const takesMany = (graph: GraphModel, to: Inlet): boolean =>
  to.port === AFTER || (graph.inputPort(to)?.many ?? (!graph.inputPort(to) && isList(graph.get(...pathOf(to)))));

/** Sets what is written at an input: each text is `node` or `node.port`. */
export function setSources(graph: GraphModel, to: Inlet, texts: readonly string[]): GraphModel {
  const asList = texts.length > 1 || to.port === AFTER || isList(graph.get(...pathOf(to)));
  return graph.set(pathOf(to), texts.length === 0 ? undefined : asList ? texts : texts[0]);
}

export const sourcesOf = (graph: GraphModel, to: Inlet): string[] => asTexts(graph.get(...pathOf(to)));

export const outletsOf = (graph: GraphModel): Outlet[] =>
  [...graph.nodes.values()].flatMap(({ id, signature }) =>
    Object.keys(signature?.outputs ?? { '': 0 }).map((port) => ({ node: id, port })),
  );

/** The node and all that it leads to; or all that lead to it. */
export function reachOf(graph: GraphModel, ids: Iterable<string>, direction: 'down' | 'up'): Set<string> {
  const next = new Map<string, string[]>([...graph.nodes.keys()].map((id) => [id, []]));
  for (const { from, to } of graph.wires) {
    if (direction === 'down') next.get(from.node)?.push(to.node);
    else next.get(to.node)?.push(from.node);
  }
  const reached = new Set(ids);
  for (const id of reached) for (const other of next.get(id) ?? []) reached.add(other);
  return reached;
}

/** Why the two ports do not go together, if they do not. A port of an unknown node takes anything. */
export function mismatchOf(graph: GraphModel, { from, to }: Wire): string | undefined {
  if ((from.port === AFTER) !== (to.port === AFTER))
    return 'an order socket joins only the order socket of another node';
  const [given, wanted] = [graph.outputPort(from)?.type, graph.inputPort(to)?.type];
  if (!given || !wanted || fits(given, wanted)) return undefined;
  return `${quote(to.port)} takes the type ${wanted}, but ${quote(keyOf(from))} gives ${given}; wire an output of type ${wanted}`;
}

/** Adds a wire, in place of any that a port for one wire has. A parameter that gets a wire loses its value. */
export function connect(graph: GraphModel, wire: Wire): GraphModel {
  const { from, to } = wire;
  const mismatch = mismatchOf(graph, wire);
  if (mismatch) throw new Refusal(mismatch);
  if (reachOf(graph, [to.node], 'down').has(from.node))
    throw new Refusal(`that wire would form a cycle, as ${quote(from.node)} needs ${quote(to.node)}; choose another`);
  const present = graph.wiresInto(to);
  if (present.some((other) => keyOf(other.from) === keyOf(from))) return graph;
  if (takesMany(graph, to)) return setSources(graph, to, [...sourcesOf(graph, to), graph.textOf(from)]);
  const straightened = present.reduce((result, other) => setReroutes(result, other, []), graph);
  return setSources(straightened, to, [graph.textOf(from)]).set(['nodes', to.node, 'with', to.port], undefined);
}

/** Leads a wire from another output, at its place among those of its port; without one, removes it. */
export function rewire(graph: GraphModel, wire: Wire, from?: Outlet): GraphModel {
  const isThis = (text: string): boolean =>
    wire.to.port === AFTER ? text === wire.from.node : keyOf(graph.outletOf(text)) === keyOf(wire.from);
  const texts = sourcesOf(graph, wire.to).flatMap((text) => (isThis(text) ? (from ? graph.textOf(from) : []) : text));
  return setSources(setReroutes(graph, wire, []), wire.to, texts);
}

export const disconnect = (graph: GraphModel, wire: Wire): GraphModel => rewire(graph, wire);

/** The input of a node that suits an output best: a free one of its very type, else the first that fits. */
export function inletFor(graph: GraphModel, id: string, from: Outlet): Inlet | undefined {
  if (from.port === AFTER) return { node: id, port: AFTER };
  const fitting = Object.keys(graph.nodes.get(id)?.signature?.inputs ?? {})
    .map((port) => ({ node: id, port }))
    .filter((to) => !mismatchOf(graph, { from, to }));
  const free = fitting.filter((to) => graph.wiresInto(to).length === 0 || takesMany(graph, to));
  return free.find((to) => graph.inputPort(to)?.type === graph.outputPort(from)?.type) ?? free[0] ?? fitting[0];
}

export function outletFor(graph: GraphModel, id: string, to: Inlet): Outlet | undefined {
  if (to.port === AFTER) return { node: id, port: AFTER };
  const fitting = Object.keys(graph.nodes.get(id)?.signature?.outputs ?? {})
    .map((port) => ({ node: id, port }))
    .filter((from) => !mismatchOf(graph, { from, to }));
  return fitting.find((from) => graph.outputPort(from)?.type === graph.inputPort(to)?.type) ?? fitting[0];
}

/** Only a node without wires is spliced, so that tidying a graph never rewires it. */
export function canSplice(graph: GraphModel, id: string, wire: Wire): boolean {
  const isFree = !graph.wires.some(({ from, to }) => from.node === id || to.node === id);
  return isFree && wire.to.port !== AFTER && !!inletFor(graph, id, wire.from) && !!outletFor(graph, id, wire.to);
}

export function splice(graph: GraphModel, id: string, wire: Wire): GraphModel {
  const [to, from] = [inletFor(graph, id, wire.from), outletFor(graph, id, wire.to)];
  if (!to || !from) throw new Refusal(`${quote(id)} has no ports that fit this wire; choose another node`);
  return connect(rewire(graph, wire, from), { from: wire.from, to });
}

/** Makes an output of a node one of the graph's, which a run prints and a parent graph can wire. */
export function addOutput(graph: GraphModel, outlet: Outlet): GraphModel {
  const wanted = outlet.port === graph.defaultOutput(outlet.node) ? outlet.node : outlet.port;
  return graph.set(['outputs', freshName(wanted, (name) => graph.outputs.has(name))], graph.textOf(outlet));
}
