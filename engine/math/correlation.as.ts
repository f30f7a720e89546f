// Steps of a cross-correlation on panels of a spectrum. Elements and `size` are as in fft.as.ts.

function crossPowerOf<T>(to: usize, a: usize, b: usize, count: usize): void {
  for (const end = to + 32 * count; to < end; to += 32, a += 32, b += 32) {
    const ar = v128.load(a),
      ai = v128.load(a, 16),
      br = v128.load(b),
      bi = v128.load(b, 16);
    v128.store(to, v128.add<T>(v128.mul<T>(ar, br), v128.mul<T>(ai, bi)));
    v128.store(to, v128.sub<T>(v128.mul<T>(ai, br), v128.mul<T>(ar, bi)), 16);
  }
}

/** a · conj(b) */
export function crossPower(size: i32, to: usize, a: usize, b: usize, count: usize): void {
  if (size == 4) crossPowerOf<f32>(to, a, b, count);
  else crossPowerOf<f64>(to, a, b, count);
}

function magnitudeAt(element: usize): v128 {
  const re = v128.load(element),
    im = v128.load(element, 16);
  return f64x2.sqrt(f64x2.add(f64x2.mul(re, re), f64x2.mul(im, im)));
}

/** For float64. */
export function largestMagnitude(line: usize, count: usize): f64 {
  let largest = f64x2.splat(0);
  for (const end = line + 32 * count; line < end; line += 32) largest = f64x2.pmax(largest, magnitudeAt(line));
  return max(f64x2.extract_lane(largest, 0), f64x2.extract_lane(largest, 1));
}

/** Divides float64 elements by their magnitude, or makes them 0 if that is below `least`. */
export function whiten(line: usize, count: usize, least: f64): void {
  for (const end = line + 32 * count; line < end; line += 32) {
    const magnitude = magnitudeAt(line);
    const scale = v128.and(f64x2.div(f64x2.splat(1), magnitude), f64x2.ge(magnitude, f64x2.splat(least)));
    v128.store(line, f64x2.mul(v128.load(line), scale));
    v128.store(line, f64x2.mul(v128.load(line, 16), scale), 16);
  }
}

function foldOf<T>(line: usize, length: usize): void {
  for (let low = line + 32, high = line + 32 * (length - 1); low < high; low += 32, high -= 32) {
    for (let part: usize = 0; part < 32; part += 16) {
      const positive = v128.load(low + part),
        negative = v128.load(high + part);
      v128.store(low + part, v128.add<T>(positive, negative));
      v128.store(high + part, v128.sub<T>(positive, negative));
    }
  }
}

/** Replaces the elements of frequencies k and −k by their sum and their difference. */
export function fold(size: i32, line: usize, length: usize): void {
  if (size == 4) foldOf<f32>(line, length);
  else foldOf<f64>(line, length);
}

function projectOf<T>(to: usize, line: usize, weights: usize, count: usize): void {
  let ar = i32x4.splat(0),
    ai = ar,
    br = ar,
    bi = ar,
    cr = ar,
    ci = ar,
    dr = ar,
    di = ar;
  for (const end = line + 32 * count; line < end; line += 32, weights += 4 * sizeof<T>()) {
    const re = v128.load(line),
      im = v128.load(line, 16);
    let weight = v128.load_splat<T>(weights);
    ar = v128.add<T>(ar, v128.mul<T>(weight, re));
    ai = v128.add<T>(ai, v128.mul<T>(weight, im));
    weight = v128.load_splat<T>(weights + sizeof<T>());
    br = v128.add<T>(br, v128.mul<T>(weight, re));
    bi = v128.add<T>(bi, v128.mul<T>(weight, im));
    weight = v128.load_splat<T>(weights + 2 * sizeof<T>());
    cr = v128.add<T>(cr, v128.mul<T>(weight, re));
    ci = v128.add<T>(ci, v128.mul<T>(weight, im));
    weight = v128.load_splat<T>(weights + 3 * sizeof<T>());
    dr = v128.add<T>(dr, v128.mul<T>(weight, re));
    di = v128.add<T>(di, v128.mul<T>(weight, im));
  }
  v128.store(to, ar);
  v128.store(to, ai, 16);
  v128.store(to, br, 32);
  v128.store(to, bi, 48);
  v128.store(to, cr, 64);
  v128.store(to, ci, 80);
  v128.store(to, dr, 96);
  v128.store(to, di, 112);
}

/** Four weighted sums of `count` elements, as four elements. `weights` has four floats for each element. */
export function project(size: i32, to: usize, line: usize, weights: usize, count: usize): void {
  if (size == 4) projectOf<f32>(to, line, weights, count);
  else projectOf<f64>(to, line, weights, count);
}

function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/**
 * Stores Σa, Σb, Σa², Σb² and Σab over two rectangles of float32, whose rows are `step` bytes apart. Each is taken less
 * its first value, so that a constant one gives exactly 0.
 */
export function pairSums(to: usize, a: usize, stepA: usize, b: usize, stepB: usize, width: usize, height: usize): void {
  const firstA = f64x2.splat(load<f32>(a)),
    firstB = f64x2.splat(load<f32>(b));
  let sumA = f64x2.splat(0),
    sumB = sumA,
    squaresA = sumA,
    squaresB = sumA,
    products = sumA;
  const bytes = width * 4;
  for (let row: usize = 0; row < height; row++, a += stepA, b += stepB) {
    for (let at: usize = 0; at < bytes; at += 8) {
      let x = f64x2.sub(f64x2.promote_low_f32x4(v128.load64_zero(a + at)), firstA),
        y = f64x2.sub(f64x2.promote_low_f32x4(v128.load64_zero(b + at)), firstB);
      if (at + 4 == bytes) {
        x = f64x2.replace_lane(x, 1, 0);
        y = f64x2.replace_lane(y, 1, 0);
      }
      sumA = f64x2.add(sumA, x);
      sumB = f64x2.add(sumB, y);
      squaresA = f64x2.add(squaresA, f64x2.mul(x, x));
      squaresB = f64x2.add(squaresB, f64x2.mul(y, y));
      products = f64x2.add(products, f64x2.mul(x, y));
    }
  }
  store<f64>(to, total(sumA));
  store<f64>(to, total(sumB), 8);
  store<f64>(to, total(squaresA), 16);
  store<f64>(to, total(squaresB), 24);
  store<f64>(to, total(products), 32);
}
