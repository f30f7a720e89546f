import type { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { leastSquares } from '../../engine/math/least-squares.js';
import { nearestPixel } from '../../engine/math/peaks.js';
import type { Box } from './windows.js';

export const RESULTS = ['z', 'y', 'x', 'amplitude', 'background', 'sigma', 'sigma_z', 'residual'] as const;

/** Where to start, and the window to fit in. With a `z` of NaN the window spans all planes, to choose among. */
export interface Start {
  readonly z: number;
  readonly y: number;
  readonly x: number;
  readonly box: Box;
}

export interface Model {
  readonly isDeep: boolean;
  readonly sigma: number;
  readonly sigmaZ: number;
  readonly fitWidth: boolean;
  readonly radius: number;
  readonly radiusZ: number;
}

/** The order of the parameters. Positions count from the window's corner. */
const [Z, Y, X, AMPLITUDE, BACKGROUND, SIGMA, SIGMA_Z] = [0, 1, 2, 3, 4, 5, 6];
/** A step this small, in pixels or as a share of the window's range, ends the fit. */
const TOLERANCE = 1e-5;

/** Products of smaller heights would be denormal numbers, which processors are slow with. */
const NEGLIGIBLE = 1e-30;

const heightsAlong = (heights: Float64Array, centre: number, sigma: number): void => {
  for (let k = 0; k < heights.length; k++) {
    const height = Math.exp(-((k - centre) * (k - centre)) / (2 * sigma * sigma));
    heights[k] = height < NEGLIGIBLE ? 0 : height;
  }
};

/** The model's derivatives and residuals in a window. The Gaussian is a product along the axes, so few `exp` are needed. */
class Window {
  readonly #heights: Float64Array[];
  /** For each parameter, where its derivatives start; −1 if it is fixed. */
  readonly #starts: Int32Array;

  constructor(
    private readonly values: Float64Array,
    { depth, height, width }: Box,
    private readonly free: readonly number[],
    readonly all: Float64Array,
  ) {
    this.#heights = [depth, height, width].map((length) => new Float64Array(length));
    this.#starts = new Int32Array(all.length).map((_, k) => (free.includes(k) ? free.indexOf(k) * values.length : -1));
  }

  take(parameters: Float64Array): void {
    for (let k = 0; k < parameters.length; k++) this.all[this.free[k]] = parameters[k];
  }

  fill(rows: Float64Array): void {
    const { values, all } = this;
    const [alongZ, alongY, alongX] = this.#heights;
    heightsAlong(alongZ, all[Z], all[SIGMA_Z]);
    heightsAlong(alongY, all[Y], all[SIGMA]);
    heightsAlong(alongX, all[X], all[SIGMA]);
    const [perSigma, perSigmaZ] = [1 / all[SIGMA], 1 / all[SIGMA_Z]];
    const { 0: byZ, 1: byY, 2: byX, 3: byAmplitude, 4: byBackground, 5: bySigma, 6: bySigmaZ } = this.#starts;
    const { 0: centreZ, 1: centreY, 2: centreX, 3: amplitude, 4: background } = all;
    const residuals = this.free.length * values.length;
    for (let z = 0, i = 0; z < alongZ.length; z++) {
      const dz = (z - centreZ) * perSigmaZ;
      for (let y = 0; y < alongY.length; y++) {
        const dy = (y - centreY) * perSigma;
        const ridge = alongZ[z] * alongY[y];
        for (let x = 0; x < alongX.length; x++, i++) {
          const dx = (x - centreX) * perSigma;
          const counts = values[i] - values[i] === 0;
          const shape = counts ? ridge * alongX[x] : 0;
          const spot = amplitude * shape;
          if (byZ >= 0) rows[byZ + i] = spot * dz * perSigmaZ;
          rows[byY + i] = spot * dy * perSigma;
          rows[byX + i] = spot * dx * perSigma;
          rows[byAmplitude + i] = shape;
          rows[byBackground + i] = counts ? 1 : 0;
          if (bySigma >= 0) rows[bySigma + i] = spot * (dy * dy + dx * dx) * perSigma;
          if (bySigmaZ >= 0) rows[bySigmaZ + i] = spot * dz * dz * perSigmaZ;
          rows[residuals + i] = counts ? values[i] - background - spot : 0;
        }
      }
    }
  }
}

/** The `RESULTS`, or nothing if the fit fails. */
function fitted(values: Float64Array, { z, y, x, box }: Start, model: Model): number[] | undefined {
  const { isDeep, fitWidth } = model;
  const free = [Y, X, AMPLITUDE, BACKGROUND, isDeep && Z, fitWidth && SIGMA, isDeep && fitWidth && SIGMA_Z].filter(
    (parameter) => parameter !== false,
  );
  let [count, low, high] = [0, Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) continue;
    count++;
    low = Math.min(low, values[i]);
    high = Math.max(high, values[i]);
  }
  if (count <= free.length || low === high) return undefined;

  const all = Float64Array.of(z - box.z, y - box.y, x - box.x, high - low, low, model.sigma, model.sigmaZ);
  const window = new Window(values, box, free, all);
  const { parameters, squares, converged } = leastSquares({
    count: values.length,
    start: free.map((k) => all[k]),
    tolerances: free.map((k) => TOLERANCE * (k === AMPLITUDE || k === BACKGROUND ? high - low : 1)),
    evaluate(trial, rows) {
      window.take(trial);
      window.fill(rows);
    },
  });
  window.take(parameters);
  const [sigma, sigmaZ] = [Math.abs(all[SIGMA]), isDeep ? Math.abs(all[SIGMA_Z]) : NaN];
  const isInside = [box.depth, box.height, box.width].every((length, axis) => {
    const pixel = nearestPixel(all[axis]);
    return pixel >= 0 && pixel < length;
  });
  const isTooWide = sigma > 2 * model.radius + 1 || sigmaZ > 2 * model.radiusZ + 1;
  if (!converged || !(all[AMPLITUDE] > 0) || !isInside || isTooWide) return undefined;
  const position = [box.z + all[Z], box.y + all[Y], box.x + all[X]];
  return [...position, all[AMPLITUDE], all[BACKGROUND], sigma, sigmaZ, Math.sqrt(squares / count)];
}

/** Narrows a window that spans all planes to those around the one with the highest sum. */
function aroundBrightest(values: Float64Array, start: Start, radiusZ: number): [Float64Array, Start] {
  const { box } = start;
  const area = box.height * box.width;
  let [z, highest] = [0, -Infinity];
  for (let plane = 0; plane < box.depth; plane++) {
    const finite = values.subarray(plane * area, (plane + 1) * area).filter(Number.isFinite);
    const sum = finite.reduce((a, b) => a + b, 0);
    if (finite.length > 0 && sum > highest) [z, highest] = [plane, sum];
  }
  const [first, end] = [Math.max(z - radiusZ, 0), Math.min(z + radiusZ + 1, box.depth)];
  return [values.subarray(first * area, end * area), { ...start, z, box: { ...box, z: first, depth: end - first } }];
}

/** Fits spots whose windows lie in `samples` from their `offsets`. Gives the `RESULTS` of each, all NaN for a failure. */
export const fitSpots = defineKernel(
  import.meta.url,
  'fitSpots',
  ({ samples, offsets, starts, model }: { samples: Block; offsets: number[]; starts: Start[]; model: Model }) => {
    const results = new Float64Array(starts.length * RESULTS.length).fill(NaN);
    starts.forEach((given, spot) => {
      const { depth, height, width } = given.box;
      const whole = new Float64Array(samples.data.subarray(offsets[spot], offsets[spot] + depth * height * width));
      const [values, start] = Number.isNaN(given.z) ? aroundBrightest(whole, given, model.radiusZ) : [whole, given];
      results.set(fitted(values, start, model) ?? [], spot * RESULTS.length);
    });
    return results;
  },
  { slow: true },
);
