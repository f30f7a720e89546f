/* The ways to find the thresholds below which two channels are no longer correlated. */
import { type DType, rangeOf } from '../../engine/data/dtype.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineScan, type Scanner } from './analysis.js';
import { type Covariance, type Line, meanOf, orthogonalLine } from './covariance.js';
import { correlationsBelow } from './descent.js';
import type { Voxels } from './voxels.js';

/** Steps of one grey level are taken up to this many at a time. */
const MOST_STEPS = 65535;
const FRACTIONAL_STEPS = 4096;
/** Coloc 2's walk ends at an r below this. */
const COLOC2_ZERO = 1e-4;
const MOST_TRIES = 2 ** 24;

/** The thresholds of `a` and `b`. */
export type Point = readonly [number, number];

interface Traits {
  readonly isWhole: readonly boolean[];
  /** The first voxel in raster order. */
  readonly first?: Point;
}

const scanTraits = defineScan(
  import.meta.url,
  'scanTraits',
  ({ a, b }: Voxels): Traits => ({
    isWhole: [a, b].map(areWhole),
    first: a.length > 0 ? [a[0], b[0]] : undefined,
  }),
  (p, q) => ({ isWhole: p.isWhole.map((isWhole, k) => isWhole && q.isWhole[k]), first: p.first ?? q.first }),
);

function areWhole(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (Math.floor(values[i]) !== values[i]) return false;
  return true;
}

/** The channel whose threshold is stepped, the one with the wider spread, and the point on the line for a value of it. */
function leadOf({ a, b }: Covariance, { slope, intercept }: Line) {
  return Math.abs(slope) < 1
    ? { channel: 0, ...a, pointAt: (value: number): Point => [value, slope * value + intercept] }
    : { channel: 1, ...b, pointAt: (value: number): Point => [(value - intercept) / slope, value] };
}

function along(
  scan: Scanner,
  covariance: Covariance,
  count: number,
  pointAt: (step: number) => Point,
): Promise<Float64Array> {
  const [levelsA, levelsB] = [new Float64Array(count), new Float64Array(count)];
  for (let step = 0; step < count; step++) [levelsA[step], levelsB[step]] = pointAt(step);
  return correlationsBelow(scan, covariance, levelsA, levelsB);
}

/** Costes' search: down a rising line, to the first point below which r is not positive. */
export async function searchCostes(scan: Scanner, covariance: Covariance, line: Line): Promise<Point> {
  const { channel, min, max, pointAt } = leadOf(covariance, line);
  const isStepped = max - min <= MOST_STEPS && (await scan(scanTraits, {})).isWhole[channel];
  const steps = isStepped ? max - min : FRACTIONAL_STEPS;
  const pointOf = (step: number): Point => pointAt(step === steps ? min : max - (step * (max - min)) / steps);
  const stop = (await along(scan, covariance, steps + 1, pointOf)).findIndex((r) => !(r > 0));
  return pointOf(stop < 0 ? steps : stop);
}

/** Coloc 2's line: it leaves the first voxel out of the variances and the covariance, but not out of the means. */
export async function coloc2Line(scan: Scanner, { a, b, products }: Covariance): Promise<Line> {
  const { first = [NaN, NaN] } = await scan(scanTraits, {});
  const [da, db] = [first[0] - meanOf(a), first[1] - meanOf(b)];
  return orthogonalLine({
    a: { ...a, squares: a.squares - da * da },
    b: { ...b, squares: b.squares - db * db },
    products: products - da * db,
  });
}

/** The next float down: being above it is being at least `value`, which is Coloc 2's test. */
export const justBelow = (value: number): number =>
  value - Math.max(Math.abs(value) * (2 ** -53 + 2 ** -105), Number.MIN_VALUE);

/** Coloc 2's searches, by steps of one grey level or by bisection. */
export async function searchColoc2(
  scan: Scanner,
  covariance: Covariance,
  line: Line,
  dtypes: readonly DType[],
  bisects: boolean,
): Promise<Point> {
  const { min, max, pointAt } = leadOf(covariance, line);
  const ranges = dtypes.map(rangeOf);
  const tried = (value: number): Point => {
    const [a, b] = pointAt(value).map((v, k) => Math.min(Math.max(Math.floor(v + 0.5), ranges[k][0]), ranges[k][1]));
    return [a, b];
  };
  const tryFrom = (value: number, count: number): Promise<Float64Array> =>
    along(scan, covariance, count, (step) => {
      const [a, b] = tried(value - step);
      return [justBelow(a), justBelow(b)];
    });

  if (bisects) {
    let [value, last]: [number, Point] = [Math.abs(max + min) / 2, [covariance.a.max, covariance.b.max]];
    for (let reach = Math.abs(value - max); reach >= 1;) {
      last = tried(value);
      const [r] = await tryFrom(value, 1);
      if (!(Math.abs(r) > 0)) break;
      reach /= 2;
      value -= Math.sign(r) * reach;
    }
    return last;
  }

  const tries = Math.max(Math.floor(max), 1);
  if (tries > MOST_TRIES) {
    throw new ScopeflowError(
      `the method "coloc2" steps down by 1 from at most ${MOST_TRIES}, but a value is ${max}; use "costes" or "coloc2-bisection"`,
    );
  }
  // On a falling line one threshold rises, so each try needs its own scan. There the walk mostly ends at once.
  const most = line.slope > 0 ? MOST_STEPS : 1;
  for (let done = 0, before = NaN; done < tries; done += most) {
    // The try before is summed again, in the same order as this one, so that an unchanged r does not seem to rise.
    const again = Number(done > 0 && most > 1);
    const found = await tryFrom(max - done + again, Math.min(most, tries - done) + again);
    if (again) before = found[0];
    for (const [step, r] of found.subarray(again).entries()) {
      if (r < COLOC2_ZERO || r > before) return tried(max - done - step);
      before = r;
    }
  }
  return tried(max - tries + 1);
}
