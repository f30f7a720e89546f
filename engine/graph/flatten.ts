import { fits } from '../data/values.js';
import { ScopeflowError } from '../errors.js';
import type { NodeType } from '../node/define.js';
import { type Graph, type GraphNode, type Outlet, outputPathsOf, upstreamOf } from './graph.js';

export interface SwitchedNode extends GraphNode {
  readonly bypass: boolean;
  readonly mute: boolean;
  /** What a subgraph holds, with this node's parameters. */
  readonly inner?: Level;
}

/** One checked file, its nodes in order. A wire from one of its inputs or wired parameters has no `node`. */
export interface Level extends Pick<Graph, 'params'> {
  readonly nodes: readonly SwitchedNode[];
  readonly outputs: ReadonlyMap<string, Outlet>;
}

export function checkBypass({ inputs, outputs, type }: NodeType): void {
  const [[input], [output]] = [[...inputs.values()], [...outputs.values()]];
  if (!input || !output || !fits(input.type, output.type)) {
    throw new ScopeflowError(
      `${type} has no main input that could stand for its result, so it cannot be bypassed; use "mute"`,
    );
  }
}

type Caller = Pick<GraphNode, 'wires' | 'after'>;

/** The nodes whose end is that of a subgraph: those that write, act or give an output, and that no such other needs. */
function endsOf({ nodes, outputs }: Pick<Graph, 'nodes' | 'outputs'>): string[] {
  const giving = new Set([...outputs.values()].map(({ node }) => node));
  const needed = new Set<string>();
  const ends: string[] = [];
  for (const node of nodes.toReversed()) {
    if (!needed.has(node.id)) {
      if (!giving.has(node.id) && !node.type.acts && outputPathsOf(node).length === 0) continue;
      ends.unshift(node.id);
    }
    for (const id of upstreamOf(node)) needed.add(id);
  }
  return ends;
}

/**
 * Puts the nodes of subgraphs in their place, as `outer/inner`, and takes out muted and bypassed nodes. A bypassed
 * node's default output becomes its main input. Whatever is wired to its other outputs, or to a muted node, is left out.
 */
export function flatten(
  level: Level,
  prefix = '',
  caller: Caller = { wires: new Map(), after: [] },
): Pick<Graph, 'nodes' | 'outputs' | 'passedOn'> {
  const nodes: GraphNode[] = [];
  const own = new Set<string>();
  const passedOn = new Map<string, Outlet | undefined>();
  /** What `after` means for each id of this file. */
  const ends = new Map([...caller.wires].map(([name, [{ node }]]) => [`.${name}`, [node]]));
  const follow = ({ node, port }: Outlet): Outlet | undefined => {
    if (node === '') return caller.wires.get(port)?.[0];
    return own.has(prefix + node) ? { node: prefix + node, port } : passedOn.get(`${node}.${port}`);
  };

  for (const { bypass, mute, inner, ...written } of level.nodes) {
    if (mute) continue;
    const { id, type } = written;
    const wires = new Map<string, (Outlet | undefined)[]>();
    for (const [name, outlets] of written.wires) {
      // An optional input that the caller leaves open is no wire, where the node can do without.
      const given = outlets.filter(({ node, port }) => node !== '' || caller.wires.has(port));
      if (given.length > 0) wires.set(name, given.map(follow));
      else if (!type.inputs.get(name)?.optional) wires.set(name, [undefined]);
    }
    if (bypass) {
      const [[input], [output]] = [type.inputs.keys(), type.outputs.keys()];
      passedOn.set(`${id}.${output}`, wires.get(input)?.[0]);
      continue;
    }
    if ([...wires.values()].flat().includes(undefined)) continue;
    const after = written.after.flatMap((other) => ends.get(other) ?? []);
    const node = { ...written, id: prefix + id, wires: wires as GraphNode['wires'], after };
    // Only the first nodes of a subgraph wait for what it comes after: a later one may have gathered those keys.
    if (!upstreamOf(node).some((other) => own.has(other))) after.push(...caller.after);
    const flat = inner ? flatten(inner, `${node.id}/`, node) : { nodes: [node], outputs: new Map<string, Outlet>() };
    for (const member of flat.nodes) {
      nodes.push(member);
      own.add(member.id);
    }
    for (const [port, outlet] of flat.outputs) passedOn.set(`${id}.${port}`, outlet);
    ends.set(id, inner ? endsOf(flat) : [node.id]);
  }
  const outputs = [...level.outputs].map(([name, outlet]) => [name, follow(outlet)]);
  return {
    nodes,
    passedOn,
    outputs: new Map(outputs.filter((entry): entry is [string, Outlet] => entry[1] !== undefined)),
  };
}
