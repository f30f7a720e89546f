/** Which other outputs the viewer offers beside the one that it shows. */
import { isImageType } from '../../engine/data/values.js';
import {
  type Graph,
  type GraphNode,
  type Outlet,
  outputPathsOf,
  upstreamOf,
  withUpstream,
} from '../../engine/graph/graph.js';
import type { Preview } from '../protocol/previews.js';
import { outermost } from './node-states.js';

const MOST_OVERLAYS = 40;

const membersOf = ({ nodes }: Graph, id: string): GraphNode[] => nodes.filter((node) => outermost(node.id) === id);

/** The image that goes into a node, or into the first node of a subgraph that takes one from outside. */
export function imageBefore(graph: Graph, id: string): Outlet | undefined {
  const inputs = membersOf(graph, id).flatMap((node) =>
    outputPathsOf(node).length > 0
      ? []
      : [...node.type.inputs].flatMap(([name, { type }]) => (isImageType(type) ? (node.wires.get(name) ?? []) : [])),
  );
  return inputs.find(({ node }) => outermost(node) !== id);
}

/** The masks, labels and tables of the nodes that are connected with one, the nearest first. */
export function overlaysNear(graph: Graph, id: string): Preview['overlays'] {
  const neighbours = new Map(graph.nodes.map((node) => [node.id, upstreamOf(node)]));
  for (const node of graph.nodes) for (const other of upstreamOf(node)) neighbours.get(other)?.push(node.id);
  const reached = new Set(membersOf(graph, id).map((node) => node.id));
  for (const near of reached) for (const other of neighbours.get(near) ?? []) reached.add(other);
  const byId = new Map(graph.nodes.map((node) => [node.id, node]));
  // Plans and logs have places on the stage, not in an image.
  const acting = graph.nodes.filter(({ type }) => type.acts).map((node) => node.id);
  for (const node of withUpstream(graph.nodes, acting)) reached.delete(node.id);
  const outputs = [...reached].flatMap((node) => {
    const own = byId.get(node) as GraphNode;
    return outputPathsOf(own).length > 0 ? [] : [...own.type.outputs].map(([port, { type }]) => ({ node, port, type }));
  });
  return outputs.filter(({ type }) => ['mask', 'labels', 'table'].includes(type)).slice(0, MOST_OVERLAYS);
}
