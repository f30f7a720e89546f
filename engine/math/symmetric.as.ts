// A filter whose weights mirror each other needs half the products. Its sums are rounded alike for every sample.

function addPair<T>(sum: v128, weight: v128, one: v128, other: v128): v128 {
  return v128.add<T>(sum, v128.mul<T>(weight, v128.add<T>(one, other)));
}

function symmetricSumOf<T>(to: usize, count: usize, from: usize, offsets: usize, weights: usize, taps: usize): void {
  const half = taps / 2;
  const middle = load<u32>(offsets + 4 * half);
  const end = to + count * sizeof<T>();
  // Eight sums at once hide the latency of each addition.
  for (; to + 128 <= end; to += 128, from += 128) {
    const peak = v128.load_splat<T>(weights + half * sizeof<T>());
    let a = v128.mul<T>(peak, v128.load(from + middle)),
      b = v128.mul<T>(peak, v128.load(from + middle, 16)),
      c = v128.mul<T>(peak, v128.load(from + middle, 32)),
      d = v128.mul<T>(peak, v128.load(from + middle, 48)),
      e = v128.mul<T>(peak, v128.load(from + middle, 64)),
      f = v128.mul<T>(peak, v128.load(from + middle, 80)),
      g = v128.mul<T>(peak, v128.load(from + middle, 96)),
      h = v128.mul<T>(peak, v128.load(from + middle, 112));
    for (let tap: usize = 0; tap < half; tap++) {
      const weight = v128.load_splat<T>(weights + tap * sizeof<T>());
      const p = from + load<u32>(offsets + 4 * tap);
      const q = from + load<u32>(offsets + 4 * (taps - 1 - tap));
      a = addPair<T>(a, weight, v128.load(p), v128.load(q));
      b = addPair<T>(b, weight, v128.load(p, 16), v128.load(q, 16));
      c = addPair<T>(c, weight, v128.load(p, 32), v128.load(q, 32));
      d = addPair<T>(d, weight, v128.load(p, 48), v128.load(q, 48));
      e = addPair<T>(e, weight, v128.load(p, 64), v128.load(q, 64));
      f = addPair<T>(f, weight, v128.load(p, 80), v128.load(q, 80));
      g = addPair<T>(g, weight, v128.load(p, 96), v128.load(q, 96));
      h = addPair<T>(h, weight, v128.load(p, 112), v128.load(q, 112));
    }
    v128.store(to, a);
    v128.store(to, b, 16);
    v128.store(to, c, 32);
    v128.store(to, d, 48);
    v128.store(to, e, 64);
    v128.store(to, f, 80);
    v128.store(to, g, 96);
    v128.store(to, h, 112);
  }
  for (; to < end; to += 16, from += 16) {
    let sum = v128.mul<T>(v128.load_splat<T>(weights + half * sizeof<T>()), v128.load(from + middle));
    for (let tap: usize = 0; tap < half; tap++) {
      const p = from + load<u32>(offsets + 4 * tap);
      const q = from + load<u32>(offsets + 4 * (taps - 1 - tap));
      sum = addPair<T>(sum, v128.load_splat<T>(weights + tap * sizeof<T>()), v128.load(p), v128.load(q));
    }
    v128.store(to, sum);
  }
}

/** As `weightedSum` of vectors.as.ts, for an odd number of weights that read the same from either end. */
export function symmetricSum(
  size: i32,
  to: usize,
  count: usize,
  from: usize,
  offsets: usize,
  weights: usize,
  taps: usize,
): void {
  if (size == 4) symmetricSumOf<f32>(to, count, from, offsets, weights, taps);
  else symmetricSumOf<f64>(to, count, from, offsets, weights, taps);
}
