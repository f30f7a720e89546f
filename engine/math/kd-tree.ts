import { selectRank } from './order-statistics.js';

/** Up to this many points are compared one by one. */
const LEAF = 12;
/** Pruning by squares must not lose a point whose distance, once rounded, is exactly the radius. */
const SLACK = 1 + 1e-12;

type Visit = (index: number, distance: number, squared: number) => void;

/**
 * Finds the neighbours of a place among fixed points, in any number of dimensions, by Euclidean distance. Unlike cell
 * lists it needs no radius in advance and is not slowed by clusters. (kdbush and flatbush know only two dimensions.)
 */
export class KdTree {
  readonly #dimensions: number;
  /** The points in the tree's order. A node is a stretch of them, split at its middle. */
  readonly #indices: Int32Array;
  readonly #points: Float64Array;
  /** At the middle of each node, the axis that it is split along and where. */
  readonly #axes: Uint8Array;
  readonly #splits: Float64Array;

  /** `columns` has the coordinates along each axis. Of `rows`, by default all, those that are not finite are left out. */
  constructor(columns: readonly ArrayLike<number>[], rows?: ArrayLike<number>) {
    const all = rows ? Int32Array.from(rows) : new Int32Array(columns[0].length).map((_, row) => row);
    const indices = (this.#indices = all.filter((row) => columns.every((column) => Number.isFinite(column[row]))));
    const dimensions = (this.#dimensions = columns.length);
    this.#points = new Float64Array(indices.length * dimensions);
    for (let i = 0; i < indices.length; i++)
      for (let axis = 0; axis < dimensions; axis++) this.#points[i * dimensions + axis] = columns[axis][indices[i]];
    this.#axes = new Uint8Array(indices.length);
    this.#splits = new Float64Array(indices.length);
    this.#split(0, indices.length, new Float64Array(indices.length));
  }

  /** Visits each point no farther than `radius` from a place, in no particular order. */
  within(place: ArrayLike<number>, radius: number, visit: Visit): void {
    this.#search(0, this.#indices.length, 0, place, radius, visit);
  }

  /** Visits each pair of points no farther apart than `radius` once, the lower index first. */
  pairsWithin(radius: number, visit: (a: number, b: number, distance: number, squared: number) => void): void {
    const place = new Float64Array(this.#dimensions);
    let own = 0;
    const meet: Visit = (other, distance, squared) =>
      visit(Math.min(own, other), Math.max(own, other), distance, squared);
    for (let i = 0; i < this.#indices.length; i++) {
      own = this.#indices[i];
      for (let axis = 0; axis < place.length; axis++) place[axis] = this.#points[i * place.length + axis];
      this.#search(0, this.#indices.length, i + 1, place, radius, meet);
    }
  }

  /** A point closest to a place, other than `except`. Without any, the index is −1 and the distance NaN. */
  nearest(place: ArrayLike<number>, except = -1): { index: number; distance: number } {
    const best = { index: -1, distance: Infinity };
    this.#approach(0, this.#indices.length, place, except, best);
    best.distance = best.index < 0 ? NaN : Math.sqrt(best.distance);
    return best;
  }

  #squaredTo(i: number, place: ArrayLike<number>): number {
    let squared = 0;
    for (let axis = 0, at = i * this.#dimensions; axis < this.#dimensions; axis++, at++) {
      const gap = this.#points[at] - place[axis];
      squared += gap * gap;
    }
    return squared;
  }

  /** Points before `from` in the tree's order are passed over. */
  #search(start: number, end: number, from: number, place: ArrayLike<number>, radius: number, visit: Visit): void {
    if (end <= from) return;
    if (end - start > LEAF) {
      const middle = (start + end) >>> 1;
      const beyond = place[this.#axes[middle]] - this.#splits[middle];
      if (beyond <= radius) this.#search(start, middle, from, place, radius, visit);
      if (-beyond <= radius) this.#search(middle, end, from, place, radius, visit);
      return;
    }
    for (let i = Math.max(start, from); i < end; i++) {
      const squared = this.#squaredTo(i, place);
      if (squared > radius * radius * SLACK) continue;
      const distance = Math.sqrt(squared);
      if (distance <= radius) visit(this.#indices[i], distance, squared);
    }
  }

  /** Here `best.distance` is squared. */
  #approach(
    start: number,
    end: number,
    place: ArrayLike<number>,
    except: number,
    best: { index: number; distance: number },
  ): void {
    if (end - start > LEAF) {
      const middle = (start + end) >>> 1;
      const beyond = place[this.#axes[middle]] - this.#splits[middle];
      const isLow = beyond < 0;
      this.#approach(isLow ? start : middle, isLow ? middle : end, place, except, best);
      if (beyond * beyond < best.distance)
        this.#approach(isLow ? middle : start, isLow ? end : middle, place, except, best);
      return;
    }
    for (let i = start; i < end; i++) {
      const squared = this.#squaredTo(i, place);
      if (!(squared < best.distance) || this.#indices[i] === except) continue;
      best.index = this.#indices[i];
      best.distance = squared;
    }
  }

  #widestAxis(start: number, end: number): number {
    let [widest, most] = [0, -1];
    for (let axis = 0; axis < this.#dimensions; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = start; i < end; i++) {
        const value = this.#points[i * this.#dimensions + axis];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      if (high - low > most) [widest, most] = [axis, high - low];
    }
    return widest;
  }

  #swap(i: number, j: number): void {
    const index = this.#indices[i];
    this.#indices[i] = this.#indices[j];
    this.#indices[j] = index;
    const points = this.#points;
    for (let k = 0, a = i * this.#dimensions, b = j * this.#dimensions; k < this.#dimensions; k++) {
      const value = points[a + k];
      points[a + k] = points[b + k];
      points[b + k] = value;
    }
  }

  #split(start: number, end: number, scratch: Float64Array): void {
    if (end - start <= LEAF) return;
    const middle = (start + end) >>> 1;
    const axis = (this.#axes[middle] = this.#widestAxis(start, end));
    for (let i = start; i < end; i++) scratch[i] = this.#points[i * this.#dimensions + axis];
    const median = (this.#splits[middle] = selectRank(scratch.subarray(start, end), middle - start));
    // Lower, equal, higher: the middle then lies among the equal ones, however many there are.
    for (let low = start, i = start, high = end; i < high;) {
      const value = this.#points[i * this.#dimensions + axis];
      if (value < median) this.#swap(low++, i++);
      else if (value > median) this.#swap(i, --high);
      else i++;
    }
    this.#split(start, middle, scratch);
    this.#split(middle, end, scratch);
  }
}
