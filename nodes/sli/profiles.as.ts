/**
 * Turns n rows of float64, `stride` bytes apart, into each pixel's samples twice over. Fills four rows from `summary`
 * on: the minimum, the maximum and the mean without NaN, and 1 where every sample is finite. Takes two pixels at a time.
 */
export function gather(profiles: usize, summary: usize, rows: usize, stride: usize, pixels: i32, n: i32): void {
  const copy: usize = 8 * n;
  const one = f64x2.splat(1);
  for (let pixel = 0; pixel < pixels; pixel += 2) {
    let low = f64x2.splat(Infinity);
    let high = f64x2.splat(-Infinity);
    let sum = f64x2.splat(0);
    let count = sum;
    let to = profiles + 2 * copy * pixel;
    for (let from = rows + 8 * pixel, end = to + copy; to < end; from += stride, to += 8) {
      const samples = v128.load(from);
      const isNumber = f64x2.eq(samples, samples);
      low = f64x2.pmin(low, samples);
      high = f64x2.pmax(high, samples);
      sum = f64x2.add(sum, v128.and(samples, isNumber));
      count = f64x2.add(count, v128.and(one, isNumber));
      v128.store64_lane(to, samples, 0);
      v128.store64_lane(to + copy, samples, 0);
      v128.store64_lane(to + 2 * copy, samples, 1);
      v128.store64_lane(to + 3 * copy, samples, 1);
    }
    const nanIfNone = f64x2.div(count, count);
    const isFinite = f64x2.lt(f64x2.sub(high, low), f64x2.splat(Infinity));
    const at = summary + 8 * pixel;
    v128.store(at, f64x2.mul(low, nanIfNone));
    v128.store(at + stride, f64x2.mul(high, nanIfNone));
    v128.store(at + 2 * stride, f64x2.div(sum, count));
    v128.store(at + 3 * stride, v128.and(one, v128.and(isFinite, f64x2.eq(count, f64x2.splat(n)))));
  }
}
