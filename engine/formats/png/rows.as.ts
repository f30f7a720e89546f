// A row is a byte that names its filter, then `bytes` bytes. `step` is the number of bytes in a pixel, at least 1.

function paeth(left: i32, above: i32, corner: i32): i32 {
  const toLeft = abs(above - corner);
  const toAbove = abs(left - corner);
  const toCorner = abs(left + above - 2 * corner);
  return select(left, select(above, corner, toAbove <= toCorner), toLeft <= min(toAbove, toCorner));
}

/** Undoes the filters in place. The row before `at` is decoded, or zeros. Gives 0 if a filter is unknown. */
export function unfilter(at: usize, rows: i32, bytes: usize, step: usize): i32 {
  const pitch = bytes + 1;
  for (let row = 0; row < rows; row++, at += pitch) {
    const filter = load<u8>(at);
    if (filter > 4) return 0;
    if (filter == 0) continue;
    const end = at + pitch;
    let i = at + 1;
    for (; i <= at + step; i++) {
      const above = load<u8>(i - pitch);
      store<u8>(i, load<u8>(i) + (filter == 1 ? 0 : filter == 3 ? above >> 1 : above));
    }
    if (filter == 1) for (; i < end; i++) store<u8>(i, load<u8>(i) + load<u8>(i - step));
    else if (filter == 2) {
      for (; i + 16 <= end; i += 16) v128.store(i, i8x16.add(v128.load(i), v128.load(i - pitch)));
      for (; i < end; i++) store<u8>(i, load<u8>(i) + load<u8>(i - pitch));
    } else if (filter == 3) {
      for (; i < end; i++) store<u8>(i, load<u8>(i) + ((<i32>load<u8>(i - step) + <i32>load<u8>(i - pitch)) >> 1));
    } else {
      for (; i < end; i++)
        store<u8>(i, load<u8>(i) + paeth(load<u8>(i - step), load<u8>(i - pitch), load<u8>(i - pitch - step)));
    }
  }
  return 1;
}

/** Puts `count` pixels of `bits` bits `stride` bytes apart, each in whole bytes. */
export function placePixels(to: usize, stride: usize, from: usize, count: usize, bits: usize): void {
  const size = bits >> 3;
  if (size == stride) memory.copy(to, from, count * size);
  else if (size > 0) {
    for (let x: usize = 0; x < count; x++, to += stride, from += size)
      for (let byte: usize = 0; byte < size; byte++) store<u8>(to + byte, load<u8>(from + byte));
  } else {
    for (let bit: u64 = 0; bit < <u64>count * bits; bit += bits, to += stride) {
      const shift = 8 - <u32>bits - <u32>(bit & 7);
      store<u8>(to, ((<u32>load<u8>(from + <usize>(bit >> 3))) >> shift) & ((1 << (<u32>bits)) - 1));
    }
  }
}

/** Puts one channel's samples of `size` bytes among the others', high byte first. */
export function interleave(to: usize, step: usize, from: usize, count: usize, size: i32): void {
  if (size == 1) for (let i: usize = 0; i < count; i++) store<u8>(to + i * step, load<u8>(from + i));
  else for (let i: usize = 0; i < count; i++) store<u16>(to + i * step, bswap<u16>(load<u16>(from + 2 * i)));
}

function paethOfEight(at: usize, bytes: usize, step: usize): v128 {
  const left = v128.load8x8_u(at - step);
  const above = v128.load8x8_u(at - bytes);
  const corner = v128.load8x8_u(at - bytes - step);
  const down = i16x8.sub(above, corner);
  const across = i16x8.sub(left, corner);
  const toAbove = i16x8.abs(across);
  const toCorner = i16x8.abs(i16x8.add(down, across));
  const other = v128.bitselect(above, corner, i16x8.le_s(toAbove, toCorner));
  const guess = v128.bitselect(left, other, i16x8.le_s(i16x8.abs(down), i16x8.min_s(toAbove, toCorner)));
  return i8x16.narrow_i16x8_u(guess, guess);
}

/** Makes rows of plain bytes. The first is predicted from the left alone, so that strips do not depend on each other. */
export function filter(to: usize, from: usize, rows: i32, bytes: usize, step: usize): void {
  for (let row = 0; row < rows; row++, to += bytes, from += bytes) {
    store<u8>(to++, row == 0 ? 1 : 4);
    let i: usize = 0;
    for (; i < step; i++) store<u8>(to + i, load<u8>(from + i) - (row == 0 ? 0 : load<u8>(from + i - bytes)));
    if (row == 0) for (; i < bytes; i++) store<u8>(to + i, load<u8>(from + i) - load<u8>(from + i - step));
    for (; i + 8 <= bytes; i += 8)
      v128.store64_lane(to + i, i8x16.sub(v128.load64_zero(from + i), paethOfEight(from + i, bytes, step)), 0);
    for (; i < bytes; i++) {
      const at = from + i;
      store<u8>(to + i, load<u8>(at) - paeth(load<u8>(at - step), load<u8>(at - bytes), load<u8>(at - bytes - step)));
    }
  }
}
