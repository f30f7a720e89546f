import { isImageType } from '../data/values.js';
import { type GraphNode, outputPathsOf } from '../graph/graph.js';

/** The ids of the writers whose images hold what a device gave and did not save itself, and so cannot be made again. */
export function writersOfOriginals(nodes: readonly GraphNode[]): Set<string> {
  const carriers = new Map<string, GraphNode>();
  for (const node of nodes) {
    const isCarried = [...node.wires.values()].flat().some((outlet) => {
      const port = carriers.get(outlet.node)?.type.outputs.get(outlet.port);
      return port !== undefined && isImageType(port.type);
    });
    if (node.type.acts ? node.params.path === undefined : isCarried) carriers.set(node.id, node);
  }
  return new Set([...carriers.values()].flatMap((node) => (outputPathsOf(node).length > 0 ? node.id : [])));
}
