import { defineKernel } from '../../engine/compute/kernel.js';
import { binFinder } from '../../engine/math/bins.js';
import { KdTree } from '../../engine/math/kd-tree.js';
import { ballInBox } from './ball-in-box.js';

/** The points of a frame, axis by axis, and their box as min, max, min, max, … */
export interface Boxed {
  readonly places: readonly Float64Array[];
  readonly box: readonly number[];
}

export type Edges = 'correct' | 'periodic' | 'none';

/** For each bin, Σ n and Σ n / V over the points. */
export interface Shells {
  readonly count: Float64Array;
  readonly weighted: Float64Array;
}

export const sidesOf = (box: readonly number[]): number[] => box.flatMap((max, k) => (k % 2 ? [max - box[k - 1]] : []));

const shellVolumes = (radii: Float64Array, walls: readonly number[]): Float64Array =>
  radii.slice(1).map((outer, bin) => ballInBox(outer, walls) - ballInBox(radii[bin], walls));

/** Unlike a histogram's, the last shell does not hold its end. */
function shellFinder(radii: Float64Array): (distance: number) => number {
  const [binOf, reach] = [binFinder(radii), radii[radii.length - 1]];
  return (distance) => (distance < reach ? binOf(distance) : -1);
}

function bounded({ places, box }: Boxed, radii: Float64Array, isCorrected: boolean): Shells {
  const [tree, binOf, reach] = [new KdTree(places), shellFinder(radii), radii[radii.length - 1]];
  const [count, own, nearWalls, weighted] = [0, 1, 2, 3].map(() => new Float64Array(radii.length - 1));
  tree.pairsWithin(reach, (_a, _b, distance) => {
    const bin = binOf(distance);
    if (bin >= 0) count[bin] += 2;
  });

  // Only a point near a wall has shells of its own size, so only those are looked at one by one.
  const [place, walls] = [new Float64Array(places.length), new Float64Array(box.length)];
  let i = 0;
  const tally = (other: number, distance: number): void => {
    const bin = other === i ? -1 : binOf(distance);
    if (bin >= 0) own[bin]++;
  };
  for (; isCorrected && i < places[0].length; i++) {
    let nearest = Infinity;
    for (let axis = 0; axis < place.length; axis++) {
      place[axis] = places[axis][i];
      walls[2 * axis] = place[axis] - box[2 * axis];
      walls[2 * axis + 1] = box[2 * axis + 1] - place[axis];
      nearest = Math.min(nearest, walls[2 * axis], walls[2 * axis + 1]);
    }
    if (nearest >= reach) continue;
    tree.within(place, reach, tally);
    for (let bin = 0, known = -1, inner = 0; bin < own.length; bin++) {
      if (own[bin] === 0 || radii[bin + 1] <= nearest) continue;
      if (known !== bin) inner = ballInBox(radii[bin], walls);
      const outer = ballInBox(radii[(known = bin + 1)], walls);
      weighted[bin] += own[bin] / (outer - inner);
      nearWalls[bin] += own[bin];
      inner = outer;
    }
    own.fill(0);
  }
  const whole = shellVolumes(
    radii,
    box.map(() => Infinity),
  );
  return { count, weighted: weighted.map((sum, bin) => sum + (count[bin] - nearWalls[bin]) / whole[bin]) };
}

function periodic({ places, box }: Boxed, radii: Float64Array): Shells {
  const [tree, binOf, sides] = [new KdTree(places), shellFinder(radii), sidesOf(box)];
  // A shifted place is rounded, so the search reaches a little farther and the distance is taken anew.
  const reach = radii[radii.length - 1] + 1e-12 * Math.max(...box.map(Math.abs));
  const count = new Float64Array(radii.length - 1);
  const [place, shifts] = [new Float64Array(places.length), new Int8Array(places.length)];
  /** Counts a pair if the present shifts give its nearest image, which holds for just one set of them. */
  const tally = (from: number, to: number): void => {
    let squared = 0;
    for (let axis = 0; axis < places.length; axis++) {
      const gap = places[axis][to] - places[axis][from];
      if (shifts[axis] !== (2 * Math.abs(gap) > sides[axis] ? Math.sign(gap) : 0)) return;
      squared += (gap - shifts[axis] * sides[axis]) ** 2;
    }
    const bin = binOf(Math.sqrt(squared));
    if (bin >= 0) count[bin] += 2;
  };
  tree.pairsWithin(reach, tally);

  let i = 0;
  const meet = (other: number): void => tally(i, other);
  /** The first shift that is not 0 is +1; the opposite ones would find the same pairs from their other end. */
  const search = (axis: number, isShifted: boolean): void => {
    if (axis === places.length) return isShifted ? tree.within(place, reach, meet) : undefined;
    for (let shift = isShifted ? -1 : 0; shift <= 1; shift++) {
      place[axis] = places[axis][i] + shift * sides[axis];
      shifts[axis] = shift;
      if (place[axis] >= box[2 * axis] - reach && place[axis] <= box[2 * axis + 1] + reach)
        search(axis + 1, isShifted || shift !== 0);
    }
  };
  for (; i < places[0].length; i++) search(0, false);
  const volumes = shellVolumes(
    radii,
    sides.flatMap((side) => [side / 2, side / 2]),
  );
  return { count, weighted: count.map((pairs, bin) => pairs && pairs / volumes[bin]) };
}

export const countShells = defineKernel(
  import.meta.url,
  'countShells',
  ({ frames, radii, edges }: { frames: Boxed[]; radii: Float64Array; edges: Edges }): Shells[] =>
    frames.map((frame) => (edges === 'periodic' ? periodic(frame, radii) : bounded(frame, radii, edges === 'correct'))),
  { slow: true },
);
