function extremesOf<T>(to: usize, from: usize, count: usize): void {
  const end = from + count * sizeof<T>();
  let least = v128.splat<T>(<T>Infinity);
  let most = v128.splat<T>(<T>-Infinity);
  while (from < end) {
    const isWhole = from + 16 <= end;
    const given = isWhole ? v128.load(from) : v128.load_splat<T>(from);
    from += isWhole ? 16 : sizeof<T>();
    // Infinities become NaN, which never wins.
    const values = v128.add<T>(given, v128.sub<T>(given, given));
    least = v128.pmin<T>(least, values);
    most = v128.pmax<T>(most, values);
  }
  v128.store(to, least);
  v128.store(to, most, 16);
}

/** Writes a vector of the least, then one of the greatest, finite floats of `size` bytes. */
export function extremes(size: u32, to: usize, from: usize, count: usize): void {
  if (size == 4) extremesOf<f32>(to, from, count);
  else extremesOf<f64>(to, from, count);
}

function tally(at: usize): void {
  store<u32>(at, load<u32>(at) + 1);
}

function tallyExactly(counts: usize, value: f64, low: f64, span: f64, bins: f64): void {
  if (value - value == 0) tally(counts + 4 * min<u32>(<u32>(((value - low) * bins) / span), <u32>bins - 1));
}

export function countDoubles(counts: usize, from: usize, count: usize, low: f64, span: f64, bins: f64): void {
  for (let i: usize = 0; i < count; i++) tallyExactly(counts, load<f64>(from + 8 * i), low, span, bins);
}

/**
 * Finds bins in float32, with a factor a little too small and one a little too large; where they differ, float64
 * decides. Each lane has its own counts, `stride` bytes apart, or each pixel of a flat background would wait for the last.
 */
export function countSingles(
  counts: usize,
  stride: u32,
  from: usize,
  count: usize,
  low: f64,
  span: f64,
  bins: f64,
): void {
  const end = from + 4 * count;
  const lows = f32x4.splat(<f32>low);
  const under = f32x4.splat(<f32>((bins / span) * (1 - 5e-7)));
  const over = f32x4.splat(<f32>((bins / span) * (1 + 5e-7)));
  const limit = f32x4.splat(<f32>bins);
  const lanes = i32x4(counts, counts + stride, counts + 2 * stride, counts + 3 * stride);
  // Added to a whole number below it, 2²³ leaves that number in the low bits, and its own bits are shifted out.
  const shifter = f32x4.splat(8388608);
  for (; bins <= 65536 && bins / span > 1e-30 && from + 16 <= end; from += 16) {
    const above = f32x4.sub(v128.load(from), lows);
    const bin = f32x4.floor(f32x4.mul(above, over));
    const isSure = v128.and(f32x4.le(bin, f32x4.mul(above, under)), f32x4.lt(f32x4.abs(bin), limit));
    if (i32x4.all_true(isSure)) {
      const at = i32x4.add(lanes, i32x4.shr_u(i32x4.shl(f32x4.add(bin, shifter), 9), 7));
      tally(i32x4.extract_lane(at, 0));
      tally(i32x4.extract_lane(at, 1));
      tally(i32x4.extract_lane(at, 2));
      tally(i32x4.extract_lane(at, 3));
    } else {
      for (let i: usize = 0; i < 16; i += 4) tallyExactly(counts, load<f32>(from + i), low, span, bins);
    }
  }
  for (; from < end; from += 4) tallyExactly(counts, load<f32>(from), low, span, bins);
}
