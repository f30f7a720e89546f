import { type Box, layOut, type Point } from '../../../engine/graph/layout.js';
import { annotationsOf, moveNodes, type Rect, setAnnotation, setReroutes } from './layout.js';
import type { GraphModel } from './model.js';
import { FIRST_PORT, shapesOf } from './shape.js';

const GAP = 48;
const FRAME = { margin: 20, head: 32 };

export function boundsOf(rects: readonly Rect[]): Rect {
  if (rects.length === 0) return [0, 0, 0, 0];
  const [left, top] = [0, 1].map((axis) => Math.min(...rects.map((rect) => rect[axis])));
  const [right, bottom] = [0, 1].map((axis) => Math.max(...rects.map((rect) => rect[axis] + rect[axis + 2])));
  return [left, top, right - left, bottom - top];
}

export const contains = (outer: Rect, inner: Rect): boolean =>
  [0, 1].every((axis) => outer[axis] <= inner[axis] && inner[axis] + inner[axis + 2] <= outer[axis] + outer[axis + 2]);

export const overlaps = (a: Rect, b: Rect): boolean =>
  [0, 1].every((axis) => a[axis] < b[axis] + b[axis + 2] && b[axis] < a[axis] + a[axis + 2]);

export function rectsOf(
  graph: GraphModel,
  positions: ReadonlyMap<string, Point>,
  ids: Iterable<string> = positions.keys(),
): Rect[] {
  const shapes = shapesOf(graph);
  return [...ids].flatMap((id): Rect[] => {
    const [position, shape] = [positions.get(id), shapes.get(id)];
    return position && shape ? [[...position, shape.width, shape.height]] : [];
  });
}

/** A frame that holds all of these. */
export function frameAround(rects: readonly Rect[]): Rect {
  const [x, y, width, height] = boundsOf(rects);
  const { margin, head } = FRAME;
  return [x - margin, y - margin - head, width + 2 * margin, height + 2 * margin + head];
}

/** The layout lines boxes up by their middles. Each box is centred on its first port, so that chains run straight. */
function laidOut(graph: GraphModel, ids: ReadonlySet<string>, [left, top]: Point): Map<string, Point> {
  const shapes = [...shapesOf(graph)].filter(([id]) => ids.has(id));
  const boxes = new Map(
    shapes.map(([id, { width, height }]) => [
      id,
      { width, height: Math.max(2 * FIRST_PORT, 2 * (height - FIRST_PORT)) },
    ]),
  );
  const links = graph.wires.map(({ from, to }) => [from.node, to.node] as const);
  const corners = [...layOut(boxes, links)].map(([id, [x, y]]) => ({
    id,
    x,
    y: y + (boxes.get(id) as Box).height / 2,
  }));
  const highest = Math.min(...corners.map(({ y }) => y));
  return new Map(corners.map(({ id, x, y }) => [id, [x + left, y - highest + top]]));
}

/** Places for the nodes that have none, below those that have. */
export function placeNodes(graph: GraphModel, known: ReadonlyMap<string, Point>): Map<string, Point> {
  const ids = new Set([...graph.nodes.keys()].filter((id) => !known.has(id)));
  if (ids.size === 0) return new Map();
  const [x, y, , height] = boundsOf(rectsOf(graph, known));
  return laidOut(graph, ids, [x, known.size > 0 ? y + height + GAP : 0]);
}

/** Lays nodes out anew where they are. Their wires are straightened, and frames follow the nodes that they hold. */
export function arrangeNodes(
  graph: GraphModel,
  positions: ReadonlyMap<string, Point>,
  ids: ReadonlySet<string>,
): GraphModel {
  const [x, y] = boundsOf(rectsOf(graph, positions, ids));
  const moved = new Map([...positions, ...laidOut(graph, ids, [x, y])]);
  let result = moveNodes(graph, moved);
  for (const wire of graph.wires) if (ids.has(wire.to.node)) result = setReroutes(result, wire, []);
  for (const frame of annotationsOf(graph).filter(({ kind }) => kind === 'frames')) {
    const held = [...positions.keys()].filter((id) => contains(frame.box, rectsOf(graph, positions, [id])[0]));
    if (held.some((id) => ids.has(id)))
      result = setAnnotation(result, { ...frame, box: frameAround(rectsOf(graph, moved, held)) });
  }
  return result;
}
