import type { Graph } from '../graph/graph.js';
import { graphText, plainIds } from '../provenance/graph-text.js';
import { BUILD } from '../version.js';
import type { Stage } from './invoke.js';
import { isPartial } from './item.js';
import type { Inputs } from './sources.js';

/** Gives the provenance of each result of a run. */
export function provenancesIn(graph: Graph, inputs: Inputs): Stage['provenanceOf'] {
  const ids = plainIds(graph.nodes);
  const plugins = graph.plugins.map(({ file, identity }) => ({ file, identity }));
  let text: string | undefined;
  return (node, item) => ({
    scopeflowProvenance: 1,
    build: BUILD,
    graphFile: graph.file,
    graph: (text ??= graphText(graph)),
    ...(plugins.length > 0 && { plugins }),
    node: ids.get(node) ?? node,
    keys: item.keys,
    inputs: item.files.map((file) => inputs.at(file)),
    ...(isPartial(item) && { incomplete: true }),
  });
}
