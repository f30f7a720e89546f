import type { Graph } from '../engine/graph/graph.js';
import { checkGraph, declareSubgraph } from '../engine/graph/load.js';
import { fileNamed } from '../engine/graph/subgraph.js';
import { YamlSource } from '../engine/graph/yaml-source.js';
import { Catalogue } from '../engine/node/catalogue.js';
import type { NodeType } from '../engine/node/define.js';
import { pluginsOf } from '../engine/plugins/plugin.js';
import type { Driver } from '../hardware/devices/driver.js';
import { FAMILIES } from '../nodes/index.js';
import { graphFile } from './bundled.js';

export interface LoadOptions {
  /** Graph parameters by name, and node parameters as `node.param`, like `--set`. */
  readonly set?: Readonly<Record<string, unknown>>;
  /** Further node types, made with `defineNode`. */
  readonly nodes?: readonly NodeType[];
  /** Lets the graph load its `plugins`, which runs their code. */
  readonly allowPlugins?: boolean;
}

/** Reads and checks a graph file, or a bundled graph by name. Throws a `GraphError` that lists every problem. */
export async function loadGraph(pathOrName: string, { set, nodes, allowPlugins }: LoadOptions = {}): Promise<Graph> {
  return checkGraph(YamlSource.read(graphFile(pathOrName)), new Catalogue(FAMILIES, nodes), { set, allowPlugins });
}

/** The declaration of a node whose `type` is the path of a subgraph, as written in the graph file `from`. */
export async function subgraphType(type: string, from: string, allowPlugins = false): Promise<NodeType> {
  return {
    ...(await declareSubgraph(YamlSource.read(fileNamed(type, from)), new Catalogue(FAMILIES), allowPlugins)),
    type,
  };
}

/** The node types that a graph file's own plug-ins add. Throws a `GraphError` if one does not load. */
export async function pluginTypes(source: YamlSource, allowPlugins: boolean): Promise<NodeType[]> {
  const { plugins } = await pluginsOf(source, allowPlugins);
  source.refuseIfWrong();
  return [...new Map(plugins.map(({ file, types }) => [file, types])).values()].flat();
}

/** What a graph's plug-ins add to the rig. */
export const driversOf = ({ plugins }: Graph): Driver[] => plugins.flatMap(({ drivers }) => drivers as Driver[]);
