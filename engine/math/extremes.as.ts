// The lesser or greater of two rows, sample by sample, in the samples' own type.

function pickOf<T>(greater: bool, to: usize, a: usize, b: usize, count: usize): void {
  const bytes = count * sizeof<T>();
  let i: usize = 0;
  if (greater) {
    for (; i + 16 <= bytes; i += 16) {
      if (isFloat<T>()) v128.store(to + i, v128.pmax<T>(v128.load(a + i), v128.load(b + i)));
      else v128.store(to + i, v128.max<T>(v128.load(a + i), v128.load(b + i)));
    }
  } else {
    for (; i + 16 <= bytes; i += 16) {
      if (isFloat<T>()) v128.store(to + i, v128.pmin<T>(v128.load(a + i), v128.load(b + i)));
      else v128.store(to + i, v128.min<T>(v128.load(a + i), v128.load(b + i)));
    }
  }
  for (; i < bytes; i += sizeof<T>()) {
    const first = load<T>(a + i),
      second = load<T>(b + i);
    store<T>(to + i, (greater ? second > first : second < first) ? second : first);
  }
}

/**
 * `type` is an index of `DTYPES`. `to` may be `a` or `b`, or lie before them in the same row. Where `b` is NaN the
 * result is `a`.
 */
export function pick(type: i32, greater: bool, to: usize, a: usize, b: usize, count: usize): void {
  if (type == 0) pickOf<u8>(greater, to, a, b, count);
  else if (type == 1) pickOf<u16>(greater, to, a, b, count);
  else if (type == 2) pickOf<u32>(greater, to, a, b, count);
  else if (type == 3) pickOf<i8>(greater, to, a, b, count);
  else if (type == 4) pickOf<i16>(greater, to, a, b, count);
  else if (type == 5) pickOf<i32>(greater, to, a, b, count);
  else if (type == 6) pickOf<f32>(greater, to, a, b, count);
  else pickOf<f64>(greater, to, a, b, count);
}
