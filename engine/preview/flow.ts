import { type Resources, Work } from '../compute/work.js';
import { ScopeflowError } from '../errors.js';
import { Results } from '../files/results.js';
import { type Graph, type GraphNode, type Outlet, upstreamOf } from '../graph/graph.js';
import type { Keys } from '../node/define.js';
import { Agenda } from '../run/agenda.js';
import { Circuit } from '../run/circuit.js';
import type { Stage } from '../run/invoke.js';
import type { Item } from '../run/item.js';
import { provenancesIn } from '../run/origin.js';
import { Scheduler } from '../run/scheduler.js';
import { Inputs } from '../run/sources.js';
import { Store } from '../run/store.js';
import type { Listed, Listings } from './listings.js';
import type { Purpose, Values } from './values.js';

export interface Means {
  readonly resources: Resources;
  readonly values: Values;
  readonly listings: Listings;
}

/** The items of a graph's outputs, with nothing computed yet but what splits need. */
export interface Flow {
  itemsAt(outlet: Outlet): readonly Item[];
  /** What kept items from flowing. A `NotYetKnown` is among them if a split could not be described. */
  readonly faults: readonly unknown[];
  readonly listings: ReadonlyMap<string, Listed>;
  /** Set if only the wanted item of a batch flowed: the keys of them all. */
  readonly batch?: readonly Keys[];
}

/** The index of the first of the items that agree with `wanted` in most keys. */
export function closestTo(wanted: Keys, items: readonly Keys[]): number {
  const scores = items.map((keys) => Object.entries(keys).filter(([key, value]) => wanted[key] === value).length);
  return scores.reduce((best, score, index) => (score > scores[best] ? index : best), 0);
}

/** The nodes that do not need one that has failed. */
function besides(nodes: readonly GraphNode[], failed: Set<string | undefined>): GraphNode[] {
  for (const node of nodes) if (upstreamOf(node).some((id) => failed.has(id))) failed.add(node.id);
  return nodes.filter(({ id }) => !failed.has(id));
}

/** Depths follow the wires, and so stay right for a value that is kept while other nodes come and go. */
function keeping(nodes: readonly GraphNode[], values: Values, purpose: Purpose): GraphNode[] {
  const depths = new Map<string, number>();
  return nodes.map((node) => {
    const depth = upstreamOf(node).reduce((most, id) => Math.max(most, (depths.get(id) ?? 0) + 1), 0);
    depths.set(node.id, depth);
    return { ...node, type: values.keeping(node.type, { id: node.id, depth }, purpose) };
  });
}

/** Where one source alone makes the batch and each item goes its own way, the other items need not flow. */
function narrow(nodes: readonly GraphNode[], listings: Map<string, Listed>, wanted: Keys): Keys[] | undefined {
  const keyed = [...listings].filter(([, { keys }]) => keys.length > 0);
  if (keyed.length !== 1 || nodes.some(({ type }) => type.split ?? type.gather)) return undefined;
  const [[id, listing]] = keyed;
  const batch = listing.entries.map(({ keys }) => keys);
  const index = closestTo(wanted, batch);
  listings.set(id, { ...listing, entries: listing.entries.slice(index, index + 1) });
  return batch;
}

/** Lets items flow through the harmless nodes of a graph. A node that fails stops only those that need it. */
export async function flowThrough(
  graph: Graph,
  given: readonly GraphNode[],
  { resources, values, listings: sources }: Means,
  { purpose, wanted, signal }: { purpose: Purpose; wanted?: Keys; signal: AbortSignal },
): Promise<Flow> {
  const faults: unknown[] = [];
  const listings = new Map<string, Listed>();
  const failed = new Set<string | undefined>();
  const fail = (error: unknown): void => {
    if (!(error instanceof ScopeflowError) || error.node === undefined || failed.has(error.node)) throw error;
    faults.push(error);
    failed.add(error.node);
  };
  for (const node of given) {
    const listing = await sources.of(graph, node, new Work(resources, signal)).catch(fail);
    if (listing) listings.set(node.id, listing);
  }
  const batch = wanted && narrow(given, listings, wanted);

  const note = (error: unknown): void => void faults.push(error);
  const scheduler = new Scheduler({ limit: resources.itemLimit, signal, onFailure: note });
  const inputs = new Inputs(given, listings);
  const stage: Stage = {
    ...{ resources, signal, isRehearsal: false, keepGoing: false, isPreview: true },
    results: new Results(false),
    // Without a cache or a writer, it has nowhere to put anything.
    store: new Store({ reads: false, needsSlots: false, warn: () => {} }),
    provenanceOf: provenancesIn(graph, inputs),
  };
  let nodes: GraphNode[] = [];
  let circuit: Circuit | undefined;
  while (!circuit) {
    nodes = keeping(besides(given, failed), values, purpose);
    const foresight = { groupSizes: new Map(), shared: new Map(), unneededKeys: new Map() };
    const agenda = new Agenda(nodes, { recomputes: true, note: () => {} });
    try {
      circuit = new Circuit(nodes, { listings, inputs, foresight, agenda }, stage, scheduler, { onError: note });
    } catch (error) {
      fail(error);
    }
  }
  const items = new Map<string, Item[]>();
  for (const { id, type } of nodes) {
    for (const port of type.outputs.keys()) {
      const own: Item[] = [];
      items.set(`${id}.${port}`, own);
      circuit.drain({ node: id, port }, (item) => void own.push(item));
    }
  }
  await circuit.feed.run(scheduler, signal);
  await scheduler.idle();
  signal.throwIfAborted();
  return { itemsAt: ({ node, port }) => items.get(`${node}.${port}`) ?? [], faults, listings, batch };
}
