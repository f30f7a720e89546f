/** Reverses the bytes of each sample of `size` bytes, in place. */
export function swapBytes(at: usize, bytes: usize, size: i32): void {
  const order = v128.xor(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), i8x16.splat(<i8>(size - 1)));
  const end = at + bytes;
  for (; at + 16 <= end; at += 16) v128.store(at, v128.swizzle(v128.load(at), order));
  for (; at < end; at += size) {
    if (size == 2) store<u16>(at, bswap<u16>(load<u16>(at)));
    else if (size == 4) store<u32>(at, bswap<u32>(load<u32>(at)));
    else store<u64>(at, bswap<u64>(load<u64>(at)));
  }
}

export function widenHalves(to: usize, from: usize, count: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const half = <u32>load<u16>(from + 2 * i);
    const magnitude = (half & 0x7fff) << 13;
    // Multiplying by 2¹¹² moves the exponent's bias, and gets subnormal numbers right too.
    const finite = reinterpret<u32>(reinterpret<f32>(magnitude) * reinterpret<f32>(0x77800000));
    store<u32>(to + 4 * i, ((half & 0x7c00) == 0x7c00 ? magnitude | 0x7f800000 : finite) | ((half & 0x8000) << 16));
  }
}

/** 64-bit integers to float64. `to` may be `from`. */
export function floatLongs(to: usize, from: usize, count: usize, isSigned: bool): void {
  for (let i: usize = 0; i < 8 * count; i += 8) {
    store<f64>(to + i, isSigned ? <f64>load<i64>(from + i) : <f64>load<u64>(from + i));
  }
}

/** Collects a rectangle of samples of `size` bytes. Strides are in bytes. */
export function gather(
  to: usize,
  toStride: usize,
  from: usize,
  yStride: usize,
  xStride: usize,
  height: i32,
  width: i32,
  size: i32,
): void {
  for (let y = 0; y < height; y++, to += toStride, from += yStride) {
    const end = to + width * size;
    let source = from;
    if (size == 1) for (let at = to; at < end; at += 1, source += xStride) store<u8>(at, load<u8>(source));
    else if (size == 2) for (let at = to; at < end; at += 2, source += xStride) store<u16>(at, load<u16>(source));
    else if (size == 4) for (let at = to; at < end; at += 4, source += xStride) store<u32>(at, load<u32>(source));
    else for (let at = to; at < end; at += 8, source += xStride) store<u64>(at, load<u64>(source));
  }
}
