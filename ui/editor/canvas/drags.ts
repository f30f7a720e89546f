/** The gestures of a held pointer. Each changes only the scene while it lasts, and the document once, at its end. */
import type { Point } from '../../../engine/graph/layout.js';
import { moveNodes, type Rect, setAnnotation, setReroutes } from '../document/layout.js';
import { boundsOf, contains, overlaps } from '../document/placement.js';
import { canSplice, splice } from '../document/wires.js';
import { annotationKey, type OpenGraph } from '../state/open-graph.js';
import { wiresThrough } from './hits.js';
import type { AnnotationView, WireView } from './scene.js';
import type { Surface } from './surface.js';

export interface Drag {
  move(point: Point, event: PointerEvent): void;
  end?(point: Point): void;
}

const LEAST_BOX: Point = [80, 40];

const shifted = ([x, y]: readonly number[], [dx, dy]: Point): Point => [x + dx, y + dy];
const between = (from: Point, to: Point): Point => [to[0] - from[0], to[1] - from[1]];

export const pan = (surface: Surface, start: Point): Drag => ({ move: (_, event) => surface.hold(start, event) });

export function selectBox({ scene }: Surface, open: OpenGraph, start: Point, isAdding: boolean): Drag {
  const before = isAdding ? [...open.selection] : [];
  return {
    move(point) {
      const box = (scene.box = boundsOf([start, point].map((corner): Rect => [...corner, 0, 0])));
      const nodes = [...scene.nodes].filter(([, { rect }]) => overlaps(rect, box)).map(([id]) => id);
      const annotations = scene.annotations.filter((each) => contains(box, each.box)).map(annotationKey);
      scene.selection = new Set([...before, ...nodes, ...annotations]);
    },
    end: () => open.select(scene.selection),
  };
}

/** Moves what is selected, and what selected frames hold. A node without wires can be dropped onto a wire. */
export function moveSelection(surface: Surface, open: OpenGraph, start: Point): Drag {
  const { scene } = surface;
  const frames = open.selectedAnnotations.filter(({ kind }) => kind === 'frames');
  const moves = (key: string, rect: Rect): boolean =>
    open.selection.has(key) || frames.some(({ box }) => contains(box, rect));
  const nodes = new Map(
    [...scene.nodes].filter(([id, { rect }]) => moves(id, rect)).map(([id, view]) => [id, { view, from: view.rect }]),
  );
  const annotations = scene.annotations
    .filter((each) => moves(annotationKey(each), each.box))
    .map((view) => ({ view, from: view.box }));
  const wires = scene.wires
    .filter(({ from, to, via }) => via.length > 0 && nodes.has(from.node) && nodes.has(to.node))
    .map((view) => ({ view, from: view.via }));
  const [only] = nodes.size === 1 && annotations.length === 0 ? nodes.values() : [];
  return {
    move(point) {
      const shift = between(start, point);
      for (const { view, from } of nodes.values()) view.pos = shifted(from, shift);
      for (const { view, from } of annotations) view.box = [...shifted(from, shift), from[2], from[3]];
      for (const { view, from } of wires) view.via = from.map((via) => shifted(via, shift));
      const isFree = only && !only.view.sockets.some(({ isWired }) => isWired);
      const under = isFree ? wiresThrough(surface, only.view.rect) : [];
      scene.litWire = under.find(({ wire }) => canSplice(open.graph, only.view.model.id, wire.wire))?.wire;
    },
    end() {
      let graph = moveNodes(open.pinned, new Map([...nodes].map(([id, { view }]) => [id, [view.pos[0], view.pos[1]]])));
      for (const { view } of annotations) graph = setAnnotation(graph, view);
      for (const { view } of wires) graph = setReroutes(graph, view.wire, view.via);
      open.edit(scene.litWire ? splice(graph, only.view.model.id, scene.litWire.wire) : graph);
    },
  };
}

export function resize(open: OpenGraph, annotation: AnnotationView, start: Point): Drag {
  const [x, y, ...size] = annotation.box;
  return {
    move(point) {
      const [width, height] = shifted(size, between(start, point));
      annotation.box = [x, y, Math.max(width, LEAST_BOX[0]), Math.max(height, LEAST_BOX[1])];
    },
    end: () => open.edit(setAnnotation(open.pinned, annotation)),
  };
}

export function moveReroute(open: OpenGraph, view: WireView, index: number): Drag {
  return {
    move: (point) => void (view.via = view.via.with(index, point)),
    end: () => open.edit(setReroutes(open.pinned, view.wire, view.via)),
  };
}
