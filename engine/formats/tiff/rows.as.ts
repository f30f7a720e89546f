export function reverseBits(at: usize, length: usize): void {
  for (const end = at + length; at < end; at++) {
    let byte = <u32>load<u8>(at);
    byte = ((byte & 0xf0) >> 4) | ((byte & 0x0f) << 4);
    byte = ((byte & 0xcc) >> 2) | ((byte & 0x33) << 2);
    store<u8>(at, ((byte & 0xaa) >> 1) | ((byte & 0x55) << 1));
  }
}

function accumulate<T>(row: usize, bytes: usize, samples: usize): void {
  const step = samples * sizeof<T>();
  for (let first = row; first < row + step; first += sizeof<T>()) {
    let sum = <u64>0;
    for (let at = first; at < row + bytes; at += step) store<T>(at, <T>(sum += <u64>load<T>(at)));
  }
}

/** Undoes predictor 2 on little-endian samples of `size` bytes, `samples` to a pixel. */
export function addDifferences(at: usize, rows: i32, rowBytes: usize, size: i32, samples: usize): void {
  for (let row = 0; row < rows; row++, at += rowBytes) {
    if (size == 1) accumulate<u8>(at, rowBytes, samples);
    else if (size == 2) accumulate<u16>(at, rowBytes, samples);
    else if (size == 4) accumulate<u32>(at, rowBytes, samples);
    else accumulate<u64>(at, rowBytes, samples);
  }
}

/** Undoes predictor 3, which gives little-endian samples whatever the file's byte order. `spare` holds a row. */
export function addFloatDifferences(
  at: usize,
  rows: i32,
  rowBytes: usize,
  size: usize,
  samples: usize,
  spare: usize,
): void {
  const count = rowBytes / size;
  for (let row = 0; row < rows; row++, at += rowBytes) {
    accumulate<u8>(at, rowBytes, samples);
    for (let i: usize = 0; i < rowBytes; i += 16) v128.store(spare + i, v128.load(at + i));
    for (let byte: usize = 0; byte < size; byte++) {
      const plane = spare + (size - 1 - byte) * count;
      for (let i: usize = 0; i < count; i++) store<u8>(at + i * size + byte, load<u8>(plane + i));
    }
  }
}

/** Predictor 2 for rows of single samples. It may write 15 bytes past the last. */
export function takeDifferences(to: usize, from: usize, rows: i32, rowBytes: usize, size: usize): void {
  for (let row = 0; row < rows; row++, to += rowBytes, from += rowBytes) {
    for (let i: usize = 0; i < size; i++) store<u8>(to + i, load<u8>(from + i));
    for (let i = size; i < rowBytes; i += 16) {
      const here = v128.load(from + i);
      const left = v128.load(from + i - size);
      v128.store(to + i, size == 1 ? i8x16.sub(here, left) : size == 2 ? i16x8.sub(here, left) : i32x4.sub(here, left));
    }
  }
}

/** Widens rows of `count` packed samples, high bit first, to `size` bytes each. */
export function unpackBits(
  to: usize,
  from: usize,
  rows: i32,
  rowBytes: usize,
  count: usize,
  bits: u32,
  size: usize,
  isSigned: bool,
): void {
  for (let row = 0; row < rows; row++, from += rowBytes) {
    let bit: u64 = 0;
    for (let i: usize = 0; i < count; i++, bit += bits, to += size) {
      const top = bswap<u64>(load<u64>(from + <usize>(bit >> 3))) << (bit & 7);
      const value = <u32>(isSigned ? <u64>((<i64>top) >> (64 - bits)) : top >> (64 - bits));
      if (size == 1) store<u8>(to, value);
      else if (size == 2) store<u16>(to, value);
      else store<u32>(to, value);
    }
  }
}
