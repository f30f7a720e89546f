import type { JSX } from 'preact';
import type { Point } from '../../../engine/graph/layout.js';
import { boundsOf, rectsOf } from '../document/placement.js';
import { NODE } from '../document/shape.js';
import type { OpenGraph } from '../state/open-graph.js';

const MARGIN = 60;

/** A graph's nodes and wires in small, without words. */
export function Sketch({ open: { graph, positions } }: { open: OpenGraph }): JSX.Element {
  const [left, top, width, height] = boundsOf(rectsOf(graph, positions));
  const middleOf = (id: string, side: number): Point => {
    const [[x, y, across, down]] = rectsOf(graph, positions, [id]);
    return [x + side * across, y + down / 2];
  };
  return (
    <svg
      class="sketch"
      viewBox={[left - MARGIN, top - MARGIN, width + 2 * MARGIN, height + 2 * MARGIN].join(' ')}
      aria-hidden="true"
    >
      {graph.wires.map(({ from, to }, index) => {
        const [[x1, y1], [x2, y2]] = [middleOf(from.node, 1), middleOf(to.node, 0)];
        const d = `M${x1} ${y1}C${(x1 + x2) / 2} ${y1} ${(x1 + x2) / 2} ${y2} ${x2} ${y2}`;
        return <path key={index} d={d} data-port={graph.outputPort(from)?.type} />;
      })}
      {[...positions.keys()].map((id) => {
        const [[x, y, across, down]] = rectsOf(graph, positions, [id]);
        return (
          <rect
            key={id}
            x={x}
            y={y}
            width={across}
            height={down}
            rx={NODE.head / 2}
            data-port={graph.outputPort(graph.outletOf(id))?.type}
          />
        );
      })}
    </svg>
  );
}
