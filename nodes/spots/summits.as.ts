// Most of a filtered row lies below the threshold, and is passed over a vector at a time.

function beaten<T>(row: usize, value: T): bool {
  return load<T>(row - sizeof<T>()) > value || load<T>(row) > value || load<T>(row + sizeof<T>()) > value;
}

function summitsOf<T>(to: usize, above: usize, row: usize, below: usize, count: usize, level: f64): usize {
  // Rounded down, so that the test by vectors lets through all that the exact one does.
  const floor = v128.splat<T>(<T>(level * 0.999999));
  const bytes = count * sizeof<T>();
  let found: usize = 0;
  for (let start: usize = 0; start < bytes; start += 16) {
    if (!v128.any_true(v128.gt<T>(v128.load(row + start), floor))) continue;
    for (let at = start; at < start + 16 && at < bytes; at += sizeof<T>()) {
      const value = load<T>(row + at);
      if (!(f64(value) > level) || beaten<T>(row + at, value)) continue;
      if (beaten<T>(above + at, value) || beaten<T>(below + at, value)) continue;
      store<u32>(to + 4 * found++, at / sizeof<T>());
    }
  }
  return found;
}

/**
 * Lists, as uint32, the columns of a row of floats of `size` bytes that exceed `level` (≥ 0) and that none of the eight
 * around exceeds, and gives their number. Each row has a margin of one sample at either end.
 */
export function summits(size: i32, to: usize, above: usize, row: usize, below: usize, count: usize, level: f64): usize {
  if (size == 4) return summitsOf<f32>(to, above, row, below, count, level);
  return summitsOf<f64>(to, above, row, below, count, level);
}
