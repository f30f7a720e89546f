// What follows from a list of peaks alone: int32 pairs (pixel, index), ordered by pixel and then by index. `counts` is
// the number of each pixel's peaks, `offsets` and `values` hold a number for each peak, and all three are float64.

function get(row: usize, i: i32): f64 {
  return load<f64>(row + 8 * i);
}

function put(row: usize, i: i32, value: f64): void {
  store<f64>(row + 8 * i, value);
}

function fill(row: usize, count: i32, value: f64): void {
  for (let i = 0; i < count; i += 2) v128.store(row + 8 * i, f64x2.splat(value));
}

function indexOf(peaks: usize, k: i32): i32 {
  return load<i32>(peaks + 8 * k, 4);
}

/** Where a peak lies in rows of samples that are `stride` bytes apart. */
function placeOf(rows: usize, stride: usize, peaks: usize, k: i32): usize {
  return rows + stride * indexOf(peaks, k) + 8 * load<i32>(peaks + 8 * k);
}

export function countPeaks(counts: usize, pixels: i32, peaks: usize, count: i32): void {
  fill(counts, pixels, 0);
  for (let k = 0, last = -1, run = 0; k < count; k++) {
    const pixel = load<i32>(peaks + 8 * k);
    run = (run & -i32(pixel == last)) + 1;
    put(counts, (last = pixel), run);
  }
}

/** The mean of each pixel's values, or 0. */
export function average(to: usize, counts: usize, pixels: i32, values: usize, peaks: usize, count: i32): void {
  fill(to, pixels, 0);
  for (let k = 0; k < count; k++) {
    const pixel = load<i32>(peaks + 8 * k);
    put(to, pixel, get(to, pixel) + get(values, k));
  }
  for (let at = 0; at < 8 * pixels; at += 16) {
    v128.store(to + at, f64x2.div(v128.load(to + at), f64x2.pmax(f64x2.splat(1), v128.load(counts + at))));
  }
}

/** Fills n rows with each peak's value at its place, or with 1 if there are no `values`, and with 0 elsewhere. */
export function scatter(rows: usize, stride: usize, n: i32, values: usize, peaks: usize, count: i32): void {
  fill(rows, (stride >> 3) * n, 0);
  for (let k = 0; k < count; k++) store<f64>(placeOf(rows, stride, peaks, k), values ? get(values, k) : 1);
}

/** Takes each peak's value from its place in rows. What is not finite counts as 0. */
export function pick(values: usize, rows: usize, stride: usize, peaks: usize, count: i32): void {
  for (let k = 0; k < count; k++) {
    const value = load<f64>(placeOf(rows, stride, peaks, k));
    put(values, k, value - value == 0 ? value : 0);
  }
}

/** Differences first, so that opposite peaks give exactly 180. */
function spanOf(peaks: usize, offsets: usize, a: i32, b: i32, n: i32): f64 {
  return ((f64(indexOf(peaks, b) - indexOf(peaks, a)) + (get(offsets, b) - get(offsets, a))) * 360) / n;
}

function middleOf(peaks: usize, offsets: usize, a: i32, b: i32, n: i32): f64 {
  return ((f64(indexOf(peaks, a) + indexOf(peaks, b)) + (get(offsets, a) + get(offsets, b))) * 180) / n;
}

/** An angle in [0, period), also once it is rounded to float32. */
function wrapped(angle: f64, period: f64): f64 {
  const rest = angle - period * floor(angle / period);
  return rest > 0 && f64(f32(rest)) < period ? rest : 0;
}

/**
 * Fills `room` rows with directions. A pair is bad if its span is `tolerance` or more from 180; for a lone pair,
 * `loneTolerance`. It is left out, and takes the pixel's other pairs with it if `isStrict`.
 */
export function directions(
  rows: usize,
  stride: usize,
  room: i32,
  counts: usize,
  pixels: i32,
  peaks: usize,
  offsets: usize,
  n: i32,
  correction: f64,
  tolerance: f64,
  loneTolerance: f64,
  isStrict: bool,
): void {
  for (let row = 0; row < room; row++) fill(rows + stride * row, pixels, -1);
  for (let pixel = 0, next = 0; pixel < pixels; pixel++) {
    const count = i32(get(counts, pixel));
    const first = next;
    next += count;
    if ((count & i32(count != 1)) | i32(count > 2 * room)) continue;
    // A single peak is its own partner.
    const half = count >> 1;
    const allowed = count > 2 ? tolerance : count == 2 ? loneTolerance : Infinity;
    let found = 0;
    for (let k = first; k < next - half; k++) {
      if (abs(spanOf(peaks, offsets, k, k + half, n) - 180) < allowed) {
        put(rows + stride * found++, pixel, wrapped(270 - middleOf(peaks, offsets, k, k + half, n) - correction, 180));
      } else if (isStrict) {
        while (found > 0) put(rows + stride * --found, pixel, -1);
        break;
      }
    }
  }
}

export function distances(
  to: usize,
  counts: usize,
  pixels: i32,
  peaks: usize,
  offsets: usize,
  n: i32,
  isMean: bool,
): void {
  fill(to, pixels, isMean ? 0 : -1);
  for (let pixel = 0, next = 0; pixel < pixels; pixel++) {
    const count = i32(get(counts, pixel));
    const first = next;
    next += count;
    if (count == 2) {
      const span = spanOf(peaks, offsets, first, first + 1, n);
      put(to, pixel, min(span, 360 - span));
    } else if (count == 1) {
      put(to, pixel, 0);
    } else if (isMean && (count & 1) == 0) {
      let sum = 0.0;
      let arcs = 0;
      for (let k = first, half = count >> 1; k < first + half; k++) {
        const span = spanOf(peaks, offsets, k, k + half, n);
        const shorter = min(span, 360 - span);
        const times = i32(shorter > 0) + i32(shorter == 180);
        sum += shorter * times;
        arcs += times;
      }
      if (arcs > 0) put(to, pixel, sum / arcs);
    }
  }
}

/** For each peak, the angle on to its partner: 360 for a single one, and 0 if there is another odd number. */
export function spans(values: usize, counts: usize, pixels: i32, peaks: usize, offsets: usize, n: i32): void {
  for (let pixel = 0, first = 0; pixel < pixels; pixel++) {
    const count = i32(get(counts, pixel));
    if (count & 1) for (let k = first; k < first + count; k++) put(values, k, count == 1 ? 360 : 0);
    else {
      for (let k = first, half = count >> 1; k < first + half; k++) {
        put(values, k, spanOf(peaks, offsets, k, k + half, n));
        put(values, k + half, 360 - get(values, k));
      }
    }
    first += count;
  }
}

/** The middle of the shorter arc between two peaks. */
export function inclinationSigns(
  to: usize,
  counts: usize,
  pixels: i32,
  peaks: usize,
  offsets: usize,
  n: i32,
  correction: f64,
): void {
  fill(to, pixels, -1);
  for (let pixel = 0, first = 0; pixel < pixels; pixel++) {
    const count = i32(get(counts, pixel));
    if (count == 2) {
      const turn = 180 * i32(spanOf(peaks, offsets, first, first + 1, n) > 180);
      put(to, pixel, wrapped(middleOf(peaks, offsets, first, first + 1, n) + correction + turn, 360));
    }
    first += count;
  }
}
