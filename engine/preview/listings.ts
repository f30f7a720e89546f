import { isObservable } from 'rxjs';
import type { Work } from '../compute/work.js';
import { ScopeflowError } from '../errors.js';
import type { Graph, GraphNode } from '../graph/graph.js';
import type { Entry, Listing } from '../node/define.js';
import { fingerprintOf } from '../run/item.js';
import { listSources } from '../run/sources.js';

/** A listing is used again for this many times as long as it took, so that a large folder does not slow each edit. */
const LIFE = 20;
const QUICK_MS = 25;

export type Listed = Listing & { readonly entries: readonly Entry[] };

/** The items of sources. */
export class Listings {
  readonly #recent = new Map<string, { readonly listing: Listed; readonly until: number }>();

  /** Undefined for a node that is no source. */
  async of(graph: Graph, node: GraphNode, work: Work): Promise<Listed | undefined> {
    if (!node.type.list && node.wires.size > 0) return undefined;
    const start = performance.now();
    for (const [key, { until }] of this.#recent) if (until < start) this.#recent.delete(key);
    const key = fingerprintOf(node.id, node.type.type, node.type.identity, node.plainParams);
    const recent = this.#recent.get(key);
    if (recent) return recent.listing;
    // What a source passes over depends on what it comes after.
    const written = graph.nodes.find(({ id }) => id === node.id) ?? node;
    const listing = (await listSources(graph, [written], work)).get(node.id) as Listed;
    if (isObservable(listing.entries))
      throw new ScopeflowError('it is a live source, which a preview does not start').locate({ node: node.id });
    const took = performance.now() - start;
    if (took > QUICK_MS) this.#recent.set(key, { listing, until: start + LIFE * took });
    return listing;
  }

  clear(): void {
    this.#recent.clear();
  }
}
