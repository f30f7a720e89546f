import { joinMoments, type Moments, NO_MOMENTS } from '../../engine/math/moments.js';
import { defineScan } from './analysis.js';
import type { Voxels } from './voxels.js';

export interface Covariance {
  readonly a: Moments;
  readonly b: Moments;
  /** Σ (a − ā)(b − b̄) */
  readonly products: number;
}

export const NO_COVARIANCE: Covariance = { a: NO_MOMENTS, b: NO_MOMENTS, products: 0 };

export const meanOf = ({ sum, count }: Moments): number => sum / count;
export const isConstant = ({ min, max }: Moments): boolean => !(min < max);

function sumAndExtremes(values: Float64Array): Omit<Moments, 'squares'> {
  let sum = 0;
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < values.length; i++) {
    sum += values[i];
    if (values[i] < min) min = values[i];
    if (values[i] > max) max = values[i];
  }
  return { count: values.length, sum, min, max };
}

/** The means are subtracted first, so a faint signal on a large offset loses nothing. */
export function covarianceOf({ a, b }: Voxels): Covariance {
  const [ofA, ofB] = [sumAndExtremes(a), sumAndExtremes(b)];
  const meanA = ofA.sum / a.length;
  const meanB = ofB.sum / a.length;
  let squaresA = 0;
  let squaresB = 0;
  let products = 0;
  for (let i = 0; i < a.length; i++) {
    const da = a[i] - meanA;
    const db = b[i] - meanB;
    squaresA += da * da;
    squaresB += db * db;
    products += da * db;
  }
  return { a: { ...ofA, squares: squaresA }, b: { ...ofB, squares: squaresB }, products };
}

export function joinCovariances(p: Covariance, q: Covariance): Covariance {
  const [m, n] = [p.a.count, q.a.count];
  if (m === 0 || n === 0) return m === 0 ? q : p;
  const gaps = (meanOf(q.a) - meanOf(p.a)) * (meanOf(q.b) - meanOf(p.b));
  const products = p.products + q.products + (gaps * m * n) / (m + n);
  return { a: joinMoments(p.a, q.a), b: joinMoments(p.b, q.b), products };
}

export const scanCovariance = defineScan<object, Covariance>(
  import.meta.url,
  'scanCovariance',
  covarianceOf,
  joinCovariances,
);

/** Pearson's r. NaN if a channel is constant. */
export function correlationOf({ a, b, products }: Covariance): number {
  if (isConstant(a) || isConstant(b)) return NaN;
  return Math.max(-1, Math.min(1, products / Math.sqrt(a.squares * b.squares)));
}

/** b = slope · a + intercept */
export interface Line {
  readonly slope: number;
  readonly intercept: number;
}

/** The orthogonal (total least squares) fit. NaN if the channels do not vary together. */
export function orthogonalLine({ a, b, products }: Covariance): Line {
  if (isConstant(a) || isConstant(b) || products === 0) return { slope: NaN, intercept: NaN };
  const gap = b.squares - a.squares;
  const root = Math.sqrt(gap * gap + 4 * products * products);
  // Two forms of one value; each avoids the other's cancellation.
  const slope = gap >= 0 ? (gap + root) / (2 * products) : (2 * products) / (root - gap);
  return { slope, intercept: meanOf(b) - slope * meanOf(a) };
}
