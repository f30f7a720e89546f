import type { Frame } from './chart.js';
import { stroked, to } from './svg.js';

const RING = 4;

/** A ring around each point of a picture. */
export function rings(points: readonly { y: number; x: number }[], colour: string, frame: Frame): string {
  const circle = `a${RING} ${RING} 0 1 0 ${2 * RING} 0a${RING} ${RING} 0 1 0 ${-2 * RING} 0`;
  const path = points.map(({ y, x }) => to('M', frame.x(x) - RING, frame.y(y)) + circle).join('');
  return path && stroked(path, colour);
}
