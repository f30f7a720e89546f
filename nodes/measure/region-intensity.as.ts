function gatherOf<T>(
  sums: usize,
  to: usize,
  samples: usize,
  runs: usize,
  offsets: usize,
  own: usize,
  count: u32,
  height: u32,
): u32 {
  const first = to;
  let sum: f64 = 0;
  let sumZ: f64 = 0;
  let sumY: f64 = 0;
  let sumX: f64 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const run = load<u32>(own + 4 * i);
    const row = load<u32>(runs + 16 * run);
    const start = load<u32>(runs + 16 * run, 4);
    let from = samples + sizeof<T>() * load<u32>(offsets + 4 * run);
    const end = from + sizeof<T>() * (load<u32>(runs + 16 * run, 8) - start);
    let part: f64 = 0;
    for (let x = <f64>start; from < end; from += sizeof<T>(), x++) {
      const value = <f64>load<T>(from);
      if (isFloat<T>() && value != value) continue;
      store<f64>(to, value);
      to += 8;
      part += value;
      sumX += value * x;
    }
    sum += part;
    sumZ += part * <f64>(row / height);
    sumY += part * <f64>(row % height);
  }
  v128.store(sums, f64x2(sum, sumZ));
  v128.store(sums, f64x2(sumY, sumX), 16);
  // The loops over vectors read on to a multiple of four.
  v128.store(to, f64x2.splat(NaN));
  v128.store(to, f64x2.splat(NaN), 16);
  return (to - first) / 8;
}

/**
 * Copies the samples of the runs listed in `own` that are not NaN as float64, and counts them. `sums` gets their sum,
 * then their sums times z, y and x. `type` is 0 for uint8, 1 for uint16, 2 for float32 and 3 for float64.
 */
export function gather(
  type: u32,
  sums: usize,
  to: usize,
  samples: usize,
  runs: usize,
  offsets: usize,
  own: usize,
  count: u32,
  height: u32,
): u32 {
  if (type == 0) return gatherOf<u8>(sums, to, samples, runs, offsets, own, count, height);
  if (type == 1) return gatherOf<u16>(sums, to, samples, runs, offsets, own, count, height);
  if (type == 2) return gatherOf<f32>(sums, to, samples, runs, offsets, own, count, height);
  return gatherOf<f64>(sums, to, samples, runs, offsets, own, count, height);
}

/** The low bits of this sum are the product, rounded. */
function binOf(value: f64, least: f64, scale: f64): u32 {
  return <u32>reinterpret<u64>((value - least) * scale + 4503599627370496.0);
}

/**
 * Moves the values in the bins that hold the ranks `low` to `high` to the front, and counts them. `scale` must take the
 * range to 255. `counts` is room for 256 counts, and gets the number of values below those kept.
 */
export function narrow(counts: usize, values: usize, count: u32, least: f64, scale: f64, low: u32, high: u32): u32 {
  const end = values + 8 * count;
  for (let i: usize = 0; i < 1024; i += 16) v128.store(counts + i, i32x4.splat(0));
  for (let at = values; at < end; at += 8) {
    const bin = counts + 4 * binOf(load<f64>(at), least, scale);
    store<u32>(bin, load<u32>(bin) + 1);
  }
  let first: u32 = 0;
  let below: u32 = 0;
  while (below + load<u32>(counts + 4 * first) <= low) below += load<u32>(counts + 4 * first++);
  let more: u32 = 0;
  for (let seen = below + load<u32>(counts + 4 * first); seen <= high;)
    seen += load<u32>(counts + 4 * (first + ++more));
  let to = values;
  for (let at = values; at < end; at += 8) {
    const value = load<f64>(at);
    store<f64>(to, value);
    to += (<u32>(binOf(value, least, scale) - first <= more)) << 3;
  }
  store<u32>(counts, below);
  return (to - values) / 8;
}
