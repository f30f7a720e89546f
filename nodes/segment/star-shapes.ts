import type { Extent } from '../../engine/math/extent.js';
import type { Triple } from '../../engine/math/spread.js';
import type { Cone, Rays } from './star-rays.js';

/** The pixels of a star. */
export interface Shape {
  /** Row, start and end of each run, in raster order. */
  readonly runs: readonly number[];
  readonly size: number;
  /** The box around it, both ends included. */
  readonly low: Triple;
  readonly high: Triple;
}

/** So that a pixel centre on an edge counts as inside, whatever the rounding. */
const SLACK = 1e-9;
const LEAST_DISTANCE = 0.001;

/** Turns stars into pixels, cone by cone: a row crosses a cone in one stretch. Coordinates are from the star's centre. */
export class Stencil {
  readonly #lengths: Float64Array;
  /** For each face of the present cone, the a, b, c, d of a·z + b·y + c·x + d ≥ 0. */
  readonly #faces = new Float64Array(16);
  readonly #low = [0, 0, 0];
  readonly #high = [0, 0, 0];
  /** The box around the star. For each pixel, how far the longest stretch that starts there goes. */
  #ends = new Int32Array();

  constructor(
    private readonly rays: Rays,
    private readonly extent: Extent,
  ) {
    this.#lengths = new Float64Array(rays.directions.length);
  }

  shapeOf(centre: Triple, distances: ArrayLike<number>): Shape {
    const { directions, cones } = this.rays;
    const [low, high, lengths] = [this.#low, this.#high, this.#lengths];
    for (let ray = 0; ray < lengths.length; ray++) lengths[ray] = Math.max(distances[ray], LEAST_DISTANCE);
    [this.extent.depth, this.extent.height, this.extent.width].forEach((length, axis) => {
      let least = 0;
      let most = 0;
      for (let ray = 0; ray < lengths.length; ray++) {
        least = Math.min(least, lengths[ray] * directions[ray][axis]);
        most = Math.max(most, lengths[ray] * directions[ray][axis]);
      }
      low[axis] = Math.max(Math.ceil(least - SLACK), -centre[axis]) | 0;
      high[axis] = Math.min(Math.floor(most + SLACK), length - 1 - centre[axis]) | 0;
    });
    const box = (high[0] - low[0] + 1) * (high[1] - low[1] + 1) * (high[2] - low[2] + 1);
    if (box > this.#ends.length) this.#ends = new Int32Array(box);
    for (const cone of cones) this.#mark(cone, this.#findFaces(cone));
    return this.#collect(centre);
  }

  /** Returns the number of entries. */
  #findFaces({ rays, duals }: Cone): number {
    const faces = this.#faces;
    const outer = 4 * rays.length;
    for (let axis = 0; axis < 3; axis++) {
      faces[outer + axis] = 0;
      for (let k = 0; k < rays.length; k++) {
        faces[4 * k + axis] = duals[k][axis];
        faces[4 * k + 3] = SLACK;
        faces[outer + axis] -= duals[k][axis] / this.#lengths[rays[k]];
      }
    }
    faces[outer + 3] = 1 + SLACK;
    return outer + 4;
  }

  /** How far a cone's corners reach along an axis, towards `side` (1 or -1), in whole pixels. */
  #reach({ rays }: Cone, axis: number, side: number): number {
    let most = 0;
    for (const ray of rays) most = Math.max(most, side * this.#lengths[ray] * this.rays.directions[ray][axis]);
    return Math.floor(most + SLACK);
  }

  #mark(cone: Cone, entries: number): void {
    const faces = this.#faces;
    const ends = this.#ends;
    const low = this.#low;
    const high = this.#high;
    const top = Math.max(-this.#reach(cone, 1, -1), low[1]) | 0;
    const bottom = Math.min(this.#reach(cone, 1, 1), high[1]) | 0;
    const last = Math.min(this.#reach(cone, 0, 1), high[0]) | 0;
    for (let z = Math.max(-this.#reach(cone, 0, -1), low[0]) | 0; z <= last; z++) {
      for (let y = top; y <= bottom; y++) {
        let from = low[2];
        let to = high[2];
        for (let face = 0; face < entries && from <= to; face += 4) {
          const rest = faces[face] * z + faces[face + 1] * y + faces[face + 3];
          const slope = faces[face + 2];
          if (slope > 0) from = Math.max(from, Math.ceil(-rest / slope));
          else if (slope < 0) to = Math.min(to, Math.floor(-rest / slope));
          else if (rest < 0) to = from - 1;
        }
        if (from > to) continue;
        const at = (((z - low[0]) * (high[1] - low[1] + 1) + y - low[1]) * (high[2] - low[2] + 1) + from - low[2]) | 0;
        ends[at] = Math.max(ends[at], to - low[2] + 1);
      }
    }
  }

  /** Joins the stretches into runs, and clears the box. */
  #collect(centre: Triple): Shape {
    const ends = this.#ends;
    const placed = (corner: number[]): Triple => [corner[0] + centre[0], corner[1] + centre[1], corner[2] + centre[2]];
    const [low, high] = [placed(this.#low), placed(this.#high)];
    const runs: number[] = [];
    let size = 0;
    for (let z = low[0], at = 0; z <= high[0]; z++) {
      for (let y = low[1]; y <= high[1]; y++) {
        for (let x = low[2], end = -1; x <= high[2]; x++, at++) {
          if (ends[at] === 0) continue;
          if (x > end) runs.push(z * this.extent.height + y, x, (end = x));
          const further = Math.max(end, low[2] + ends[at]);
          size += further - end;
          runs[runs.length - 1] = end = further;
          ends[at] = 0;
        }
      }
    }
    return { runs, size, low, high };
  }
}

/** The number of pixels that two shapes share. */
export function overlapOf({ runs: a }: Shape, { runs: b }: Shape): number {
  let shared = 0;
  for (let i = 0, k = 0; i < a.length && k < b.length;) {
    if (a[i] === b[k]) shared += Math.max(Math.min(a[i + 2], b[k + 2]) - Math.max(a[i + 1], b[k + 1]), 0);
    if (a[i] === b[k] ? a[i + 2] < b[k + 2] : a[i] < b[k]) i += 3;
    else k += 3;
  }
  return shared;
}
