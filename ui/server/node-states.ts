import type { Pass } from '../../engine/compute/work.js';
import { type Graph, upstreamOf, withUpstream } from '../../engine/graph/graph.js';
import type { NodeType } from '../../engine/node/define.js';
import { fingerprintOf } from '../../engine/run/item.js';
import type { RunResult } from '../../engine/run/terms.js';
import type { NodeRun } from '../protocol/runs.js';

/** The node of the graph's own file that holds a node of a subgraph, or that a device's last result stands for. */
export const outermost = (id: string): string => id.split(/[/.]/)[0];

/** A node and the subgraphs around it, any of which the page may show: `a`, `a/b`, `a/b/c`. */
export const holdersOf = (id: string): string[] =>
  id
    .split('.')[0]
    .split('/')
    .map((_, index, parts) => parts.slice(0, index + 1).join('/'));

const WEIGHTS = { cached: 0, stale: 1, running: 2, failed: 3 };

/** Gives each subgraph the gravest state of its nodes, and the sum of their times. */
function bySubgraph(states: readonly (readonly [string, NodeRun])[]): Record<string, NodeRun> {
  const merged = new Map<string, NodeRun>();
  for (const [id, own] of states.flatMap(([inner, state]) =>
    holdersOf(inner).map((holder) => [holder, state] as const),
  )) {
    const other = merged.get(id);
    const gravest = other && WEIGHTS[other.state] >= WEIGHTS[own.state] ? other : own;
    const ms = gravest.state === 'cached' ? (other?.ms ?? 0) + (own.ms ?? 0) : undefined;
    const backend = gravest.state === 'cached' ? (other?.backend ?? own.backend) : undefined;
    merged.set(id, { ...gravest, ms, backend });
  }
  return Object.fromEntries(merged);
}

/** The same graph, whose nodes count in `calls` while they are at work, with or without a pass over pixels. */
export function watched(graph: Graph, calls: Map<string, number>): Graph {
  const nodes = graph.nodes.map((node) => {
    const count = (change: number): void => void calls.set(node.id, (calls.get(node.id) ?? 0) + change);
    const run: NodeType['run'] = async (...given) => {
      count(1);
      try {
        return await node.type.run(...given);
      } finally {
        count(-1);
      }
    };
    return { ...node, type: { ...node.type, run } };
  });
  return { ...graph, nodes };
}

/** A pass pulls through all the nodes before its own, so they run too, and have come as far. Devices are not pulled. */
export function nodesDuring(
  graph: Graph,
  passes: readonly Readonly<Pass>[] = [],
  calls: ReadonlyMap<string, number> = new Map(),
): Record<string, NodeRun> {
  const states = new Map<string, NodeRun>(
    graph.nodes.map(({ id }) => [id, { state: calls.get(id) ? 'running' : 'stale' }]),
  );
  const running = ({ done, bytes }: Pass): NodeRun => ({
    state: 'running',
    progress: bytes > 0 ? done / bytes : undefined,
  });
  const oldest = new Map(passes.toReversed().map((pass) => [pass.node, pass]));
  for (const { id } of graph.nodes.toReversed()) {
    const pass = oldest.get(id);
    if (!pass) continue;
    for (const node of withUpstream(graph.nodes, [id]))
      if (node.id === id || !node.type.acts) states.set(node.id, running(pass));
  }
  return bySubgraph([...states]);
}

/** For each node, a text that changes with its parameters and with those of every node before it. */
function signaturesOf({ nodes }: Graph): Map<string, string> {
  const signatures = new Map<string, string>();
  for (const { id, type, plainParams, wires } of nodes) {
    const inputs = [...wires].map(([name, wired]) => [
      name,
      wired.map(({ node, port }) => [signatures.get(node), port]),
    ]);
    signatures.set(id, fingerprintOf(type.type, type.identity, plainParams, inputs));
  }
  return signatures;
}

/** Remembers what the last run did, to tell which nodes of an edited graph it still speaks for. */
export class NodeStates {
  #last = new Map<string, NodeRun>();
  #startedAt = 0;

  /** A run that was stopped has no result. */
  note(graph: Graph, result: RunResult | undefined, startedAt: number): void {
    this.#startedAt = startedAt;
    this.#last = new Map();
    for (const [id, signature] of signaturesOf(graph)) {
      const error = result?.errors.find(({ node }) => node === id);
      if (error) this.#last.set(signature, { state: 'failed', error: error.message });
      else if (result?.ok && result.nodes[id]) {
        const { ms, backend } = result.nodes[id];
        this.#last.set(signature, { state: 'cached', ms, backend: backend === 'gpu' ? backend : undefined });
      }
    }
  }

  /** `changed` says when the files of each source last changed. */
  of(graph: Graph, changed: ReadonlyMap<string, number> = new Map()): Record<string, NodeRun> {
    const signatures = signaturesOf(graph);
    const outdated = new Set<string>();
    const states = graph.nodes.map((node): [string, NodeRun] => {
      const isChanged = Math.floor(changed.get(node.id) ?? 0) > this.#startedAt && node.after.length === 0;
      if (isChanged || upstreamOf(node).some((id) => outdated.has(id))) outdated.add(node.id);
      const last = outdated.has(node.id) ? undefined : this.#last.get(signatures.get(node.id) as string);
      return [node.id, last ?? { state: 'stale' }];
    });
    return bySubgraph(states);
  }
}
