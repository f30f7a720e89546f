// Runs a network of comparisons on many windows at once, one in each lane.

const ROW: usize = 128;

function order<T>(low: usize, high: usize): void {
  const a = v128.load(low),
    b = v128.load(high);
  if (isFloat<T>()) {
    v128.store(low, v128.pmin<T>(a, b));
    v128.store(high, v128.pmax<T>(b, a));
  } else {
    v128.store(low, v128.min<T>(a, b));
    v128.store(high, v128.max<T>(a, b));
  }
}

function orderFour<T>(low: usize, high: usize): void {
  order<T>(low, high);
  order<T>(low + 16, high + 16);
  order<T>(low + 32, high + 32);
  order<T>(low + 48, high + 48);
}

function orderAll<T>(rows: usize, pairs: usize, count: usize): void {
  for (const end = pairs + 8 * count; pairs < end; pairs += 8) {
    const low = rows + ROW * load<u32>(pairs),
      high = rows + ROW * load<u32>(pairs, 4);
    orderFour<T>(low, high);
    orderFour<T>(low + 64, high + 64);
  }
}

function copyFour(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
  v128.store(to, v128.load(from, 32), 32);
  v128.store(to, v128.load(from, 48), 48);
}

/**
 * The medians of a row of windows, whose `size` members lie at the uint32 `offsets` from `from`. `type` is an index of
 * `DTYPES`, and `rows` has 128 bytes for each member. It reads and writes `bytes` rounded up to a multiple of 128.
 */
export function networkMedians(
  type: i32,
  to: usize,
  bytes: usize,
  from: usize,
  offsets: usize,
  size: usize,
  pairs: usize,
  count: usize,
  rows: usize,
): void {
  for (let i: usize = 0; i < bytes; i += ROW) {
    for (let member: usize = 0; member < size; member++) {
      const source = from + i + load<u32>(offsets + 4 * member);
      copyFour(rows + ROW * member, source);
      copyFour(rows + ROW * member + 64, source + 64);
    }
    if (type == 0) orderAll<u8>(rows, pairs, count);
    else if (type == 1) orderAll<u16>(rows, pairs, count);
    else if (type == 2) orderAll<u32>(rows, pairs, count);
    else if (type == 3) orderAll<i8>(rows, pairs, count);
    else if (type == 4) orderAll<i16>(rows, pairs, count);
    else if (type == 5) orderAll<i32>(rows, pairs, count);
    else if (type == 6) orderAll<f32>(rows, pairs, count);
    else orderAll<f64>(rows, pairs, count);
    copyFour(to + i, rows + ROW * (size / 2));
    copyFour(to + i + 64, rows + ROW * (size / 2) + 64);
  }
}
