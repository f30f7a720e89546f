import { leastSquares } from '../../../engine/math/least-squares.js';
import { fitLine } from '../../../engine/math/line-fit.js';

describe('non-linear least squares', () => {
  const rosenbrock = {
    count: 2,
    start: [-1.2, 1],
    tolerances: [1e-10, 1e-10],
    evaluate: ([a, b], rows) => rows.set([-20 * a, -1, 10, 0, -10 * (b - a * a), a - 1]),
  };

  it("follows Rosenbrock's valley to its end", () => {
    const { parameters, converged } = leastSquares(rosenbrock);
    expect([converged, ...parameters]).toEqual([true, expect.closeTo(1, 8), expect.closeTo(1, 8)]);
  });

  it('says when it runs out of iterations, or the start is no number', () => {
    expect(leastSquares(rosenbrock, 3).converged).toBe(false);
    expect(leastSquares({ ...rosenbrock, start: [NaN, 0] }).converged).toBe(false);
  });

  it('takes back a step out of the domain, and leaves alone a parameter without effect', () => {
    const evaluate = ([a], rows) => rows.set([1 / a, 1 / a, 0, 0, -4 - Math.log(a), -6 - Math.log(a)]);
    const { parameters, squares } = leastSquares({ count: 2, start: [1, 7], tolerances: [1e-12, 1e-12], evaluate });
    expect([...parameters, squares]).toEqual([expect.closeTo(Math.exp(-5), 9), 7, expect.closeTo(2, 9)]);
  });
});

describe('a fitted line', () => {
  it('has the textbook errors, also far from the origin', () => {
    // Sxx = 5, Sxy = 4, Syy = 5, and the squared residuals add up to 1.8.
    const wanted = {
      gradient: 0.8,
      intercept: 0.3,
      r2: 0.64,
      gradientStd: Math.sqrt(0.18),
      interceptStd: Math.sqrt(0.63),
    };
    const line = fitLine([0, 1, 2, 3], [0, 2, 1, 3]);
    for (const name of Object.keys(wanted)) expect(line[name]).toBeCloseTo(wanted[name], 12);
    expect(fitLine([1e9, 1e9 + 1, 1e9 + 2, 1e9 + 3], [0, 2, 1, 3]).gradient).toBeCloseTo(0.8, 12);
  });

  it('counts a weight like repeating the point', () => {
    const [weighted, repeated] = [
      fitLine([0, 1, 4, 9], [1, 0, 5, NaN], [1, 3, 1, 0]),
      fitLine([0, 1, 1, 1, 4], [1, 0, 0, 0, 5]),
    ];
    for (const name of ['gradient', 'intercept', 'r2']) expect(weighted[name]).toBeCloseTo(repeated[name], 12);
  });

  it('needs two different x, and three points for its errors', () => {
    expect([fitLine([], []).gradient, fitLine([0.1, 0.1, 0.1], [1, 2, 3]).gradient]).toEqual([NaN, NaN]);
    expect(fitLine([0, 2], [1, 5])).toMatchObject({ gradient: 2, intercept: 1, gradientStd: NaN });
  });
});
