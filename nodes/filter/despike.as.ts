function present(values: v128): v128 {
  return f64x2.eq(values, values);
}

/**
 * For `count` float64 from `from`: the number, the mean and the standard deviation of those values at `offsets` (uint32,
 * in bytes) that are not NaN. It takes two passes, since a sum of squares would cancel on a high background.
 */
export function windowMoments(
  counts: usize,
  means: usize,
  deviations: usize,
  count: usize,
  from: usize,
  offsets: usize,
  size: usize,
): void {
  const one = f64x2.splat(1);
  for (let i: usize = 0; i < count * 8; i += 16) {
    let n = f64x2.splat(0),
      sum = n,
      squares = n;
    for (let k: usize = 0; k < size; k++) {
      const values = v128.load(from + i + load<u32>(offsets + 4 * k));
      n = f64x2.add(n, v128.and(one, present(values)));
      sum = f64x2.add(sum, v128.and(values, present(values)));
    }
    const mean = f64x2.div(sum, n);
    for (let k: usize = 0; k < size; k++) {
      const values = v128.load(from + i + load<u32>(offsets + 4 * k));
      const deviation = v128.and(f64x2.sub(values, mean), present(values));
      squares = f64x2.add(squares, f64x2.mul(deviation, deviation));
    }
    v128.store(counts + i, n);
    v128.store(means + i, mean);
    v128.store(deviations + i, f64x2.sqrt(f64x2.div(squares, n)));
  }
}
