/** A checked graph written down again, so that it runs from any folder and needs no other graph file. */
import { dirname, relative, sep } from 'node:path';
import { Document, isMap, isSeq, visit } from 'yaml';
import { folderOfPattern } from '../files/pattern.js';
import { FORMAT_VERSION } from '../graph/format.js';
import { type Graph, type GraphNode, nameOfNode, type Outlet, outputPathsOf } from '../graph/graph.js';
import { isWithin } from '../text/paths.js';

/** The id that each node has in the text, where `outer/inner` is not allowed. */
export function plainIds(nodes: readonly GraphNode[]): Map<string, string> {
  const taken = new Set(nodes.map(({ id }) => id));
  return new Map(
    nodes.map(({ id }) => {
      let plain = nameOfNode(id);
      while (plain !== id && taken.has(plain)) plain += '_';
      taken.add(plain);
      return [id, plain];
    }),
  );
}

/** The folder that holds all of a graph's results. */
function outFolderOf({ nodes }: Graph): string | undefined {
  const folders = nodes.flatMap((node) =>
    outputPathsOf(node).map((name) => folderOfPattern(node.params[name] as string)),
  );
  for (let top = folders.at(0); top !== undefined && dirname(top) !== top; top = dirname(top)) {
    if (folders.every((folder) => isWithin(folder, top))) return top;
  }
  return undefined;
}

/** Subgraphs are replaced by their nodes, and defaults are spelled out. The parameter `out` moves all the results. */
export function graphText(graph: Graph): string {
  const ids = plainIds(graph.nodes);
  const out = outFolderOf(graph);
  let hasDollar = false;
  // A graph has no escape for "${", but what a parameter puts in is not read again.
  const literal = (value: unknown): unknown => {
    if (typeof value === 'string') return value.replace(/\$(?=\{)/g, () => ((hasDollar = true), '${dollar}'));
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map(literal);
    return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, literal(member)]));
  };
  const wireTo = ({ node, port }: Outlet): string => `${ids.get(node)}.${port}`;
  const written = (node: GraphNode): object => {
    const params = literal(node.plainParams) as Record<string, unknown>;
    for (const name of out === undefined ? [] : outputPathsOf(node)) {
      const rest = relative(out as string, node.params[name] as string).replaceAll(sep, '/');
      params[name] = `\${out}/${literal(rest) as string}`;
    }
    const wires = [...node.wires].map(([name, all]) => [name, all.length > 1 ? all.map(wireTo) : wireTo(all[0])]);
    return {
      type: node.type.type,
      ...(wires.length > 0 && { in: Object.fromEntries(wires) as object }),
      ...(Object.keys(params).length > 0 && { with: params }),
      ...(node.after.length > 0 && { after: node.after.map((id) => ids.get(id)) }),
    };
  };
  // Maps, as an object would put ids that are numbers first.
  const nodes = new Map(graph.nodes.map((node) => [ids.get(node.id), written(node)]));
  const outParam = out !== undefined && {
    out: { type: 'path', default: literal(out), description: 'Folder for the results' },
  };
  const params = { ...(hasDollar ? { dollar: { type: 'string', default: '$' } } : {}), ...outParam };
  const document = new Document(
    {
      scopeflow: FORMAT_VERSION,
      title: graph.title,
      plugins: graph.plugins.length > 0 ? [...new Set(graph.plugins.map(({ file }) => file))] : undefined,
      params: Object.keys(params).length > 0 ? params : undefined,
      nodes,
      outputs: graph.outputs.size > 0 ? new Map([...graph.outputs].map(([name, to]) => [name, wireTo(to)])) : undefined,
    },
    { aliasDuplicateObjects: false },
  );
  visit(document, (_, node, above) => {
    const isDeep = above.filter(isMap).length > 2;
    if (isDeep && (isMap(node) || isSeq(node))) node.flow = true;
  });
  return document.toString({ lineWidth: 0 });
}
