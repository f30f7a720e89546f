import { indices } from '../../engine/compute/concurrency.js';
import { findColumn, isNumeric, numbersOf, rowCount, type Table } from '../../engine/data/table.js';
import type { Previews, Shown } from '../../engine/preview/previews.js';
import type { Draft, NodeFacts } from '../protocol/graphs.js';
import type { Preview, PreviewValue } from '../protocol/previews.js';
import { soundPartOf } from './drafts.js';
import { imageFactsOf, NOT_YET_KNOWN, portFactsOf } from './facts.js';
import { imageBefore, overlaysNear } from './neighbours.js';
import { holdersOf, type NodeStates } from './node-states.js';
import type { EditorOptions, Page, Service } from './service.js';

const MOST_ROWS = 1000;

const nothing = (reason: string): Preview => ({ items: [], item: 0, overlays: [], value: { type: 'none', reason } });

function valueOf(shown: Shown): PreviewValue {
  if (shown.type === 'image') return { type: 'image', id: shown.id, image: imageFactsOf(shown.image.description) };
  if (shown.type !== 'table') return shown;
  const columns = shown.table.columns.map((column) => ({
    name: column.name,
    unit: column.unit,
    isNumeric: isNumeric(column),
  }));
  return { type: 'table', id: shown.id, columns, rows: rowCount(shown.table) };
}

/** As `figure.overlay` has it: where the table has the columns, the rows of the time point, within half a plane. */
function spotsOf(table: Table, plane: { t?: number; z?: number }): Uint8Array {
  const [xs, ys] = [numbersOf(table, 'x'), numbersOf(table, 'y')];
  const places = (['t', 'z'] as const).flatMap((axis) =>
    plane[axis] !== undefined && findColumn(table, axis) ? { shown: plane[axis], values: numbersOf(table, axis) } : [],
  );
  const spots = new Float32Array(2 * xs.length);
  let end = 0;
  for (let row = 0; row < xs.length; row++) {
    if (!places.every(({ shown, values }) => Math.abs(values[row] - shown) <= 0.5)) continue;
    spots[end++] = xs[row];
    spots[end++] = ys[row];
  }
  return new Uint8Array(spots.buffer, 0, 4 * end);
}

/** What the nodes of a draft give. */
export function previewService(options: EditorOptions, previews: Previews, states: NodeStates): Service {
  /** The nodes that each page shows as not yet known. */
  const unknown = new WeakMap<Page, Set<string>>();
  const describe = async (draft: Draft, signal: AbortSignal): Promise<Record<string, NodeFacts>> => {
    const part = await soundPartOf(draft, options);
    if ('reason' in part) return {};
    const { outputs, errors, changed } = await previews.describe(part.graph, signal);
    const runs = new Map(Object.entries(states.of(part.graph, changed)));
    const factsOf = (id: string): NodeFacts => {
      const own = [...(outputs.get(id) ?? [])];
      const { state, ms, backend, error } = runs.get(id) ?? { state: 'stale' };
      return {
        state,
        ms,
        backend,
        error: errors.find(({ node = '' }) => holdersOf(node).includes(id))?.message ?? error,
        items: own[0]?.[1].items,
        outputs: Object.fromEntries(own.map(([port, foreseen]) => [port, portFactsOf(foreseen)])),
      };
    };
    return Object.fromEntries([...runs.keys()].map((id) => [id, factsOf(id)]));
  };
  return {
    handlers: {
      async 'graph.describe'(draft, { page, signal }) {
        const nodes = await describe(draft, signal);
        const isOpen = (id: string): boolean =>
          Object.values(nodes[id].outputs).some(({ summary }) => summary === NOT_YET_KNOWN);
        unknown.set(page, new Set(Object.keys(nodes).filter(isOpen)));
        return { nodes };
      },
      async 'preview.open'({ draft, node, port, item: wanted = {} }, { page, signal }) {
        const part = await soundPartOf(draft, options);
        if ('reason' in part) return nothing(part.reason);
        const { graph, reasons } = part;
        const reason = reasons.get(node);
        if (reason !== undefined) return nothing(reason);
        const { items, item, shown } = await previews.open(graph, { node, port }, wanted, signal);
        if (shown.type !== 'none' && unknown.get(page)?.delete(node)) page.tell('preview.learnt', { node });
        const beside = { before: imageBefore(graph, node), overlays: overlaysNear(graph, node) };
        return { items, item, value: valueOf(shown), ...beside };
      },
      'preview.tile': async ({ id, ...tile }, { signal }) => (await previews.tile(id, tile, signal)) ?? null,
      async 'preview.rows'({ id, start, count, sorting }, { signal }) {
        const { table, order } = (await previews.table(id, sorting, signal)) ?? {};
        if (!table) return null;
        const rows = indices(Math.min(count, MOST_ROWS, rowCount(table) - start)).map((index) => start + index);
        return rows.map((row) => table.columns.map(({ values }) => values[order?.[row] ?? row]));
      },
      async 'preview.spots'({ id, ...plane }, { signal }) {
        const { table } = (await previews.table(id, undefined, signal)) ?? {};
        return table ? spotsOf(table, plane) : null;
      },
      'preview.progress'() {
        const { pass } = previews;
        return pass && pass.bytes > 0 ? { node: pass.node, progress: pass.done / pass.bytes } : null;
      },
    },
    onLastLeft: () => previews.forget(),
    close: () => previews.close(),
  };
}
