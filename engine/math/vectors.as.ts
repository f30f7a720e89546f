// Loops over rows of floats. Outputs are written in whole vectors, so they need 16 spare bytes, as every block has.

function addProduct<T>(sum: v128, weight: v128, values: v128): v128 {
  return v128.add<T>(sum, v128.mul<T>(weight, values));
}

function weightedSumOf<T>(to: usize, count: usize, from: usize, offsets: usize, weights: usize, taps: usize): void {
  const bytes = count * sizeof<T>();
  let i: usize = 0;
  // Eight sums at once hide the latency of each addition.
  for (; i + 128 <= bytes; i += 128) {
    let a = i32x4.splat(0),
      b = a,
      c = a,
      d = a,
      e = a,
      f = a,
      g = a,
      h = a;
    for (let tap: usize = 0; tap < taps; tap++) {
      const weight = v128.load_splat<T>(weights + tap * sizeof<T>());
      const at = from + i + load<u32>(offsets + 4 * tap);
      a = addProduct<T>(a, weight, v128.load(at));
      b = addProduct<T>(b, weight, v128.load(at, 16));
      c = addProduct<T>(c, weight, v128.load(at, 32));
      d = addProduct<T>(d, weight, v128.load(at, 48));
      e = addProduct<T>(e, weight, v128.load(at, 64));
      f = addProduct<T>(f, weight, v128.load(at, 80));
      g = addProduct<T>(g, weight, v128.load(at, 96));
      h = addProduct<T>(h, weight, v128.load(at, 112));
    }
    v128.store(to + i, a);
    v128.store(to + i, b, 16);
    v128.store(to + i, c, 32);
    v128.store(to + i, d, 48);
    v128.store(to + i, e, 64);
    v128.store(to + i, f, 80);
    v128.store(to + i, g, 96);
    v128.store(to + i, h, 112);
  }
  for (; i < bytes; i += 16) {
    let sum = i32x4.splat(0);
    for (let tap: usize = 0; tap < taps; tap++) {
      const weight = v128.load_splat<T>(weights + tap * sizeof<T>());
      sum = addProduct<T>(sum, weight, v128.load(from + i + load<u32>(offsets + 4 * tap)));
    }
    v128.store(to + i, sum);
  }
}

/** to[i] = Σ weights[k] · (from + offsets[k])[i], for floats of `size` bytes. Offsets are uint32, in bytes. */
export function weightedSum(
  size: i32,
  to: usize,
  count: usize,
  from: usize,
  offsets: usize,
  weights: usize,
  taps: usize,
): void {
  if (size == 4) weightedSumOf<f32>(to, count, from, offsets, weights, taps);
  else weightedSumOf<f64>(to, count, from, offsets, weights, taps);
}

function bothLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Stores count, sum, min and max of the float64 that are not NaN. `count` is a multiple of 4. */
export function moments(to: usize, from: usize, count: usize): void {
  let present = i64x2.splat(0),
    sum = present,
    otherSum = present;
  let low = f64x2.splat(Infinity),
    high = f64x2.splat(-Infinity),
    otherLow = low,
    otherHigh = high;
  for (const end = from + 8 * count; from < end; from += 32) {
    const a = v128.load(from),
      b = v128.load(from, 16);
    const isA = f64x2.eq(a, a),
      isB = f64x2.eq(b, b);
    present = i64x2.sub(present, i64x2.add(isA, isB));
    sum = f64x2.add(sum, v128.and(a, isA));
    otherSum = f64x2.add(otherSum, v128.and(b, isB));
    // pmin and pmax keep their first operand when the second is NaN.
    low = f64x2.pmin(low, a);
    high = f64x2.pmax(high, a);
    otherLow = f64x2.pmin(otherLow, b);
    otherHigh = f64x2.pmax(otherHigh, b);
  }
  low = f64x2.pmin(low, otherLow);
  high = f64x2.pmax(high, otherHigh);
  store<f64>(to, f64(i64x2.extract_lane(present, 0) + i64x2.extract_lane(present, 1)));
  store<f64>(to, bothLanes(f64x2.add(sum, otherSum)), 8);
  store<f64>(to, min(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1)), 16);
  store<f64>(to, max(f64x2.extract_lane(high, 0), f64x2.extract_lane(high, 1)), 24);
}

function addSquare(sum: v128, values: v128, centre: v128): v128 {
  const deviation = v128.and(f64x2.sub(values, centre), f64x2.eq(values, values));
  return addProduct<f64>(sum, deviation, deviation);
}

/** Σ (value − mean)² over the float64 that are not NaN. `count` is a multiple of 4. */
export function squaredDeviations(from: usize, count: usize, mean: f64): f64 {
  const centre = f64x2.splat(mean);
  let sum = f64x2.splat(0),
    otherSum = sum;
  for (const end = from + 8 * count; from < end; from += 32) {
    sum = addSquare(sum, v128.load(from), centre);
    otherSum = addSquare(otherSum, v128.load(from, 16), centre);
  }
  return bothLanes(f64x2.add(sum, otherSum));
}

/** Σ a[i] · b[i] over float64. */
export function dot(a: usize, b: usize, count: usize): f64 {
  let sum = f64x2.splat(0),
    otherSum = sum;
  let i: usize = 0;
  for (; i + 32 <= 8 * count; i += 32) {
    sum = addProduct<f64>(sum, v128.load(a + i), v128.load(b + i));
    otherSum = addProduct<f64>(otherSum, v128.load(a + i, 16), v128.load(b + i, 16));
  }
  let total = bothLanes(f64x2.add(sum, otherSum));
  for (; i < 8 * count; i += 8) total += load<f64>(a + i) * load<f64>(b + i);
  return total;
}

function highestOf<T>(from: usize, count: usize): f64 {
  const end = from + count * sizeof<T>();
  let high = v128.load_splat<T>(from),
    otherHigh = high;
  for (; from + 32 <= end; from += 32) {
    high = v128.pmax<T>(high, v128.load(from));
    otherHigh = v128.pmax<T>(otherHigh, v128.load(from, 16));
  }
  high = v128.pmax<T>(high, otherHigh);
  high = v128.pmax<T>(high, i64x2.shuffle(high, high, 1, 0));
  let best = max<T>(v128.extract_lane<T>(high, 0), v128.extract_lane<T>(high, 1));
  for (; from < end; from += sizeof<T>()) best = max<T>(best, load<T>(from));
  return f64(best);
}

/** The highest of one or more floats of `size` bytes, none of them NaN. */
export function highest(size: i32, from: usize, count: usize): f64 {
  return size == 4 ? highestOf<f32>(from, count) : highestOf<f64>(from, count);
}

function anyNaNOf<T>(from: usize, count: usize): bool {
  const end = from + count * sizeof<T>();
  let found = i32x4.splat(0);
  for (; from + 16 <= end; from += 16) found = v128.or(found, v128.ne<T>(v128.load(from), v128.load(from)));
  for (; from < end; from += sizeof<T>()) if (isNaN<T>(load<T>(from))) return true;
  return v128.any_true(found);
}

/** Whether any of the floats of `size` bytes is NaN. */
export function anyNaN(size: i32, from: usize, count: usize): bool {
  return size == 4 ? anyNaNOf<f32>(from, count) : anyNaNOf<f64>(from, count);
}

function combine(a: v128, b: v128, sign: i32): v128 {
  return sign == 0 ? f64x2.add(a, b) : sign > 0 ? f64x2.pmax(a, b) : f64x2.pmin(a, b);
}

/** Reduces each of `count` runs of float64 to its sum (`sign` 0), maximum (1) or minimum (−1). It works in place. */
export function reduceRuns(row: usize, count: usize, run: usize, sign: i32): void {
  for (let i: usize = 0; i < count; i += 2) {
    const first = row + 8 * run * i;
    const second = i + 1 < count ? first + 8 * run : first;
    let pair = v128.load64_lane(second, v128.load64_zero(first), 1);
    for (let k: usize = 8; k < 8 * run; k += 8)
      pair = combine(pair, v128.load64_lane(second + k, v128.load64_zero(first + k), 1), sign);
    v128.store(row + 8 * i, pair);
  }
}
