// Counting loops. Their stores depend on the values, so they take one sample at a time.

function tallyOf<T>(counts: usize, from: usize, count: usize, lowest: i32): void {
  const origin = counts - 4 * lowest;
  const end = from + count * sizeof<T>();
  for (; from + 4 * sizeof<T>() <= end; from += 4 * sizeof<T>()) {
    const a = origin + 4 * i32(load<T>(from)),
      b = origin + 4 * i32(load<T>(from, sizeof<T>())),
      c = origin + 4 * i32(load<T>(from, 2 * sizeof<T>())),
      d = origin + 4 * i32(load<T>(from, 3 * sizeof<T>()));
    store<u32>(a, load<u32>(a) + 1);
    store<u32>(b, load<u32>(b) + 1);
    store<u32>(c, load<u32>(c) + 1);
    store<u32>(d, load<u32>(d) + 1);
  }
  for (; from < end; from += sizeof<T>()) {
    const at = origin + 4 * i32(load<T>(from));
    store<u32>(at, load<u32>(at) + 1);
  }
}

/** Adds whole numbers of one or two bytes to uint32 counts, the first of which is for the type's `lowest` value. */
export function tally(size: i32, lowest: i32, counts: usize, from: usize, count: usize): void {
  if (size == 1 && lowest == 0) tallyOf<u8>(counts, from, count, 0);
  else if (size == 1) tallyOf<i8>(counts, from, count, lowest);
  else if (lowest == 0) tallyOf<u16>(counts, from, count, 0);
  else tallyOf<i16>(counts, from, count, lowest);
}

/** One of 65,536 bands that rise with the value, each under 1 % as wide as it is far from the centre. */
function bandOf(value: f64, centre: f64): usize {
  const bits = reinterpret<i32>(f32(value - centre) + 0);
  return usize(u32(bits ^ ((bits >> 31) | i32.MIN_VALUE)) >> 16);
}

/** Adds finite float64 to their bands, of six float64 each: count, first value, Σd, Σd² about that, min and max. */
export function summariseBands(bands: usize, from: usize, count: usize, centre: f64): void {
  for (const end = from + 8 * count; from < end; from += 8) {
    const value = load<f64>(from);
    if (value - value != 0) continue;
    const band = bands + 48 * bandOf(value, centre);
    const seen = load<f64>(band);
    if (seen == 0) {
      store<f64>(band, value, 8);
      v128.store(band, f64x2.splat(value), 32);
    }
    const gap = value - load<f64>(band, 8);
    store<f64>(band, seen + 1);
    store<f64>(band, load<f64>(band, 16) + gap, 16);
    store<f64>(band, load<f64>(band, 24) + gap * gap, 24);
    if (value < load<f64>(band, 32)) store<f64>(band, value, 32);
    if (value > load<f64>(band, 40)) store<f64>(band, value, 40);
  }
}

/** Copies the finite float64 whose band has a byte set in `wanted`, and gives their number. */
export function pickBands(to: usize, wanted: usize, from: usize, count: usize, centre: f64): usize {
  let picked: usize = 0;
  for (const end = from + 8 * count; from < end; from += 8) {
    const value = load<f64>(from);
    if (load<u8>(wanted + bandOf(value, centre)) && value - value == 0) store<f64>(to + 8 * picked++, value);
  }
  return picked;
}

/** The index of the first count that is not 0, going from `start` by `step`. There must be one. */
export function firstCounted(counts: usize, start: i32, step: i32): i32 {
  while (load<u32>(counts + 4 * start) == 0) start += step;
  return start;
}
