// Fourier transforms of several lines at once, one in each lane. An element of a line is 32 bytes: a vector of real
// parts, then one of imaginary parts. `size` is that of a float, 4 or 8. A table holds complex numbers as two floats.

function storeTurned<T>(at: usize, re: v128, im: v128, factor: usize): void {
  const c = v128.load_splat<T>(factor);
  const s = v128.load_splat<T>(factor + sizeof<T>());
  v128.store(at, v128.sub<T>(v128.mul<T>(re, c), v128.mul<T>(im, s)));
  v128.store(at, v128.add<T>(v128.mul<T>(re, s), v128.mul<T>(im, c)), 16);
}

function storeElement(at: usize, re: v128, im: v128): void {
  v128.store(at, re);
  v128.store(at, im, 16);
}

function butterfly2<T>(a: usize, gap: usize, roots: usize, angle: usize): void {
  const ar = v128.load(a),
    ai = v128.load(a, 16),
    br = v128.load(a + gap),
    bi = v128.load(a + gap, 16);
  storeElement(a, v128.add<T>(ar, br), v128.add<T>(ai, bi));
  storeTurned<T>(a + gap, v128.sub<T>(ar, br), v128.sub<T>(ai, bi), roots + angle);
}

function butterfly4<T>(a: usize, gap: usize, roots: usize, angle: usize): void {
  const b = a + gap,
    c = b + gap,
    d = c + gap;
  const ar = v128.load(a),
    cr = v128.load(c);
  const sr = v128.add<T>(ar, cr),
    tr = v128.sub<T>(ar, cr);
  const ai = v128.load(a, 16),
    ci = v128.load(c, 16);
  const si = v128.add<T>(ai, ci),
    ti = v128.sub<T>(ai, ci);
  const br = v128.load(b),
    dr = v128.load(d);
  const ur = v128.add<T>(br, dr),
    vr = v128.sub<T>(br, dr);
  const bi = v128.load(b, 16),
    di = v128.load(d, 16);
  const ui = v128.add<T>(bi, di),
    vi = v128.sub<T>(bi, di);
  storeElement(a, v128.add<T>(sr, ur), v128.add<T>(si, ui));
  if (angle == 0) {
    storeElement(b, v128.add<T>(tr, vi), v128.sub<T>(ti, vr));
    storeElement(c, v128.sub<T>(sr, ur), v128.sub<T>(si, ui));
    storeElement(d, v128.sub<T>(tr, vi), v128.add<T>(ti, vr));
  } else {
    storeTurned<T>(b, v128.add<T>(tr, vi), v128.sub<T>(ti, vr), roots + angle);
    storeTurned<T>(c, v128.sub<T>(sr, ur), v128.sub<T>(si, ui), roots + 2 * angle);
    storeTurned<T>(d, v128.sub<T>(tr, vi), v128.add<T>(ti, vr), roots + 3 * angle);
  }
}

// Any odd radix. Outputs p and radix − p share their products, by the symmetry of the roots.
function butterflyOdd<T>(
  a: usize,
  gap: usize,
  radix: usize,
  roots: usize,
  angle: usize,
  rootStep: usize,
  spare: usize,
): void {
  const firstRe = v128.load(a),
    firstIm = v128.load(a, 16);
  let sumRe = firstRe,
    sumIm = firstIm;
  for (let q: usize = 1; q * 2 < radix; q++) {
    const x = a + q * gap,
      y = a + (radix - q) * gap;
    const xr = v128.load(x),
      xi = v128.load(x, 16),
      yr = v128.load(y),
      yi = v128.load(y, 16);
    const re = v128.add<T>(xr, yr),
      im = v128.add<T>(xi, yi);
    storeElement(spare + 64 * q, re, im);
    storeElement(spare + 64 * q + 32, v128.sub<T>(xr, yr), v128.sub<T>(xi, yi));
    sumRe = v128.add<T>(sumRe, re);
    sumIm = v128.add<T>(sumIm, im);
  }
  storeElement(a, sumRe, sumIm);
  for (let p: usize = 1; p * 2 < radix; p++) {
    let evenRe = firstRe,
      evenIm = firstIm,
      oddRe = i32x4.splat(0),
      oddIm = oddRe;
    for (let q: usize = 1, power = p; q * 2 < radix; q++) {
      const c = v128.load_splat<T>(roots + power * rootStep),
        s = v128.load_splat<T>(roots + power * rootStep + sizeof<T>());
      const held = spare + 64 * q;
      evenRe = v128.add<T>(evenRe, v128.mul<T>(c, v128.load(held)));
      evenIm = v128.add<T>(evenIm, v128.mul<T>(c, v128.load(held, 16)));
      oddRe = v128.add<T>(oddRe, v128.mul<T>(s, v128.load(held, 32)));
      oddIm = v128.add<T>(oddIm, v128.mul<T>(s, v128.load(held, 48)));
      power = select<usize>(power + p - radix, power + p, power + p >= radix);
    }
    storeTurned<T>(a + p * gap, v128.sub<T>(evenRe, oddIm), v128.add<T>(evenIm, oddRe), roots + p * angle);
    storeTurned<T>(
      a + (radix - p) * gap,
      v128.add<T>(evenRe, oddIm),
      v128.sub<T>(evenIm, oddRe),
      roots + (radix - p) * angle,
    );
  }
}

function stageOf<T>(line: usize, length: usize, span: usize, radix: usize, roots: usize, spare: usize): void {
  const gap = (span / radix) * 32;
  const step = (length / span) * 2 * sizeof<T>();
  const rootStep = (length / radix) * 2 * sizeof<T>();
  for (let start = line; start < line + 32 * length; start += 32 * span) {
    let angle: usize = 0;
    if (radix == 4) for (let a = start; a < start + gap; a += 32, angle += step) butterfly4<T>(a, gap, roots, angle);
    else if (radix == 2)
      for (let a = start; a < start + gap; a += 32, angle += step) butterfly2<T>(a, gap, roots, angle);
    else
      for (let a = start; a < start + gap; a += 32, angle += step)
        butterflyOdd<T>(a, gap, radix, roots, angle, rootStep, spare);
  }
}

/** One stage of decimation in frequency, in place, on each stretch of `span` elements. `roots` are exp(−2πi·k/length). */
export function stage(
  size: i32,
  line: usize,
  length: usize,
  span: usize,
  radix: usize,
  roots: usize,
  spare: usize,
): void {
  if (size == 4) stageOf<f32>(line, length, span, radix, roots, spare);
  else stageOf<f64>(line, length, span, radix, roots, spare);
}

/** Copies elements that lie `stride` bytes apart into a line. A `swap` of 16 exchanges real and imaginary parts. */
export function collect(line: usize, from: usize, stride: usize, count: usize, swap: usize): void {
  for (const end = line + 32 * count; line < end; line += 32, from += stride) {
    storeElement(line, v128.load(from + swap), v128.load(from + 16 - swap));
  }
}

/** The reverse, taking the elements at the byte offsets listed in `order`. */
export function spread(to: usize, stride: usize, line: usize, order: usize, count: usize, swap: usize): void {
  for (const end = order + 4 * count; order < end; order += 4, to += stride) {
    const from = line + load<u32>(order);
    storeElement(to, v128.load(from + swap), v128.load(from + 16 - swap));
  }
}

function turnOf<T>(line: usize, table: usize, count: usize): void {
  for (const end = line + 32 * count; line < end; line += 32, table += 2 * sizeof<T>()) {
    storeTurned<T>(line, v128.load(line), v128.load(line, 16), table);
  }
}

/** Multiplies each element by its entry of a table. */
export function turn(size: i32, line: usize, table: usize, count: usize): void {
  if (size == 4) turnOf<f32>(line, table, count);
  else turnOf<f64>(line, table, count);
}

export function clear(line: usize, count: usize): void {
  for (const end = line + 32 * count; line < end; line += 32) storeElement(line, i32x4.splat(0), i32x4.splat(0));
}

/** Transposes `count` squares of floats. The vectors of a square are `…Lane` bytes apart, the squares `…Step` bytes. */
export function transpose(
  size: i32,
  to: usize,
  toStep: usize,
  toLane: usize,
  from: usize,
  fromStep: usize,
  fromLane: usize,
  count: usize,
): void {
  for (; count > 0; count--, to += toStep, from += fromStep) {
    const a = v128.load(from),
      b = v128.load(from + fromLane);
    if (size == 8) {
      v128.store(to, i64x2.shuffle(a, b, 0, 2));
      v128.store(to + toLane, i64x2.shuffle(a, b, 1, 3));
      continue;
    }
    const c = v128.load(from + 2 * fromLane),
      d = v128.load(from + 3 * fromLane);
    const abLow = i32x4.shuffle(a, b, 0, 4, 1, 5),
      cdLow = i32x4.shuffle(c, d, 0, 4, 1, 5);
    const abHigh = i32x4.shuffle(a, b, 2, 6, 3, 7),
      cdHigh = i32x4.shuffle(c, d, 2, 6, 3, 7);
    v128.store(to, i64x2.shuffle(abLow, cdLow, 0, 2));
    v128.store(to + toLane, i64x2.shuffle(abLow, cdLow, 1, 3));
    v128.store(to + 2 * toLane, i64x2.shuffle(abHigh, cdHigh, 0, 2));
    v128.store(to + 3 * toLane, i64x2.shuffle(abHigh, cdHigh, 1, 3));
  }
}

function separateOf<T>(halves: usize, line: usize, length: usize): void {
  const half = v128.splat<T>(<T>0.5);
  for (let k: usize = 0; k * 2 <= length; k++, halves += 64) {
    const x = line + 32 * k,
      y = k == 0 ? line : line + 32 * (length - k);
    const xr = v128.mul<T>(half, v128.load(x)),
      xi = v128.mul<T>(half, v128.load(x, 16));
    const yr = v128.mul<T>(half, v128.load(y)),
      yi = v128.mul<T>(half, v128.load(y, 16));
    storeElement(halves, v128.add<T>(xr, yr), v128.sub<T>(xi, yi));
    storeElement(halves + 32, v128.add<T>(xi, yi), v128.sub<T>(yr, xr));
  }
}

/** From the transform of a + i·b, the halves of those of the real lines a and b, their elements alternating. */
export function separate(size: i32, halves: usize, line: usize, length: usize): void {
  if (size == 4) separateOf<f32>(halves, line, length);
  else separateOf<f64>(halves, line, length);
}

function uniteOf<T>(line: usize, halves: usize, length: usize): void {
  for (let k: usize = 0; k * 2 <= length; k++, halves += 64) {
    const ar = v128.load(halves),
      ai = v128.load(halves, 16),
      br = v128.load(halves, 32),
      bi = v128.load(halves, 48);
    storeElement(line + 32 * k, v128.sub<T>(ar, bi), v128.add<T>(ai, br));
    if (k > 0 && k * 2 < length) storeElement(line + 32 * (length - k), v128.add<T>(ar, bi), v128.sub<T>(br, ai));
  }
}

/** The reverse of `separate`. */
export function unite(size: i32, line: usize, halves: usize, length: usize): void {
  if (size == 4) uniteOf<f32>(line, halves, length);
  else uniteOf<f64>(line, halves, length);
}
