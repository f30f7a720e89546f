/** Also runs in the editor's page, so it imports nothing of Node's. */
import * as untyped from '@dagrejs/dagre';
import { orderOf } from './order.js';

export interface Box {
  readonly width: number;
  readonly height: number;
}

export type Point = [x: number, y: number];
export type Link = readonly [from: string, to: string];

export interface Arrangement {
  /** The top left corner of each box. */
  readonly corners: Map<string, Point>;
  /** The points that a link passes between its ends, to keep clear of other boxes. */
  bends(link: Link): Point[];
}

interface Layered {
  setGraph(options: object): void;
  setNode(name: string, box: Box): void;
  setEdge(from: string, to: string, label: object): void;
  node(name: string): { x: number; y: number };
  edge(from: string, to: string): { points: { x: number; y: number }[] } | undefined;
}

/** Dagre's own declarations leave the extensions off their imports, so they do not resolve here. */
const { Graph, layout } = untyped as unknown as { Graph: new () => Layered; layout: (graph: Layered) => void };

const GAP = { x: 64, y: 24 };
/** Dagre's time grows steeply with the boxes and with the columns that links cross, and it recurses. */
const MOST_UNTANGLED = 1500;

/** The column of each box: one past the last that leads to it. */
function columnsOf(ids: Iterable<string>, links: readonly Link[]): Map<string, number> {
  const needs = new Map([...ids].map((id) => [id, [] as string[]]));
  for (const [from, to] of links) needs.get(to)?.push(from);
  const columns = new Map<string, number>();
  for (const id of orderOf(needs).order) {
    const column = (needs.get(id) ?? []).reduce((most, other) => Math.max(most, (columns.get(other) ?? -1) + 1), 0);
    columns.set(id, column);
  }
  return columns;
}

function inColumns(boxes: ReadonlyMap<string, Box>, columns: ReadonlyMap<string, number>): Arrangement {
  const pitch = [...boxes.values()].reduce((most, { width }) => Math.max(most, width), 0) + GAP.x;
  const bottoms: number[] = [];
  const corners = new Map<string, Point>();
  for (const [id, { height }] of boxes) {
    const column = columns.get(id) as number;
    const top = bottoms[column] ?? 0;
    corners.set(id, [column * pitch, top]);
    bottoms[column] = top + height + GAP.y;
  }
  return { corners, bends: () => [] };
}

function untangled(boxes: ReadonlyMap<string, Box>, links: readonly Link[], gap: number): Arrangement {
  // Dagre keys plain objects by name, which an id such as `constructor` would upset.
  const names = new Map([...boxes.keys()].map((id, index) => [id, `n${index}`]));
  const nameOf = (id: string): string => names.get(id) as string;
  const graph = new Graph();
  graph.setGraph({ rankdir: 'LR', ranksep: gap, nodesep: GAP.y, edgesep: GAP.y / 2 });
  for (const [id, { width, height }] of boxes) graph.setNode(nameOf(id), { width, height });
  for (const [from, to] of links) graph.setEdge(nameOf(from), nameOf(to), {});
  layout(graph);
  const corners = [...boxes].map(([id, { width, height }]): [string, Point] => {
    const { x, y } = graph.node(nameOf(id));
    return [id, [Math.round(x - width / 2), Math.round(y - height / 2)]];
  });
  return {
    corners: new Map(corners),
    bends([from, to]) {
      const edge = graph.edge(nameOf(from), nameOf(to));
      const between = (edge?.points ?? []).slice(1, -1);
      // A link to the next column has one, where a label would go, and nothing to keep clear of.
      return between.length > 1 ? between.map(({ x, y }) => [x, y]) : [];
    },
  };
}

/** Places boxes so that links run left to right and seldom cross. A very large graph is only sorted into columns. */
export function arrange(boxes: ReadonlyMap<string, Box>, links: readonly Link[], gap = GAP.x): Arrangement {
  const known = links.filter(([from, to]) => from !== to && boxes.has(from) && boxes.has(to));
  const columns = columnsOf(boxes.keys(), known);
  const spans = known.map(([from, to]) => Math.abs((columns.get(to) as number) - (columns.get(from) as number)));
  const size = spans.reduce((sum, span) => sum + span, boxes.size);
  return size === 0 || size > MOST_UNTANGLED ? inColumns(boxes, columns) : untangled(boxes, known, gap);
}

/** The top left corner of each box: see `arrange`. Cycles, and links to no box, do no harm. */
export const layOut = (boxes: ReadonlyMap<string, Box>, links: readonly Link[]): Map<string, Point> =>
  arrange(boxes, links).corners;
