// V8 copies shared memory a word, or even a byte, at a time. This is several times faster.
export function copyRows(to: usize, toStride: usize, from: usize, fromStride: usize, bytes: usize, rows: i32): void {
  for (let row = 0; row < rows; row++) {
    let i: usize = 0;
    for (; i + 32 <= bytes; i += 32) {
      v128.store(to + i, v128.load(from + i));
      v128.store(to + i, v128.load(from + i, 16), 16);
    }
    for (; i < bytes; i++) store<u8>(to + i, load<u8>(from + i));
    to += toStride;
    from += fromStride;
  }
}
