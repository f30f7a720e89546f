import type { Rectangle } from '../../engine/pixels/block-grid.js';

/** A position or a shift, in pixels. */
export interface Offset {
  readonly y: number;
  readonly x: number;
}

export type Size = Pick<Rectangle, 'height' | 'width'>;

/** Two tiles by their indices, the earlier first. */
export interface Pair {
  readonly first: number;
  readonly second: number;
}

const LEAST_OVERLAP = 8;

export const plus = (a: Offset, b: Offset): Offset => ({ y: a.y + b.y, x: a.x + b.x });
export const minus = (a: Offset, b: Offset): Offset => ({ y: a.y - b.y, x: a.x - b.x });
export const areaOf = ({ height, width }: Size): number => height * width;

/** What two rectangles share. If that is nothing, its height or width is not positive. */
export function shared(a: Rectangle, b: Rectangle): Rectangle {
  const [y, x] = [Math.max(a.y, b.y), Math.max(a.x, b.x)];
  return {
    y,
    x,
    height: Math.min(a.y + a.height, b.y + b.height) - y,
    width: Math.min(a.x + a.width, b.x + b.width) - x,
  };
}

export const isEmpty = ({ height, width }: Size): boolean => height <= 0 || width <= 0;

export function boundsOf(rectangles: readonly Rectangle[]): Rectangle {
  return rectangles.reduce((a, b) => {
    const [y, x] = [Math.min(a.y, b.y), Math.min(a.x, b.x)];
    return {
      y,
      x,
      height: Math.max(a.y + a.height, b.y + b.height) - y,
      width: Math.max(a.x + a.width, b.x + b.width) - x,
    };
  });
}

/** The part of a tile that lies within `margin` of another at `offset` from it, in its own pixels. */
export function overlapWith(size: Size, { y, x }: Offset, margin = 0): Rectangle {
  const other = { y: y - margin, x: x - margin, height: size.height + 2 * margin, width: size.width + 2 * margin };
  return shared({ y: 0, x: 0, ...size }, other);
}

/** The tiles that overlap enough to be compared. They come along the mosaic's longer edge, so a tile's pairs lie close. */
export function neighboursOf(origins: readonly Offset[], size: Size): Pair[] {
  const bounds = boundsOf(origins.map((origin) => ({ ...origin, ...size })));
  const isWide = bounds.width / size.width > bounds.height / size.height;
  const [axis, length] = isWide ? (['x', size.width] as const) : (['y', size.height] as const);
  const order = [...origins.keys()].sort((i, j) => origins[i][axis] - origins[j][axis]);
  const pairs: Pair[] = [];
  for (const [rank, i] of order.entries()) {
    for (let next = rank + 1; next < order.length && origins[order[next]][axis] - origins[i][axis] < length; next++) {
      const j = order[next];
      const { height, width } = overlapWith(size, minus(origins[j], origins[i]));
      if (Math.min(height, width) >= LEAST_OVERLAP && (2 * height >= size.height || 2 * width >= size.width))
        pairs.push({ first: Math.min(i, j), second: Math.max(i, j) });
    }
  }
  return pairs;
}
