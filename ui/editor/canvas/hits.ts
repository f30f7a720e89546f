/** What lies at a point of the canvas. */
import type { Point } from '../../../engine/graph/layout.js';
import type { Rect } from '../document/layout.js';
import { boundsOf, contains, overlaps } from '../document/placement.js';
import type { NodeView, Socket } from './node-view.js';
import { FRAME_HEAD } from './paint-scene.js';
import type { AnnotationView, WireView } from './scene.js';
import type { Surface } from './surface.js';

export type Hit =
  | { readonly kind: 'socket'; readonly node: NodeView; readonly socket: Socket }
  | { readonly kind: 'node'; readonly node: NodeView }
  /** `index` counts the wire's reroutes: the one that is hit, or those before the stretch that is. */
  | { readonly kind: 'reroute' | 'wire'; readonly wire: WireView; readonly index: number }
  | { readonly kind: 'annotation' | 'corner'; readonly annotation: AnnotationView }
  | { readonly kind: 'ground' };

const REACH = 9;

const around = ([x, y]: Point, reach: number): Rect => [x - reach, y - reach, 2 * reach, 2 * reach];
const distance = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** The wires that pass through a rectangle, the nearest to its middle first. */
export function wiresThrough({ scene, renderer }: Surface, rect: Rect): { wire: WireView; index: number }[] {
  const middle: Point = [rect[0] + rect[2] / 2, rect[1] + rect[3] / 2];
  const found = scene.wires.flatMap((wire) =>
    scene.courseOf(wire).flatMap((a, index, course) => {
      const b = course[index + 1] as Point | undefined;
      if (!b) return [];
      const length = distance(a, b);
      if (!overlaps(boundsOf([around(a, length / 4), around(b, length / 4)]), rect)) return [];
      const count = Math.min(Math.ceil(length / 4), 2000);
      const points = Array.from({ length: count }, (_, step) => renderer.computeConnectionPoint(a, b, step / count));
      const inside = points.filter((point) => contains(rect, around(point, 0)));
      return inside.length > 0
        ? [{ wire, index, gap: Math.min(...inside.map((point) => distance(point, middle))) }]
        : [];
    }),
  );
  return found.sort((a, b) => a.gap - b.gap);
}

export function hitAt(surface: Surface, point: Point): Hit {
  const { scene, scale } = surface;
  const node = scene.graph.getNodeOnPos<NodeView>(...point, undefined, REACH);
  if (node) {
    const sockets = scale < 0.3 && !scene.looseWire ? [] : node.sockets.filter((each) => scene.shows(each));
    const [socket] = sockets.toSorted((a, b) => distance(node.placeOf(a), point) - distance(node.placeOf(b), point));
    if (socket && distance(node.placeOf(socket), point) <= REACH + 2) return { kind: 'socket', node, socket };
    if (contains(node.rect, around(point, 0))) return { kind: 'node', node };
  }
  for (const wire of scene.wires) {
    const index = wire.via.findIndex((via) => distance(via, point) <= REACH);
    if (index >= 0) return { kind: 'reroute', wire, index };
  }
  const [passing] = wiresThrough(surface, around(point, Math.max(5, 4 / scale)));
  if (passing) return { kind: 'wire', wire: passing.wire, index: passing.index };
  for (const annotation of scene.annotations.toReversed()) {
    const [x, y, width, height] = annotation.box;
    if (distance([x + width - 5, y + height - 5], point) <= REACH + 3) return { kind: 'corner', annotation };
    if (contains([x, y, width, annotation.kind === 'frames' ? FRAME_HEAD : height], around(point, 0)))
      return { kind: 'annotation', annotation };
  }
  return { kind: 'ground' };
}
