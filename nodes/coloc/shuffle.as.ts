// The rounds of Costes' test. Blocks of `bytes` each lie end to end, and are followed by 16 bytes that can be read.

/** Which bytes of a block's last vector are its own. */
function ownBytes(count: usize): v128 {
  return i8x16.lt_s(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), i8x16.splat(i8(count)));
}

function floatProducts(total: usize, a: usize, b: usize, order: usize, count: usize, bytes: usize): void {
  let sums = f64x2.splat(0),
    odd: f64 = 0;
  for (const end = order + 4 * count; order < end; order += 4, a += bytes) {
    const moved = b + bytes * load<u32>(order);
    let own = f64x2.splat(0),
      i: usize = 0;
    for (; i + 16 <= bytes; i += 16) own = f64x2.add(own, f64x2.mul(v128.load(a + i), v128.load(moved + i)));
    if (i < bytes) odd += load<f64>(a + i) * load<f64>(moved + i);
    sums = f64x2.add(sums, own);
  }
  store<f64>(total, f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1) + odd);
}

/**
 * Each sum of two products is offset to an unsigned 32-bit number, which holds even twice (−32768)². Two of them are
 * added up as one 64-bit number in `sums`, and the upper alone in `uppers`, from which the lower follow at the end.
 */
function wholeProducts(
  total: usize,
  a: usize,
  b: usize,
  order: usize,
  count: usize,
  bytes: usize,
  isShort: bool,
): void {
  const last: usize = isShort ? 16 : (bytes - 1) & ~15;
  const own = ownBytes(bytes - last);
  // From memory, since V8 would build a constant anew in each turn of the loop.
  store<i32>(total, 0x7fffffff);
  const offset = v128.load32_splat(total);
  let sums = i64x2.splat(0),
    uppers = sums;
  for (const end = order + 4 * count; order < end; order += 4, a += bytes) {
    const moved = b + bytes * load<u32>(order);
    const tail = i32x4.add(i32x4.dot_i16x8_s(v128.and(v128.load(a + last), own), v128.load(moved + last)), offset);
    sums = i64x2.add(sums, tail);
    uppers = i64x2.add(uppers, i64x2.shr_u(tail, 32));
    let i: usize = 0;
    while (i < last) {
      const pairs = i32x4.add(i32x4.dot_i16x8_s(v128.load(a + i), v128.load(moved + i)), offset);
      sums = i64x2.add(sums, pairs);
      uppers = i64x2.add(uppers, i64x2.shr_u(pairs, 32));
      if (isShort) break;
      i += 16;
    }
  }
  sums = i64x2.add(i64x2.sub(sums, i64x2.shl(uppers, 32)), uppers);
  store<i64>(total, i64x2.extract_lane(sums, 0) + i64x2.extract_lane(sums, 1));
}

/**
 * Stores Σ a · b, with block i of `a` against block order[i] of `b`, in 8 bytes at `total`. The samples are float64,
 * or int16 and then the sum is exact but for an offset that is the same in every order.
 */
export function products(size: i32, total: usize, a: usize, b: usize, order: usize, count: usize, bytes: usize): void {
  if (size == 8) floatProducts(total, a, b, order, count, bytes);
  // The usual block of 3 × 3 needs no inner loop.
  else if (bytes == 18) wholeProducts(total, a, b, order, count, bytes, true);
  else wholeProducts(total, a, b, order, count, bytes, false);
}

/** One total less another. */
export function difference(size: i32, total: usize, other: usize): f64 {
  return size == 8 ? load<f64>(total) - load<f64>(other) : f64(load<i64>(total) - load<i64>(other));
}
