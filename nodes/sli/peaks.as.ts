// Finds and measures the peaks of a chunk of profiles, all in float64.
//
// `profiles` holds each pixel's n samples twice over, so that a walk to the right from the first copy, or to the left
// from the second, never wraps. The peaks of all pixels are one list, `peaks`, of int32 pairs (pixel, index), so each
// step is one long loop. The two lanes of a vector are the left and the right side of a peak. Noise makes any branch
// on a sample unpredictable, so walks take four steps between branches, and may read that far beyond a profile.

function get(row: usize, i: i32): f64 {
  return load<f64>(row + 8 * i);
}

function pixelOf(peaks: usize, k: i32): i32 {
  return load<i32>(peaks + 8 * k);
}

function indexOf(peaks: usize, k: i32): i32 {
  return load<i32>(peaks + 8 * k, 4);
}

function setPeak(peaks: usize, k: i32, pixel: i32, index: i32): void {
  store<i64>(peaks + 8 * k, ((index as i64) << 32) | (pixel as u32 as i64));
}

/** The address of a peak's sample, in the first copy of its profile. */
function sampleOf(profiles: usize, n: i32, peaks: usize, k: i32): usize {
  return profiles + 8 * (2 * n * pixelOf(peaks, k) + indexOf(peaks, k));
}

function lanes(left: f64, right: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(left), 1, right);
}

function leftOf(both: v128): f64 {
  return f64x2.extract_lane(both, 0);
}

function rightOf(both: v128): f64 {
  return f64x2.extract_lane(both, 1);
}

/** The samples `steps` to the left and to the right of one. */
function beside(at: usize, n: i32, steps: i32): v128 {
  return v128.load64_lane(at + 8 * steps, v128.load64_zero(at + 8 * (n - steps)), 1);
}

/** Moves the peaks from `first` on, each listed at the start of its run of equal samples, to the run's middle. */
function centreRuns(peaks: usize, first: i32, end: i32, profile: usize, n: i32): i32 {
  let kept = first;
  for (let k = first; k < end; k++) {
    const pixel = pixelOf(peaks, k);
    const start = indexOf(peaks, k);
    let last = start;
    while (get(profile, last + 1) == get(profile, start)) last++;
    if (get(profile, last + 1) > get(profile, start)) continue;
    const middle = (start + last) >> 1;
    if (middle < n) setPeak(peaks, kept, pixel, middle);
    else {
      for (let place = kept; place > first; place--) setPeak(peaks, place, pixel, indexOf(peaks, place - 1));
      setPeak(peaks, first, pixel, middle - n);
    }
    kept++;
  }
  return kept;
}

/** Lists every peak of the profiles that are `usable`, by pixel and then by index. Gives their number. */
export function findPeaks(peaks: usize, profiles: usize, usable: usize, pixels: i32, n: i32): i32 {
  let count = 0;
  for (let pixel = 0; pixel < pixels; pixel++) {
    if (get(usable, pixel) == 0) continue;
    const profile = profiles + 16 * n * pixel;
    const first = count;
    let flat = 0;
    for (let from = 0; from < n; from += 32) {
      const length = min(32, n - from);
      let tops = 0;
      for (let i = 0; i < length; i += 2) {
        const at = profile + 8 * (from + i);
        const samples = v128.load(at);
        const next = v128.load(at, 8);
        const isTop = v128.and(f64x2.gt(samples, v128.load(at + 8 * (n - 1))), f64x2.ge(samples, next));
        tops |= i64x2.bitmask(isTop) << i;
        flat |= i64x2.bitmask(v128.and(isTop, f64x2.eq(samples, next)));
      }
      for (tops &= -1 >>> (32 - length); tops != 0; tops &= tops - 1) setPeak(peaks, count++, pixel, from + ctz(tops));
    }
    if (flat) count = centreRuns(peaks, first, count, profile, n);
  }
  return count;
}

/** Lists the samples that are not 0 in n rows of marks, for the pixels that are `usable`. Gives their number. */
export function listMarks(peaks: usize, rows: usize, stride: usize, usable: usize, pixels: i32, n: i32): i32 {
  let count = 0;
  for (let pixel = 0; pixel < pixels; pixel++) {
    if (get(usable, pixel) == 0) continue;
    for (let index = 0; index < n; index++) {
      setPeak(peaks, count, pixel, index);
      count += i32(get(rows + stride * index, pixel) != 0);
    }
  }
  return count;
}

/** The higher of the lowest samples on either side before one is higher than that at `at`; or all that upside down. */
function baseAt(at: usize, index: i32, n: i32, isSlix: bool, isUpsideDown: bool): f64 {
  const leftReach = isSlix ? min(index + (n >> 1), n - 2) : n - 1;
  const rightReach = isSlix ? min(n + (n >> 1) - index, n - 2) : n - 1;
  const top = f64x2.splat(isUpsideDown ? -load<f64>(at) : load<f64>(at));
  const one = i32x4.splat(1);
  let reach = i32x4(leftReach, leftReach, rightReach, rightReach);
  let isOpen = i32x4.splat(-1);
  let low = top;
  for (let steps = 1; ; steps += 4) {
    for (let i = 0; i < 4; i++) {
      const samples = isUpsideDown ? f64x2.neg(beside(at, n, steps + i)) : beside(at, n, steps + i);
      isOpen = v128.and(isOpen, v128.and(f64x2.le(samples, top), i32x4.ge_s(reach, one)));
      // A closed lane becomes NaN, which pmin passes over.
      low = f64x2.pmin(low, v128.or(samples, v128.not(isOpen)));
      reach = i32x4.sub(reach, one);
    }
    // Once a side has ended with the higher low, the other can only fall further.
    const other = v128.shuffle<f64>(low, low, 1, 0);
    if (v128.any_true(v128.andnot(f64x2.ge(low, other), isOpen))) break;
  }
  return leftOf(f64x2.pmax(low, v128.shuffle<f64>(low, low, 1, 0)));
}

/** The base of each peak: its prominence is its height above that. */
export function findBases(bases: usize, peaks: usize, count: i32, profiles: usize, n: i32, isSlix: bool): void {
  for (let k = 0; k < count; k++) {
    store<f64>(bases + 8 * k, baseAt(sampleOf(profiles, n, peaks, k), indexOf(peaks, k), n, isSlix, false));
  }
}

/** Drops the peaks whose prominence is not from `least` to `most` of their profile's range. Gives how many remain. */
export function keepProminent(
  bases: usize,
  peaks: usize,
  count: i32,
  profiles: usize,
  n: i32,
  ranges: usize,
  least: f64,
  most: f64,
): i32 {
  let kept = 0;
  for (let k = 0; k < count; k++) {
    const base = get(bases, k);
    const share = (load<f64>(sampleOf(profiles, n, peaks, k)) - base) / get(ranges, pixelOf(peaks, k));
    store<i64>(peaks + 8 * kept, load<i64>(peaks + 8 * k));
    store<f64>(bases + 8 * kept, base);
    kept += i32(share >= least) & i32(share <= most);
  }
  return kept;
}

/** The prominence of each peak, times its pixel's entry in `scales`. */
export function prominences(
  to: usize,
  bases: usize,
  peaks: usize,
  count: i32,
  profiles: usize,
  n: i32,
  scales: usize,
): void {
  for (let k = 0; k < count; k++) {
    const prominence = load<f64>(sampleOf(profiles, n, peaks, k)) - get(bases, k);
    store<f64>(to + 8 * k, prominence * get(scales, pixelOf(peaks, k)));
  }
}

/** The width of each peak in degrees, `relHeight` of its prominence below its top. */
export function widths(
  to: usize,
  bases: usize,
  peaks: usize,
  count: i32,
  profiles: usize,
  n: i32,
  relHeight: f64,
): void {
  const degrees = 360.0 / n;
  for (let k = 0; k < count; k++) {
    const at = sampleOf(profiles, n, peaks, k);
    const top = load<f64>(at);
    const base = get(bases, k);
    const level = f64x2.pmax(f64x2.splat(top - relHeight * (top - base)), f64x2.splat(base));
    store<f64>(to + 8 * k, 0);
    if (!(leftOf(level) < top)) continue;
    // Both sides reach the base, so both walks end.
    let isAbove = i32x4.splat(-1);
    let above = i32x4.splat(0);
    for (let steps = 1; v128.any_true(isAbove); steps += 4) {
      for (let i = 0; i < 4; i++) {
        isAbove = v128.and(isAbove, f64x2.gt(beside(at, n, steps + i), level));
        above = i32x4.sub(above, isAbove);
      }
    }
    const left = i32x4.extract_lane(above, 0);
    const right = i32x4.extract_lane(above, 2);
    const inner = lanes(get(at, n - left), get(at, right));
    const outer = lanes(get(at, n - left - 1), get(at, right + 1));
    const rest = f64x2.div(f64x2.sub(inner, level), f64x2.sub(inner, outer));
    store<f64>(to + 8 * k, (f64(left + right) + (leftOf(rest) + rightOf(rest))) * degrees);
  }
}

/** Whether the sample beside a peak, `side` (−1 or 1) from it, is a minimum with a prominence within the bounds. */
function isMinimum(
  profile: usize,
  peak: i32,
  side: i32,
  n: i32,
  range: f64,
  isSlix: bool,
  least: f64,
  most: f64,
): bool {
  const index = (peak + side + n) % n;
  const at = profile + 8 * index;
  const bottom = load<f64>(at);
  let before = 0;
  let after = 0;
  while (get(at, n - before - 1) == bottom) before++;
  while (get(at, after + 1) == bottom) after++;
  if (get(at, n - before - 1) < bottom || get(at, after + 1) < bottom || (after - before) >> 1 != 0) return false;
  const share = (-bottom - baseAt(at, index, n, isSlix, true)) / range;
  return share >= least && share <= most;
}

/** How many hundredths of a sample, up to `most`, a line from `inner` to `outer` stays at `level` or above. */
function hundredthsAbove(inner: v128, outer: v128, level: v128, most: v128): v128 {
  const crossing = f64x2.div(f64x2.mul(f64x2.splat(100), f64x2.sub(inner, level)), f64x2.sub(inner, outer));
  return v128.bitselect(most, f64x2.pmin(most, f64x2.floor(crossing)), f64x2.ge(outer, level));
}

/** Σ t over t = 0.01, 0.02, …, `points` of them. */
function sumOfSteps(points: v128): v128 {
  return f64x2.mul(f64x2.mul(points, f64x2.add(points, f64x2.splat(1))), f64x2.splat(0.005));
}

/** Σ U over those points of a line that starts at `inner` and rises by `slope`; on the right, t = 0 counts too. */
function massOf(inner: v128, slope: v128, points: v128): v128 {
  return f64x2.add(f64x2.mul(inner, f64x2.add(points, f64x2(0, 1))), f64x2.mul(slope, sumOfSteps(points)));
}

/** Σ t·U over the same. Σ t² is Σ t times (2·points + 1)/300. */
function momentOf(inner: v128, slope: v128, points: v128): v128 {
  const ratio = f64x2.mul(f64x2.add(points, f64x2.splat(0.5)), f64x2.splat(1.0 / 150));
  return f64x2.mul(sumOfSteps(points), f64x2.add(inner, f64x2.mul(slope, ratio)));
}

/** The offset of the centroid of each peak's tip, in samples. */
export function centroids(
  to: usize,
  peaks: usize,
  count: i32,
  profiles: usize,
  n: i32,
  minima: usize,
  ranges: usize,
  tipHeight: f64,
  isSlix: bool,
  least: f64,
  most: f64,
): void {
  // A significant minimum beside a significant peak lies at least `least` below it.
  const doMinimaMatter = least <= tipHeight + 1e-9;
  const whole = f64x2(100, 99);
  for (let k = 0; k < count; k++) {
    const at = sampleOf(profiles, n, peaks, k);
    const floor = v128.load64_splat(minima + 8 * pixelOf(peaks, k));
    const range = v128.load64_splat(ranges + 8 * pixelOf(peaks, k));
    const top = f64x2.div(f64x2.sub(v128.load64_splat(at), floor), range);
    const near = f64x2.div(f64x2.sub(beside(at, n, 1), floor), range);
    const far = f64x2.div(f64x2.sub(beside(at, n, 2), floor), range);
    const level = f64x2.pmax(f64x2.splat(0), f64x2.sub(top, f64x2.splat(tipHeight)));
    let goesOn = f64x2.ge(near, level);
    if (doMinimaMatter) {
      const index = indexOf(peaks, k);
      const sides = i64x2.bitmask(goesOn);
      const profile = at - 8 * index;
      if (sides & 1 && isMinimum(profile, index, -1, n, leftOf(range), isSlix, least, most))
        goesOn = i64x2.replace_lane(goesOn, 0, 0);
      if (sides & 2 && isMinimum(profile, index, 1, n, leftOf(range), isSlix, least, most))
        goesOn = i64x2.replace_lane(goesOn, 1, 0);
    }
    const nearSlope = f64x2.sub(near, top);
    const farSlope = f64x2.sub(far, near);
    const nearPoints = hundredthsAbove(top, near, level, whole);
    const farPoints = hundredthsAbove(near, far, level, whole);
    const farMass = v128.and(goesOn, massOf(near, farSlope, farPoints));
    const farMoment = f64x2.add(farMass, v128.and(goesOn, momentOf(near, farSlope, farPoints)));
    const mass = f64x2.add(massOf(top, nearSlope, nearPoints), farMass);
    const moment = f64x2.add(momentOf(top, nearSlope, nearPoints), farMoment);
    const offset = f64x2.splat((rightOf(moment) - leftOf(moment)) / (leftOf(mass) + rightOf(mass)));
    store<f64>(to + 8 * k, f32(leftOf(f64x2.pmin(f64x2.splat(1), f64x2.pmax(f64x2.splat(-1), offset)))));
  }
}
