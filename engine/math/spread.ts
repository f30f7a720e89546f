import { type Bounds, END, ROW, RUN, type Runs, START } from './runs.js';

export type Triple = readonly [z: number, y: number, x: number];

/** The centroid of an object's pixels, and the covariance of their coordinates, row by row along z, y, x. */
export interface Spread {
  readonly centroid: Triple;
  readonly covariance: readonly number[];
}

export function spreadOf({ data }: Runs, own: Uint32Array, height: number, box: Bounds): Spread {
  // About the middle of the box the sums are exact, and those of a symmetric object cancel to exactly 0.
  const z0 = (box.zMin + box.zMax) / 2;
  const y0 = (box.yMin + box.yMax) / 2;
  const x0 = (box.xMin + box.xMax) / 2;
  let sz = 0;
  let sy = 0;
  let sx = 0;
  let szz = 0;
  let syy = 0;
  let sxx = 0;
  let szy = 0;
  let szx = 0;
  let syx = 0;
  for (let i = 0; i < own.length; i++) {
    const at = own[i] * RUN;
    const n = data[at + END] - data[at + START];
    const z = Math.floor(data[at + ROW] / height) - z0;
    const y = (data[at + ROW] % height) - y0;
    const x = data[at + START] + (n - 1) / 2 - x0;
    sz += n * z;
    sy += n * y;
    sx += n * x;
    szz += n * z * z;
    syy += n * y * y;
    sxx += n * x * x + (n * (n * n - 1)) / 12;
    szy += n * z * y;
    szx += n * z * x;
    syx += n * y * x;
  }
  const { size } = box;
  const central = (sum: number, a: number, b: number): number => (size * sum - a * b) / (size * size);
  const zy = central(szy, sz, sy);
  const zx = central(szx, sz, sx);
  const yx = central(syx, sy, sx);
  return {
    centroid: [z0 + sz / size, y0 + sy / size, x0 + sx / size],
    covariance: [central(szz, sz, sz), zy, zx, zy, central(syy, sy, sy), yx, zx, yx, central(sxx, sx, sx)],
  };
}

/** Jacobi's rotation that clears element (p, q) of a symmetric 3 × 3 matrix. */
function rotate(m: Float64Array, p: number, q: number): void {
  const off = m[3 * p + q];
  if (off === 0) return;
  const ratio = (m[4 * q] - m[4 * p]) / (2 * off);
  const tan = (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.sqrt(ratio * ratio + 1));
  const cos = 1 / Math.sqrt(tan * tan + 1);
  const r = 3 - p - q;
  const a = m[3 * r + p];
  const b = m[3 * r + q];
  m[4 * p] -= tan * off;
  m[4 * q] += tan * off;
  m[3 * p + q] = m[3 * q + p] = 0;
  m[3 * r + p] = m[3 * p + r] = cos * (a - tan * b);
  m[3 * r + q] = m[3 * q + r] = cos * (tan * a + b);
}

const matrix = new Float64Array(9);

/** The variances along the principal axes, greatest first, after stretching z, y and x by `scale`. */
export function principalVariances({ covariance }: Spread, scale: Triple): Triple {
  const m = matrix;
  for (let i = 0; i < 9; i++) m[i] = covariance[i] * scale[Math.floor(i / 3)] * scale[i % 3];
  // The closed form for three axes loses half the digits of the least, which a flat object would show.
  for (let sweep = 0; sweep < 8 && (m[1] || m[2] || m[5]); sweep++) {
    rotate(m, 1, 2);
    rotate(m, 0, 1);
    rotate(m, 0, 2);
  }
  const a = Math.max(m[0], 0);
  const b = Math.max(m[4], 0);
  const c = Math.max(m[8], 0);
  return [Math.max(a, b, c), Math.max(Math.min(a, b), Math.min(Math.max(a, b), c)), Math.min(a, b, c)];
}

/** Of the major axis in a plane, in degrees from +x towards the top of the picture, from 0 up to 180. */
export function orientationOf({ covariance }: Spread): number {
  const degrees = (90 / Math.PI) * Math.atan2(0 - 2 * covariance[5], covariance[8] - covariance[4]);
  return (degrees + 180) % 180;
}
