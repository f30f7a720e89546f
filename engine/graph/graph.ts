import type { NodeType } from '../node/define.js';
import type { Param } from '../node/params.js';
import type { Plugin } from '../plugins/plugin.js';

/** An output of a node. */
export interface Outlet {
  readonly node: string;
  readonly port: string;
}

export interface GraphNode {
  readonly id: string;
  readonly type: NodeType;
  /** The wires of its input ports and of its wired parameters. */
  readonly wires: ReadonlyMap<string, readonly Outlet[]>;
  readonly after: readonly string[];
  /** Parsed, with defaults filled in and paths absolute. Wired ones are not among them. */
  readonly params: Readonly<Record<string, unknown>>;
  /** The same before they were parsed, as a graph file would hold them. */
  readonly plainParams: Readonly<Record<string, unknown>>;
}

/**
 * A checked graph. Muted and bypassed nodes are gone, those of subgraphs have ids such as `denoise/blur`, and every
 * node comes after those it needs.
 */
export interface Graph {
  readonly file: string;
  /** The graph's own file, then those of its subgraphs. */
  readonly files: readonly string[];
  /** Those of all its files. */
  readonly plugins: readonly Plugin[];
  readonly title?: string;
  /** Its own parameters, with the values they have. */
  readonly params: ReadonlyMap<string, { readonly param: Param; readonly value: unknown }>;
  readonly nodes: readonly GraphNode[];
  readonly outputs: ReadonlyMap<string, Outlet>;
  /** What each `node.port` of its own file's subgraphs and bypassed nodes stands for. */
  readonly passedOn?: ReadonlyMap<string, Outlet | undefined>;
}

/** What `{name}` is for an item that is named after its node. */
export const nameOfNode = (id: string): string => id.replaceAll('/', '_');

/** The ids of the nodes that must come before this one. */
export function upstreamOf({ wires, after }: Pick<GraphNode, 'wires' | 'after'>): string[] {
  return [...[...wires.values()].flat().map((outlet) => outlet.node), ...after];
}

/** The names of the parameters that say where a node writes. A node that has one is a sink. */
export function outputPathsOf({ type, params }: GraphNode): string[] {
  return [...type.params]
    .filter(([name, { role }]) => role === 'outputPath' && params[name] !== undefined)
    .map(([name]) => name);
}

/** The given nodes and all that they need, in the graph's order. */
export function withUpstream(nodes: readonly GraphNode[], ids: Iterable<string>): GraphNode[] {
  const needed = new Set(ids);
  for (const node of nodes.toReversed()) if (needed.has(node.id)) for (const id of upstreamOf(node)) needed.add(id);
  return nodes.filter((node) => needed.has(node.id));
}

/** The ids of the given nodes and of all that need them, in the graph's order. */
export function withDownstream(nodes: readonly GraphNode[], ids: Iterable<string>): Set<string> {
  const reached = new Set(ids);
  for (const node of nodes) if (upstreamOf(node).some((id) => reached.has(id))) reached.add(node.id);
  return new Set(nodes.map(({ id }) => id).filter((id) => reached.has(id)));
}
