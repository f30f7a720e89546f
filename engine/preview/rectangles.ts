export interface Rectangle {
  readonly y: number;
  readonly x: number;
  readonly height: number;
  readonly width: number;
}

export const overlap = (a: Rectangle, b: Rectangle): boolean =>
  a.y < b.y + b.height && b.y < a.y + a.height && a.x < b.x + b.width && b.x < a.x + a.width;

const between = (y: number, x: number, bottom: number, right: number): Rectangle => ({
  y,
  x,
  height: bottom - y,
  width: right - x,
});

/** What is left of `whole` without `part`, as at most four rectangles. */
export function without(whole: Rectangle, part: Rectangle): Rectangle[] {
  if (!overlap(whole, part)) return [whole];
  const [bottom, right] = [whole.y + whole.height, whole.x + whole.width];
  const [from, to] = [Math.max(whole.y, part.y), Math.min(bottom, part.y + part.height)];
  return [
    between(whole.y, whole.x, from, right),
    between(to, whole.x, bottom, right),
    between(from, whole.x, to, part.x),
    between(from, part.x + part.width, to, right),
  ].filter(({ height, width }) => height > 0 && width > 0);
}

/** The smallest rectangle that holds them all. */
export const around = (parts: readonly Rectangle[]): Rectangle =>
  parts.reduce((a, b) =>
    between(
      Math.min(a.y, b.y),
      Math.min(a.x, b.x),
      Math.max(a.y + a.height, b.y + b.height),
      Math.max(a.x + a.width, b.x + b.width),
    ),
  );
