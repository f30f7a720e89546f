/** y = gradient · x + intercept. All is NaN without two different x. */
export interface Line {
  readonly gradient: number;
  readonly intercept: number;
  /** The share of the weighted variance of y that the line explains. */
  readonly r2: number;
  /** Standard errors, with the noise estimated from the weighted residuals. NaN for two points. */
  readonly gradientStd: number;
  readonly interceptStd: number;
}

const NO_LINE: Line = { gradient: NaN, intercept: NaN, r2: NaN, gradientStd: NaN, interceptStd: NaN };

/** The line that minimises Σ weight · residual². A point of weight 0 does not count; the others must be finite. */
export function fitLine(x: ArrayLike<number>, y: ArrayLike<number>, weights?: ArrayLike<number>): Line {
  const sum = (term: (i: number) => number): number => {
    let total = 0;
    for (let i = 0; i < x.length; i++) if (weights?.[i] !== 0) total += (weights?.[i] ?? 1) * term(i);
    return total;
  };
  const counted = Float64Array.from(x).filter((_, i) => weights?.[i] !== 0);
  if (counted.every((value) => value === counted[0])) return NO_LINE;
  // About the means, so that a large offset costs no digits.
  const weight = sum(() => 1);
  const [meanX, meanY] = [sum((i) => x[i]) / weight, sum((i) => y[i]) / weight];
  const sxx = sum((i) => (x[i] - meanX) ** 2);
  const sxy = sum((i) => (x[i] - meanX) * (y[i] - meanY));
  const gradient = sxy / sxx;
  const squares = sum((i) => (y[i] - meanY - gradient * (x[i] - meanX)) ** 2);
  const variance = counted.length > 2 ? squares / (counted.length - 2) : NaN;
  return {
    gradient,
    intercept: meanY - gradient * meanX,
    r2: (gradient * sxy) / sum((i) => (y[i] - meanY) ** 2),
    gradientStd: Math.sqrt(variance / sxx),
    interceptStd: Math.sqrt(variance * (1 / weight + meanX ** 2 / sxx)),
  };
}
