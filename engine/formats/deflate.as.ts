/** Counts each byte value into four tables of 256 u32, so that equal neighbours do not wait for each other. */
export function countBytes(counts: usize, from: usize, length: usize): void {
  const end = from + length;
  for (; from + 4 <= end; from += 4) {
    const word = load<u32>(from);
    const a = counts + ((word & 255) << 2);
    const b = counts + ((word >> 6) & 1020);
    const c = counts + ((word >> 14) & 1020);
    const d = counts + ((word >> 22) & 1020);
    store<u32>(a, load<u32>(a) + 1);
    store<u32>(b, load<u32>(b, 1024) + 1, 1024);
    store<u32>(c, load<u32>(c, 2048) + 1, 2048);
    store<u32>(d, load<u32>(d, 3072) + 1, 3072);
  }
  for (; from < end; from++) {
    const a = counts + ((<u32>load<u8>(from)) << 2);
    store<u32>(a, load<u32>(a) + 1);
  }
}

/** Of one word of 8 bytes in every 32, how many were seen a little earlier. `seen` is 4096 u64, all zero. */
export function countRepeats(seen: usize, from: usize, length: usize): i32 {
  let repeats = 0;
  for (const end = from + length; from + 8 <= end; from += 32) {
    const word = load<u64>(from);
    const slot = seen + ((<usize>((word * (((<u64>0x9e3779b9) << 32) | 0x7f4a7c15)) >> 52)) << 3);
    repeats += <i32>(load<u64>(slot) == word);
    store<u64>(slot, word);
  }
  return repeats;
}

/**
 * Appends the code of each byte, low bit first, after the first `used` bits at `to`, and gives the bits in all.
 * `codes` holds for each byte its code above 8 bits of length, which is at most 14: four then fit a word.
 */
export function packCodes(to: usize, used: u32, from: usize, length: usize, codes: usize): f64 {
  let at = to + (used >> 3);
  let count = <u64>(used & 7);
  let pending = <u64>load<u8>(at);
  const end = from + length;
  for (; from + 4 <= end; from += 4) {
    const a = <u64>load<u32>(codes + ((<u32>load<u8>(from)) << 2));
    const b = <u64>load<u32>(codes + ((<u32>load<u8>(from, 1)) << 2));
    const c = <u64>load<u32>(codes + ((<u32>load<u8>(from, 2)) << 2));
    const d = <u64>load<u32>(codes + ((<u32>load<u8>(from, 3)) << 2));
    // Shifts count modulo 64, so an entry serves as its own length.
    pending |= ((a >> 8) | ((b >> 8) << a) | (((c >> 8) | ((d >> 8) << c)) << (a + b))) << count;
    count += (a + b + c + d) & 63;
    store<u64>(at, pending);
    at += <usize>(count >> 3);
    pending >>= count & 56;
    count &= 7;
  }
  for (; from < end; from++) {
    const a = <u64>load<u32>(codes + ((<u32>load<u8>(from)) << 2));
    pending |= (a >> 8) << count;
    count += a & 63;
  }
  store<u64>(at, pending);
  return <f64>(at - to) * 8 + <f64>count;
}

function sumOf(lanes: v128): u64 {
  const pairs = i64x2.add(i64x2.extend_low_i32x4_u(lanes), i64x2.extend_high_i32x4_u(lanes));
  return i64x2.extract_lane(pairs, 0) + i64x2.extract_lane(pairs, 1);
}

export function adler32(from: usize, length: usize): u32 {
  const end = from + length;
  let a: u64 = 1;
  let b: u64 = 0;
  while (from + 16 <= end) {
    // No lane overflows within 4096 bytes.
    const run = min<usize>(4096, (end - from) & ~15);
    let sums = i32x4.splat(0);
    let earlier = sums;
    let weighted = sums;
    for (const stop = from + run; from < stop; from += 16) {
      const bytes = v128.load(from);
      earlier = i32x4.add(earlier, sums);
      const low = i16x8.extend_low_i8x16_u(bytes);
      const high = i16x8.extend_high_i8x16_u(bytes);
      sums = i32x4.add(sums, i32x4.dot_i16x8_s(i16x8.add(low, high), i16x8.splat(1)));
      weighted = i32x4.add(weighted, i32x4.dot_i16x8_s(low, i16x8(16, 15, 14, 13, 12, 11, 10, 9)));
      weighted = i32x4.add(weighted, i32x4.dot_i16x8_s(high, i16x8(8, 7, 6, 5, 4, 3, 2, 1)));
    }
    b = (b + a * run + 16 * sumOf(earlier) + sumOf(weighted)) % 65521;
    a = (a + sumOf(sums)) % 65521;
  }
  for (; from < end; from++) {
    a += load<u8>(from);
    b += a;
  }
  return <u32>(((b % 65521) << 16) | (a % 65521));
}
