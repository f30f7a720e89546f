import { setMaxListeners } from 'node:events';
import { Facilities, type Premises } from '../compute/facilities.js';
import { heapInUse } from '../compute/heap.js';
import { type Pass, Resources, Work } from '../compute/work.js';
import type { Figure } from '../data/figure.js';
import type { Image } from '../data/image.js';
import { columnOf, rowCount, type Table } from '../data/table.js';
import { isImageType, type Value } from '../data/values.js';
import { ScopeflowError } from '../errors.js';
import { type Graph, type Outlet, withUpstream } from '../graph/graph.js';
import type { Keys, Port } from '../node/define.js';
import { blame } from '../run/blame.js';
import { sortedRows } from '../tables/order.js';
import { describeGraph, type GraphDescription } from './describe.js';
import { closestTo, flowThrough, type Means } from './flow.js';
import { Listings } from './listings.js';
import { Pieces } from './pieces.js';
import { Recordings } from './recordings.js';
import { type Absence, harmless, isAbsence } from './stand-ins.js';
import { isAbort, Tasks, unlessAborted } from './tasks.js';
import { readTile, type Tile } from './tiles.js';
import { Values } from './values.js';

/** Pixels and other values each get an eighth of the budget, and at most this much. */
const MOST_KEPT_BYTES = 512e6;
/** How many images and tables can still be asked for by their id. */
const MOST_SHOWN = 32;
const MOST_TRIES = 3;

export type Shown =
  | { readonly type: 'image'; readonly id: string; readonly image: Image }
  | { readonly type: 'table'; readonly id: string; readonly table: Table }
  | { readonly type: 'number'; readonly value: number }
  | { readonly type: 'figure'; readonly svg: string }
  | ({ readonly type: 'none' } & Absence);

export interface Opened {
  readonly items: readonly Keys[];
  readonly item: number;
  readonly shown: Shown;
}

export interface PreviewOptions extends Premises {
  readonly threads: number;
  readonly memory: number;
}

const nothing = (absence: Absence): Opened => ({ items: [], item: 0, shown: { type: 'none', ...absence } });

/** Shows any output of a graph that is being edited. It never writes a file, and never runs a node that acts. */
export class Previews {
  readonly recordings = new Recordings();
  readonly #tasks = new Tasks();
  readonly #pieces: Pieces;
  readonly #means: Means;
  readonly #share: number;
  /** Least recently used first. */
  readonly #shown = new Map<string, { readonly value: Value; readonly stored?: Value }>();
  readonly #requests = new Map<AbortController, Promise<unknown>>();
  readonly #holds = new Set<Promise<unknown>>();

  constructor({ threads, memory, ...premises }: PreviewOptions) {
    const resources = new Resources(threads, memory, () => {}, new Facilities(premises));
    this.#share = Math.min(memory / 8, MOST_KEPT_BYTES);
    this.#pieces = new Pieces(this.#tasks, this.#share);
    const values = new Values(resources, this.#tasks, this.#pieces, this.#share);
    this.#means = { resources, values, listings: new Listings() };
  }

  /** The oldest pass over pixels that is under way. */
  get pass(): Readonly<Pass> | undefined {
    return [...this.#means.resources.passes][0];
  }

  describe(graph: Graph, signal: AbortSignal): Promise<GraphDescription> {
    return this.#request(signal, (own) => describeGraph(graph, this.recordings, this.#means, own));
  }

  /** An output, for the item that agrees best with `wanted`. Of an image, no pixel is computed yet. */
  open(graph: Graph, at: { node: string; port?: string }, wanted: Keys, signal: AbortSignal): Promise<Opened> {
    return this.#request(signal, async (own) => {
      const safe = harmless(graph, this.recordings);
      const outlet = safe.outletFor(at.node, at.port);
      if (isAbsence(outlet)) return nothing(outlet);
      const nodes = withUpstream(safe.nodes, [outlet.node]);
      const flow = await flowThrough(graph, nodes, this.#means, { purpose: 'showing', wanted, signal: own });
      const flowed = flow.itemsAt(outlet);
      if (flowed.length === 0 && flow.faults.length > 0) throw flow.faults[0];
      if (flowed.length === 0) return nothing({ reason: `"${at.node}" has no items.` });
      const items = flow.batch ?? flowed.map(({ keys }) => keys);
      const item = closestTo(wanted, items);
      const { fingerprint, value } = flowed[flow.batch ? 0 : item];
      const { type } = nodes.at(-1)?.type.outputs.get(outlet.port) as Port;
      try {
        return { items, item, shown: await this.#show(fingerprint, (await value()) as Value, type, outlet, own) };
      } catch (error) {
        // The other items can still be chosen.
        if (!(error instanceof ScopeflowError) || items.length === 1) throw error;
        return { items, item, shown: { type: 'none', reason: error.message } };
      }
    });
  }

  /** A copy of a tile's samples, or nothing if the image must be opened again. */
  tile(id: string, tile: Tile, signal: AbortSignal): Promise<Uint8Array | undefined> {
    return this.#request(signal, async (own) => {
      const { value, stored } = this.#recall(id) ?? {};
      if (!value) return undefined;
      using block = await readTile(value as Image, stored as Image, tile, new Work(this.#means.resources, own));
      return block.bytes.slice();
    });
  }

  /** A table that was opened, with its rows' order by a column; or nothing if it must be opened again. */
  table(
    id: string,
    sorting: { column: string; isDescending: boolean } | undefined,
    signal: AbortSignal,
  ): Promise<{ table: Table; order?: Int32Array } | undefined> {
    return this.#request(signal, async (own) => {
      const table = this.#recall(id)?.value as Table | undefined;
      if (!table || !sorting) return table && { table };
      const sort = (): Int32Array =>
        sortedRows([columnOf(table, sorting.column)], rowCount(table), sorting.isDescending);
      return { table, order: await this.#means.values.get(id + JSON.stringify(sorting), own, sort) };
    });
  }

  /** Stops all work, and starts none until `until` settles. Requests wait. Resolves when the threads are free. */
  async holdUntil(until: Promise<unknown>): Promise<void> {
    const rested = this.#rest();
    void this.#hold([until, rested]);
    await rested;
  }

  /** Before a run: gives up the pixels that are kept, if they take much of its memory. */
  async makeRoom(): Promise<void> {
    if (heapInUse() > this.#share) await this.forget();
  }

  /** After a run, which may have written what a source lists. */
  relist(): void {
    this.#means.listings.clear();
  }

  /** Frees everything but the last results of devices. */
  async forget(): Promise<void> {
    const cleared = this.#rest().then(() => {
      this.#forgetValues();
      this.#pieces.clear();
      this.#means.resources.cache.clear();
    });
    await Promise.all([cleared, this.#hold([cleared])]);
  }

  async close(): Promise<void> {
    await this.forget();
    await this.#means.resources.facilities.close();
  }

  #hold(until: readonly Promise<unknown>[]): Promise<void> {
    const hold: Promise<void> = Promise.allSettled(until).then(() => void this.#holds.delete(hold));
    this.#holds.add(hold);
    return hold;
  }

  async #rest(): Promise<void> {
    const requests = [...this.#requests];
    for (const [controller] of requests) controller.abort();
    await Promise.allSettled([this.#tasks.abortAll(), ...requests.map(([, done]) => done)]);
    await this.#tasks.abortAll();
  }

  #forgetValues(): void {
    this.#means.values.clear();
    this.#shown.clear();
  }

  #recall(id: string): { value: Value; stored?: Value } | undefined {
    const shown = this.#shown.get(id);
    if (shown && this.#shown.delete(id)) this.#shown.set(id, shown);
    return shown;
  }

  async #show(id: string, value: Value, type: Port['type'], { node }: Outlet, signal: AbortSignal): Promise<Shown> {
    const { resources, values } = this.#means;
    if (type === 'number') return { type, value: value as number };
    if (type === 'figure') {
      const draw = (own: AbortSignal): Promise<string> =>
        (value as Figure).draw(new Work(resources, own, { id: node, depth: Infinity })).catch((error) => {
          throw blame(error, node);
        });
      return { type, svg: await values.get(`${id}.svg`, signal, draw) };
    }
    this.#shown.delete(id);
    this.#shown.set(id, { value, stored: values.peek(id) });
    if (this.#shown.size > MOST_SHOWN) this.#shown.delete([...this.#shown.keys()][0]);
    return isImageType(type)
      ? { type: 'image', id, image: value as Image }
      : { type: 'table', id, table: value as Table };
  }

  /** Starts again what was aborted for another's sake: for a hold, or because it shared work with a cancelled request. */
  async #request<T>(signal: AbortSignal, task: (signal: AbortSignal) => Promise<T>): Promise<T> {
    for (let tries = 0; ;) {
      while (this.#holds.size > 0) await unlessAborted(Promise.all(this.#holds), signal);
      signal.throwIfAborted();
      const controller = new AbortController();
      const abort = (): void => controller.abort();
      setMaxListeners(0, controller.signal);
      signal.addEventListener('abort', abort);
      try {
        const done = task(controller.signal);
        this.#requests.set(controller, done);
        return await done;
      } catch (error) {
        if (signal.aborted || !isAbort(error) || tries === MOST_TRIES) throw error;
        // A node may have kept the failure, so at the second it is run anew.
        if (!controller.signal.aborted && ++tries > 1) this.#forgetValues();
      } finally {
        signal.removeEventListener('abort', abort);
        this.#requests.delete(controller);
      }
    }
  }
}
