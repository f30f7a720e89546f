import { statSync } from 'node:fs';
import type { Description } from '../data/description.js';
import type { Image } from '../data/image.js';
import { isImageType, type PortType, type Value } from '../data/values.js';
import { ScopeflowError } from '../errors.js';
import type { Graph, Outlet } from '../graph/graph.js';
import { NotYetKnown } from '../run/blame.js';
import { flowThrough, type Means } from './flow.js';
import type { Recordings } from './recordings.js';
import { harmless, isAbsence } from './stand-ins.js';

/** What is known of an output's first item without reading a pixel. */
export interface Foreseen {
  readonly type: PortType;
  readonly items?: number;
  readonly description?: Description;
  /** A table or a number that a preview has computed. */
  readonly value?: Value;
}

export interface GraphDescription {
  /** By the node's id as it is written, then by port. */
  readonly outputs: ReadonlyMap<string, ReadonlyMap<string, Foreseen>>;
  readonly errors: readonly ScopeflowError[];
  /** For each source, when the last of its files was changed or put there, in milliseconds since 1970. */
  readonly changed: ReadonlyMap<string, number>;
}

/** Every output of a graph as it is written, with the type that it carries. */
function outputsOf({ nodes, passedOn = new Map<string, Outlet | undefined>() }: Graph): (Outlet & Foreseen)[] {
  const own = nodes.flatMap(({ id, type }) => [...type.outputs].map(([port, { type }]) => ({ node: id, port, type })));
  const passed = [...passedOn].flatMap(([name, outlet]) => {
    const real = own.find(({ node, port }) => node === outlet?.node && port === outlet.port);
    const [node, ...port] = name.split('.');
    return real ? { node, port: port.join('.'), type: real.type } : [];
  });
  return [...own, ...passed];
}

export async function describeGraph(
  graph: Graph,
  recordings: Recordings,
  means: Means,
  signal: AbortSignal,
): Promise<GraphDescription> {
  const safe = harmless(graph, recordings);
  const flow = await flowThrough(graph, safe.nodes, means, { purpose: 'describing', signal });
  const errors = new Set(flow.faults.filter((fault) => fault instanceof ScopeflowError));
  const foresee = async (outlet: Outlet, type: PortType): Promise<Foreseen> => {
    const items = flow.itemsAt(outlet);
    if (items.length === 0) return { type };
    if (!isImageType(type)) return { type, items: items.length, value: means.values.peek(items[0].fingerprint) };
    try {
      return { type, items: items.length, description: ((await items[0].value()) as Image).description };
    } catch (error) {
      if (error instanceof ScopeflowError) errors.add(error);
      else if (!(error instanceof NotYetKnown)) throw error;
      return { type, items: items.length };
    }
  };
  const outputs = new Map<string, Map<string, Foreseen>>();
  for (const { node, port, type } of outputsOf(graph)) {
    const outlet = safe.outletFor(node, port);
    const foreseen = isAbsence(outlet) ? { type } : await foresee(outlet, type);
    outputs.set(node, (outputs.get(node) ?? new Map<string, Foreseen>()).set(port, foreseen));
  }
  const changedAt = (file: string): number => statSync(file, { throwIfNoEntry: false })?.ctimeMs ?? Infinity;
  const changed = [...flow.listings].map(([id, { entries }]) => {
    const last = entries.flatMap(({ files }) => files).reduce((most, file) => Math.max(most, changedAt(file)), 0);
    return [id, last] as const;
  });
  return { outputs, errors: [...errors], changed: new Map(changed) };
}
