import type { Frame } from './chart.js';
import { rounded, stroked, to } from './svg.js';

const LEAST_RADIUS = 4;

/** A ring around each point of a picture, that clears it by `reach` of the image's pixels. */
export function rings(points: readonly { y: number; x: number }[], colour: string, frame: Frame, reach = 0): string {
  const r = rounded(Math.max(LEAST_RADIUS, frame.x(reach) - frame.x(0)));
  const circle = `a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
  const path = points.map(({ y, x }) => to('M', frame.x(x) - r, frame.y(y)) + circle).join('');
  return path && stroked(path, colour);
}
