import { quote } from '../../../engine/text/suggest.js';
import { excerptOf } from './excerpt.js';
import { moveNodes, positionOf, setReroutes } from './layout.js';
import { AFTER, freshName, type GraphModel, keyOf, type Outlet } from './model.js';
import { deleteNodes, idFor } from './nodes.js';
import { Refusal } from './refusal.js';
import { mapping, mapValues } from './value.js';
import { disconnect, reachOf, rewire, setSources, sourcesOf } from './wires.js';

export interface Extraction {
  /** The graph with one node in place of the selection. */
  readonly parent: GraphModel;
  readonly child: GraphModel;
  readonly id: string;
}

/** A name for each of the outputs, in the order met. */
function namesFor(outlets: readonly Outlet[], isTaken: (name: string) => boolean): Map<string, [string, Outlet]> {
  const names = new Map<string, [string, Outlet]>();
  for (const outlet of outlets) {
    if (names.has(keyOf(outlet))) continue;
    const used = [...names.values()].map(([name]) => name);
    names.set(keyOf(outlet), [
      freshName(outlet.port || 'value', (name) => isTaken(name) || used.includes(name)),
      outlet,
    ]);
  }
  return names;
}

function checkWhole(graph: GraphModel, ids: ReadonlySet<string>): void {
  if (ids.size === 0) throw new Refusal('no node is selected; select those that should become the subgraph');
  const upstream = reachOf(graph, ids, 'up');
  const between = [...reachOf(graph, ids, 'down')].find((id) => !ids.has(id) && upstream.has(id));
  if (between !== undefined)
    throw new Refusal(`${quote(between)} lies between selected nodes, which would form a cycle; select it too`);
}

/** Moves nodes into a graph of their own, which `type` names: a file in the folder of this one. */
export function extractSubgraph(graph: GraphModel, selection: Iterable<string>, type: string): Extraction {
  const ids = new Set([...selection].filter((id) => graph.section('nodes').has(id)));
  checkWhole(graph, ids);
  const entering = graph.wires.filter(({ from, to }) => !ids.has(from.node) && ids.has(to.node));
  const leaving = graph.wires.filter(({ from, to }) => ids.has(from.node) && !ids.has(to.node));
  const carries = ({ port }: Outlet): boolean => port !== AFTER;
  const exported = [...graph.outputs].filter(([, outlet]) => ids.has(outlet.node));
  const ends = [...ids].filter(
    (node) => !graph.wires.some(({ from }) => from.node === node) && graph.defaultOutput(node),
  );
  const used = [...leaving.map(({ from }) => from).filter(carries), ...exported.map(([, outlet]) => outlet)];

  let child = excerptOf(graph, ids).set(['plugins'], graph.get('plugins'));
  const params = child.section('params');
  const inputs = namesFor(
    entering.map(({ from }) => from).filter(carries),
    (name) => ids.has(name) || params.has(name),
  );
  const outputs = namesFor(used.length > 0 ? used : ends.map((node) => graph.outletOf(node)), () => false);
  const places = [...ids].map((id) => positionOf(graph, id) ?? [0, 0]);
  const [left, top] = [0, 1].map((axis) => Math.min(...places.map((place) => place[axis])));
  for (const [index, [name, outlet]] of [...inputs.values()].entries()) {
    const wire = entering.find(({ from }) => keyOf(from) === keyOf(outlet));
    const port = graph.outputPort(outlet) ?? (wire && graph.inputPort(wire.to));
    child = moveNodes(
      child.set(['inputs', name], port?.type ?? 'image'),
      new Map([[name, [left - 260, top + 100 * index]]]),
    );
  }
  for (const { to } of entering) {
    const texts = sourcesOf(graph, to).flatMap((text) =>
      ids.has(text.split('.')[0])
        ? text
        : to.port === AFTER
          ? []
          : (inputs.get(keyOf(graph.outletOf(text)))?.[0] ?? []),
    );
    child = setSources(child, to, texts);
  }
  for (const [name, outlet] of outputs.values()) child = child.set(['outputs', name], graph.textOf(outlet));

  const id = idFor(graph, type);
  const after = [...new Set(entering.filter(({ to }) => to.port === AFTER).map(({ from }) => from.node))];
  const body = mapping({
    type,
    in:
      inputs.size > 0 ? new Map([...inputs.values()].map(([name, outlet]) => [name, graph.textOf(outlet)])) : undefined,
    with: params.size > 0 ? mapValues(params, (_, name) => `\${${name}}`) : undefined,
    after: after.length > 0 ? after : undefined,
  });
  const entries = [...graph.section('nodes')];
  const last = entries.findLastIndex(([other]) => ids.has(other));
  let parent = graph.set(['nodes'], new Map(entries.toSpliced(last + 1, 0, [id, body])));
  const outletOf = (from: Outlet): Outlet => ({ node: id, port: outputs.get(keyOf(from))?.[0] ?? AFTER });
  for (const wire of leaving) {
    const isOrdered = wire.to.port === AFTER && sourcesOf(parent, wire.to).includes(id);
    parent = isOrdered ? disconnect(parent, wire) : rewire(parent, wire, outletOf(wire.from));
  }
  for (const wire of entering) parent = setReroutes(parent, wire, []);
  for (const [name, outlet] of exported) parent = parent.set(['outputs', name], keyOf(outletOf(outlet)));
  return { parent: moveNodes(deleteNodes(parent, ids), new Map([[id, [left, top]]])), child, id };
}
