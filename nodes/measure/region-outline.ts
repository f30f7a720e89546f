import { type Bounds, END, ROW, RUN, type Runs, START } from '../../engine/math/runs.js';

/** Crofton's perimeter of an object in a plane, from the sides and corners at which its pixels meet others. */
export function perimeterOf({ data }: Runs, own: Uint32Array, size: number): number {
  // The pairs of its own pixels that lie one above the other, or diagonally.
  let upright = 0;
  let diagonal = 0;
  for (let i = 0, first = 0; i < own.length; i++) {
    const above = data[own[i] * RUN + ROW] - 1;
    const start = data[own[i] * RUN + START];
    const end = data[own[i] * RUN + END];
    for (let k = first; data[own[k] * RUN + ROW] <= above; k++) {
      const from = data[own[k] * RUN + START];
      const to = data[own[k] * RUN + END];
      if (data[own[k] * RUN + ROW] < above || to < start) first = k + 1;
      else if (from > end) break;
      else {
        upright += Math.min(end, to) - Math.max(start, from);
        diagonal += Math.max(Math.min(end + 1, to) - Math.max(start + 1, from), 0);
        diagonal += Math.max(Math.min(end - 1, to) - Math.max(start - 1, from), 0);
      }
    }
  }
  const sides = 2 * own.length + 2 * (size - upright);
  const corners = 4 * size - 2 * diagonal;
  return (Math.PI / 8) * (sides + corners / Math.SQRT2);
}

/** One side of a convex hull, as the least x for each y. Coordinates are doubled, so that all are whole. */
class Flank {
  readonly #ys: number[] = [];
  readonly #xs: number[] = [];
  #count = 0;

  /** Takes in the midpoints of the three outer sides of a row's outermost pixel. */
  addPixel(y: number, x: number): void {
    this.#add(2 * y - 1, 2 * x);
    this.#add(2 * y, 2 * x - 1);
    this.#add(2 * y + 1, 2 * x);
  }

  /** The sum, over the rows, of the first column whose centre is on the flank or inside it. Starts a new flank. */
  close(): number {
    const ys = this.#ys;
    const xs = this.#xs;
    let sum = 0;
    for (let corner = 1, y = ys[0] + 1; corner < this.#count; corner++) {
      const rise = ys[corner] - ys[corner - 1];
      const run = xs[corner] - xs[corner - 1];
      for (; y <= ys[corner]; y += 2)
        sum += Math.ceil((xs[corner - 1] * rise + (y - ys[corner - 1]) * run) / (2 * rise));
    }
    this.#count = 0;
    return sum;
  }

  #add(y: number, x: number): void {
    const ys = this.#ys;
    const xs = this.#xs;
    let n = this.#count;
    if (n > 0 && ys[n - 1] === y) x = Math.min(x, xs[--n]);
    while (n > 1 && (xs[n - 1] - xs[n - 2]) * (y - ys[n - 2]) >= (x - xs[n - 2]) * (ys[n - 1] - ys[n - 2])) n--;
    ys[n] = y;
    xs[n] = x;
    this.#count = n + 1;
  }
}

const [left, right] = [new Flank(), new Flank()];

/** The pixel centres in or on the convex hull of the midpoints of the sides of an object's pixels, in a plane. */
export function convexAreaOf({ data }: Runs, own: Uint32Array, { yMin, yMax }: Bounds): number {
  for (let i = 0; i < own.length; i++) {
    const y = data[own[i] * RUN + ROW];
    left.addPixel(y, data[own[i] * RUN + START]);
    while (i + 1 < own.length && data[own[i + 1] * RUN + ROW] === y) i++;
    // Mirrored, the right flank is a left one.
    right.addPixel(y, 1 - data[own[i] * RUN + END]);
  }
  return yMax - yMin + 1 - left.close() - right.close();
}
