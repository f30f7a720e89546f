// The rounds of Costes' test. Blocks of `bytes` each lie end to end, and are followed by 16 bytes that can be read.

/** A uniformly random order of 0 … count − 1 as uint32 (Fisher and Yates, inside out). */
export function permute(order: usize, count: u32, seedLow: u32, seedHigh: u32): void {
  let state = (u64(seedHigh) << 32) | seedLow;
  for (let i: u32 = 0; i < count; i += 2) {
    // SplitMix64, for two draws. Its constants are written in halves, which JavaScript's tools can read.
    state += (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
    let bits = (state ^ (state >> 30)) * ((u64(0xbf58476d) << 32) | 0x1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * ((u64(0x94d049bb) << 32) | 0x133111eb);
    bits ^= bits >> 31;
    insert(order, i, u32(bits));
    if (i + 1 < count) insert(order, i + 1, u32(bits >> 32));
  }
}

function insert(order: usize, i: u32, draw: u32): void {
  const place = order + 4 * usize((u64(draw) * u64(i + 1)) >> 32);
  store<u32>(order + 4 * i, load<u32>(place));
  store<u32>(place, i);
}

function addProducts<T>(sums: v128, a: v128, b: v128): v128 {
  if (isFloat<T>()) return f64x2.add(sums, f64x2.mul(a, b));
  // The offset makes every sum of two products an unsigned 32-bit number, even twice (−32768)².
  const pairs = i32x4.add(i32x4.dot_i16x8_s(a, b), i32x4.splat(0x7fffffff));
  return i64x2.add(sums, i64x2.add(i64x2.shr_u(pairs, 32), v128.and(pairs, i64x2.splat(0xffffffff))));
}

function productsOf<T>(total: usize, a: usize, b: usize, order: usize, count: usize, bytes: usize): void {
  const last = (bytes - 1) & ~15;
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const own = i8x16.lt_s(places, i8x16.splat(i8(bytes - last)));
  let sums = i64x2.splat(0),
    otherSums = sums;
  for (const end = order + 4 * count; order < end; order += 4, a += bytes) {
    const moved = b + bytes * load<u32>(order);
    for (let i: usize = 0; i < last; i += 16) sums = addProducts<T>(sums, v128.load(a + i), v128.load(moved + i));
    // Zero times what follows a block is zero only for integers: it may be the bytes of a NaN.
    const rest = isFloat<T>() ? v128.and(v128.load(moved + last), own) : v128.load(moved + last);
    otherSums = addProducts<T>(otherSums, v128.and(v128.load(a + last), own), rest);
  }
  v128.store(total, isFloat<T>() ? f64x2.add(sums, otherSums) : i64x2.add(sums, otherSums));
}

/**
 * Stores Σ a · b, with block i of `a` against block order[i] of `b`, in 16 bytes at `total`. The samples are float64,
 * or int16 and then the sum is exact but for an offset that is the same in every order.
 */
export function products(size: i32, total: usize, a: usize, b: usize, order: usize, count: usize, bytes: usize): void {
  if (size == 8) productsOf<f64>(total, a, b, order, count, bytes);
  else productsOf<i16>(total, a, b, order, count, bytes);
}

/** One total less another. */
export function difference(size: i32, total: usize, other: usize): f64 {
  if (size == 8) return load<f64>(total) + load<f64>(total, 8) - (load<f64>(other) + load<f64>(other, 8));
  return f64(load<i64>(total) + load<i64>(total, 8) - load<i64>(other) - load<i64>(other, 8));
}
