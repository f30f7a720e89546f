// Shuffling puts the first bytes of `count` samples of `size` bytes together, then their second bytes, and so on.

function evenBytes(a: v128, b: v128): v128 {
  return i8x16.narrow_i16x8_u(v128.and(a, i16x8.splat(255)), v128.and(b, i16x8.splat(255)));
}

function oddBytes(a: v128, b: v128): v128 {
  return i8x16.narrow_i16x8_u(i16x8.shr_u(a, 8), i16x8.shr_u(b, 8));
}

function zipLow(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

function zipHigh(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

export function shuffle(to: usize, from: usize, count: usize, size: usize): void {
  let i: usize = 0;
  for (; size == 1 && i + 16 <= count; i += 16) v128.store(to + i, v128.load(from + i));
  for (; (size == 2 || size == 4) && i + 16 <= count; i += 16) {
    const at = from + i * size;
    const even = evenBytes(v128.load(at), v128.load(at, 16));
    const odd = oddBytes(v128.load(at), v128.load(at, 16));
    if (size == 2) {
      v128.store(to + i, even);
      v128.store(to + i + count, odd);
      continue;
    }
    const nextEven = evenBytes(v128.load(at, 32), v128.load(at, 48));
    const nextOdd = oddBytes(v128.load(at, 32), v128.load(at, 48));
    v128.store(to + i, evenBytes(even, nextEven));
    v128.store(to + i + count, evenBytes(odd, nextOdd));
    v128.store(to + i + 2 * count, oddBytes(even, nextEven));
    v128.store(to + i + 3 * count, oddBytes(odd, nextOdd));
  }
  for (; i < count; i++)
    for (let byte: usize = 0; byte < size; byte++) store<u8>(to + byte * count + i, load<u8>(from + i * size + byte));
}

export function unshuffle(to: usize, from: usize, count: usize, size: usize): void {
  let i: usize = 0;
  for (; size == 1 && i + 16 <= count; i += 16) v128.store(to + i, v128.load(from + i));
  for (; (size == 2 || size == 4) && i + 16 <= count; i += 16) {
    const at = to + i * size;
    let even = v128.load(from + i);
    let odd = v128.load(from + i + count);
    if (size == 4) {
      const third = v128.load(from + i + 2 * count);
      const fourth = v128.load(from + i + 3 * count);
      v128.store(at, zipLow(zipHigh(even, third), zipHigh(odd, fourth)), 32);
      v128.store(at, zipHigh(zipHigh(even, third), zipHigh(odd, fourth)), 48);
      even = zipLow(even, third);
      odd = zipLow(odd, fourth);
    }
    v128.store(at, zipLow(even, odd));
    v128.store(at, zipHigh(even, odd), 16);
  }
  for (; i < count; i++)
    for (let byte: usize = 0; byte < size; byte++) store<u8>(to + i * size + byte, load<u8>(from + byte * count + i));
}

/** Undoes the same done bit by bit. `count` is a multiple of 8. */
export function unshuffleBits(to: usize, from: usize, count: usize, size: usize): void {
  const row = count >> 3;
  for (let i: usize = 0; i < row; i++) {
    for (let byte: usize = 0; byte < size; byte++) {
      let bits: u64 = 0;
      for (let bit: usize = 0; bit < 8; bit++) bits |= (<u64>load<u8>(from + (8 * byte + bit) * row + i)) << (8 * bit);
      // Transposes the 8 × 8 bits, by swapping ever larger squares.
      let swap = (bits ^ (bits >> 7)) & twice(0x00aa00aa);
      bits ^= swap ^ (swap << 7);
      swap = (bits ^ (bits >> 14)) & twice(0x0000cccc);
      bits ^= swap ^ (swap << 14);
      swap = (bits ^ (bits >> 28)) & 0xf0f0f0f0;
      bits ^= swap ^ (swap << 28);
      for (let k: usize = 0; k < 8; k++) store<u8>(to + (8 * i + k) * size + byte, <u8>(bits >> (8 * k)));
    }
  }
}

function twice(half: u64): u64 {
  return (half << 32) | half;
}
