/** Non-linear least squares by Levenberg and Marquardt's method, for many small fits. For a line, see `fitLine`. */
import { Block } from '../compute/block.js';
import vectors from './vectors.wasm.js';

export interface Problem {
  /** The number of observations. */
  readonly count: number;
  readonly start: ArrayLike<number>;
  /**
   * Fills `rows`, which has `count` entries for each parameter and then `count` more: the model's derivative by that
   * parameter at each observation, then the observations less the model. To weight one, scale its entries by √weight.
   */
  evaluate(parameters: Float64Array, rows: Float64Array): void;
  /** The fit has converged when a step moves no parameter by more than its entry here. */
  readonly tolerances: ArrayLike<number>;
}

export interface Fit {
  readonly parameters: Float64Array;
  /** The sum of squared residuals. */
  readonly squares: number;
  readonly converged: boolean;
}

const FIRST_DAMPING = 1e-3;
/** A step that is still no good under this much damping will never be. */
const MOST_DAMPING = 1e20;

/** Solves (A + damping · diag(scales)) · step = b by Cholesky's method. `normal` has the rows of A's lower half, then b. */
function solve(
  normal: Float64Array,
  scales: Float64Array,
  damping: number,
  factor: Float64Array,
  step: Float64Array,
): void {
  const n = step.length;
  for (let i = 0; i <= n; i++) {
    for (let j = 0; j <= i && j < n; j++) {
      let sum = normal[i * n + j] + (i === j ? damping * (scales[i] || 1) : 0);
      for (let k = 0; k < j; k++) sum -= factor[i * n + k] * factor[j * n + k];
      factor[i * n + j] = i === j ? Math.sqrt(sum) : sum / factor[j * n + j];
    }
  }
  for (let i = n - 1; i >= 0; i--) {
    let sum = factor[n * n + i];
    for (let k = i + 1; k < n; k++) sum -= factor[k * n + i] * step[k];
    step[i] = sum / factor[i * n + i];
  }
}

function fillNormal(normal: Float64Array, scales: Float64Array, rows: Block): void {
  const n = scales.length;
  for (let i = 0; i <= n; i++)
    for (let j = 0; j <= i && j < n; j++) normal[i * n + j] = vectors().dot(rows.at(i), rows.at(j), rows.width);
  // The largest so far, so that a parameter that has lost its hold on the model cannot run away (Moré, 1978).
  for (let i = 0; i < n; i++) scales[i] = Math.max(scales[i], normal[i * n + i]);
}

function descend(problem: Problem, rows: Block<'float64'>, iterations: number): Fit {
  const n = problem.start.length;
  const squaresAt = (at: Float64Array): number => {
    problem.evaluate(at, rows.data);
    return vectors().dot(rows.at(n), rows.at(n), rows.width);
  };
  const parameters = Float64Array.from(problem.start);
  const [trial, step, scales, normal, factor] = [n, n, n, n * n + n, n * n + n].map((size) => new Float64Array(size));
  let squares = squaresAt(parameters);
  let damping = FIRST_DAMPING;
  for (let iteration = 0; iteration < iterations && Number.isFinite(squares); iteration++) {
    fillNormal(normal, scales, rows);
    for (let growth = 2; ; damping *= growth, growth *= 2) {
      if (damping > MOST_DAMPING) return { parameters, squares, converged: false };
      solve(normal, scales, damping, factor, step);
      let isSmall = true;
      let hoped = 0;
      for (let i = 0; i < n; i++) {
        trial[i] = parameters[i] + step[i];
        isSmall &&= Math.abs(step[i]) <= problem.tolerances[i];
        hoped += step[i] * (damping * scales[i] * step[i] + normal[n * n + i]);
      }
      const gain = squares - (Number.isFinite(hoped) ? squaresAt(trial) : NaN);
      if (gain > 0) {
        parameters.set(trial);
        squares = vectors().dot(rows.at(n), rows.at(n), rows.width);
        // Nielsen's rule: the better the gain was foreseen, the less damping.
        damping *= Math.max(0.1, 1 - (2 * (gain / hoped) - 1) ** 3);
      }
      if (isSmall) return { parameters, squares, converged: true };
      if (gain > 0) break;
    }
  }
  return { parameters, squares, converged: false };
}

/** The nearest minimum of the sum of squared residuals. A step to where the model is not finite is taken back. */
export function leastSquares(problem: Problem, iterations = 100): Fit {
  using rows = Block.of('float64', problem.count, problem.start.length + 1);
  return descend(problem, rows, iterations);
}
