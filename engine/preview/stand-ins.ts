import { fits } from '../data/values.js';
import { keyOf } from '../files/keys.js';
import { type Graph, type GraphNode, type Outlet, outputPathsOf } from '../graph/graph.js';
import type { NodeType, Port } from '../node/define.js';
import type { Recording, Recordings } from './recordings.js';

/** Why an output has nothing to show. */
export interface Absence {
  readonly reason: string;
}

/** A graph that writes nothing and drives nothing. */
export interface Harmless {
  readonly nodes: readonly GraphNode[];
  /** The output that stands for one of the graph as it was written; by default, for the node's first. */
  outletFor(node: string, port?: string): Outlet | Absence;
}

export const isAbsence = (found: object): found is Absence => 'reason' in found;

/** A source that gives again what an output gave in the last run. */
function replaying(id: string, output: Port, { id: run, keys, items }: Recording): GraphNode {
  const byKeys = new Map(items.map((item) => [keyOf(item.keys), item]));
  const entries = [...byKeys.values()].map((item) => ({ keys: item.keys, name: item.name, files: [] }));
  const type: NodeType = {
    type: 'preview.recording',
    identity: [id, run, items.length].join(),
    title: '',
    summary: '',
    inputs: new Map(),
    outputs: new Map([['value', { type: output.type }]]),
    params: new Map(),
    list: () => Promise.resolve({ keys, entries }),
    run: async (_inputs, _params, _work, subject) => ({ value: await byKeys.get(keyOf(subject.keys))!.value() }),
  };
  return { id, type, params: {}, plainParams: {}, wires: new Map(), after: [] };
}

/** Has each writer stand for its input, and each device node for its last result. What lacks an input is left out. */
export function harmless(graph: Graph, recordings: Recordings): Harmless {
  const nodes: GraphNode[] = [];
  const outlets = new Map<string, Outlet | Absence>();
  const follow = ({ node, port }: Outlet): Outlet | Absence => outlets.get(`${node}.${port}`) as Outlet | Absence;
  for (const node of graph.nodes) {
    const { id, type } = node;
    const wires = new Map([...node.wires].map(([name, wired]) => [name, wired.map(follow)]));
    const lack = [...wires.values()].flat().find(isAbsence);
    const isWriter = outputPathsOf(node).length > 0;
    const [[input, { type: taken }] = ['', {} as Partial<Port>]] = type.inputs;
    const written = wires.get(input)?.[0] ?? { reason: `"${id}" writes a file, which a preview never does.` };
    if (!type.acts && !isWriter && !lack) nodes.push({ ...node, wires: wires as GraphNode['wires'], after: [] });

    const standIn = (port: string, output: Port): Outlet | Absence => {
      if (type.acts) {
        const recording = recordings.of(graph, node, port);
        if (!recording) return { reason: `"${id}" drives devices, which a preview never does. Run the graph first.` };
        if (recording.items.length === 0)
          return { reason: `The last run kept nothing of "${id}". Save its images, or wire them to another node.` };
        nodes.push(replaying(`${id}.${port}`, output, recording));
        return { node: `${id}.${port}`, port: 'value' };
      }
      if (!isWriter) return lack ?? { node: id, port };
      return taken && fits(taken, output.type)
        ? written
        : { reason: `"${id}" gives this only when it writes its file.` };
    };
    for (const [port, output] of type.outputs) outlets.set(`${id}.${port}`, standIn(port, output));
    const [first] = type.outputs.keys();
    const own = first === undefined ? { reason: `"${id}" has no output to show.` } : follow({ node: id, port: first });
    outlets.set(id, isWriter && !type.acts ? written : own);
  }
  for (const [name, outlet] of graph.passedOn ?? []) {
    if (!outlet) continue;
    outlets.set(name, follow(outlet));
    const [id] = name.split('.');
    if (!outlets.has(id)) outlets.set(id, follow(outlet));
  }
  const outletFor: Harmless['outletFor'] = (node, port) =>
    outlets.get(port === undefined ? node : `${node}.${port}`) ?? {
      reason: `"${node}" gives nothing here: it is muted or bypassed, or needs a node that is.`,
    };
  return { nodes, outletFor };
}
