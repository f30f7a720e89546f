import type { Point } from '../../../engine/graph/layout.js';
import type { Wire } from '../document/model.js';
import { Refusal } from '../document/refusal.js';
import { connect, disconnect, inletFor, mismatchOf, outletFor, reachOf } from '../document/wires.js';
import type { OpenGraph } from '../state/open-graph.js';
import type { Drag } from './drags.js';
import { hitAt } from './hits.js';
import type { Socket } from './node-view.js';
import type { LooseWire } from './scene.js';
import type { Surface } from './surface.js';

/** The wire between the end that is held and another. */
export function wireBetween(fixed: Socket, other: Wire['from']): Wire {
  const [held, free] = [fixed, other].map(({ node, port }) => ({ node, port }));
  return fixed.isInput ? { from: free, to: held } : { from: held, to: free };
}

/** Draws a wire from a socket; from an input that has one, picks that up. */
export function dragWire(surface: Surface, open: OpenGraph, socket: Socket, onGround: (wire: LooseWire) => void): Drag {
  const { scene } = surface;
  const lifted = socket.isInput ? scene.wires.findLast(({ to }) => to === socket) : undefined;
  const fixed = lifted?.from ?? socket;
  const graph = lifted ? disconnect(open.graph, lifted.wire) : open.graph;
  const barred = reachOf(graph, [fixed.node], fixed.isInput ? 'down' : 'up');
  const fitting = [...scene.nodes.values()]
    .flatMap(({ sockets }) => sockets)
    .filter(
      (other) =>
        other.isInput !== fixed.isInput && !barred.has(other.node) && !mismatchOf(graph, wireBetween(fixed, other)),
    );
  const loose: LooseWire = (scene.looseWire = { fixed, lifted, fitting: new Set(fitting), end: scene.placeOf(socket) });

  /** A socket; for a point elsewhere on a node, the one that suits best, or else its main one. */
  function targetAt(point: Point): Socket | 'none fits' | undefined {
    const hit = hitAt(surface, point);
    if (hit.kind !== 'socket' && hit.kind !== 'node') return undefined;
    if (hit.kind === 'socket' && hit.socket.isInput !== fixed.isInput) return hit.socket;
    const best = (fixed.isInput ? outletFor : inletFor)(graph, hit.node.model.id, fixed);
    return (best && hit.node.socket(best.port, !fixed.isInput)) ?? 'none fits';
  }

  return {
    move(point) {
      const target = targetAt(point);
      loose.end = typeof target === 'object' && loose.fitting.has(target) ? scene.placeOf(target) : point;
    },
    end(point) {
      const target = targetAt(point);
      const hit = hitAt(surface, point);
      if (target === socket || ('node' in hit && hit.node.model.id === fixed.node)) return;
      if (target === 'none fits')
        throw new Refusal(
          `that node has no ${fixed.isInput ? 'output' : 'input'} for the type ${fixed.type}; choose another`,
        );
      if (target) open.edit(connect(graph, wireBetween(fixed, target)));
      else if (lifted) open.edit(graph);
      else onGround(loose);
    },
  };
}
