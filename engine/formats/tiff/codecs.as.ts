const CLEAR = 256;
const END = 257;
const FIRST_CODE = 258;

/**
 * Decodes LZW until `room` bytes are made or the data end. Gives their number, or -1 for a code that cannot be.
 * Every string is a run of earlier output, so `table` (32 KiB) holds only where each starts and how long it is.
 */
export function decodeLzw(to: usize, room: usize, from: usize, length: usize, table: usize): f64 {
  // Before TIFF 6 codes were packed low bit first, and grew one code later.
  const isOld = length > 1 && load<u8>(from) == 0 && (load<u8>(from + 1) & 1) != 0;
  const early = isOld ? 0 : 1;
  const bits = <u64>length * 8;
  let bit: u64 = 0;
  let width = 9;
  let next = FIRST_CODE;
  let made: usize = 0;
  let last: usize = 0;
  while (made < room && bit + width <= bits) {
    const word = load<u32>(from + <usize>(bit >> 3));
    const skip = (<u32>bit) & 7;
    const code = <i32>(isOld ? (word >> skip) & ((1 << width) - 1) : (bswap<u32>(word) << skip) >> (32 - width));
    bit += width;
    if (code == END) break;
    if (code == CLEAR) {
      width = 9;
      next = FIRST_CODE;
      last = 0;
      continue;
    }
    if (last > 0 && next < 4096) {
      store<u32>(table + 8 * next, made - last);
      store<u32>(table + 8 * next, last + 1, 4);
      next++;
      if (next + early >= 1 << width && width < 12) width++;
    }
    if (code < CLEAR) {
      store<u8>(to + made, code);
      last = 1;
    } else {
      if (code >= next) return -1;
      const source = to + load<u32>(table + 8 * code);
      last = min<usize>(load<u32>(table + 8 * code, 4), room - made);
      if (source + last <= to + made && made + last + 8 <= room) {
        for (let i: usize = 0; i < last; i += 8) store<u64>(to + made + i, load<u64>(source + i));
      } else {
        for (let i: usize = 0; i < last; i++) store<u8>(to + made + i, load<u8>(source + i));
      }
    }
    made += last;
  }
  return <f64>made;
}

const SLOTS = 16384;

/** Codes at least one byte as LZW, and gives the length. `to` has room for 1.5 times as many and 16; `table` is 64 KiB. */
export function encodeLzw(to: usize, from: usize, length: usize, table: usize): f64 {
  let at = to;
  let pending: u64 = CLEAR;
  let count = 9;
  let width = 9;
  let next = FIRST_CODE;
  let prefix = <u32>load<u8>(from);
  for (let i = 0; i < 4 * SLOTS; i += 16) v128.store(table + i, i32x4.splat(0));
  for (let index: usize = 1; index <= length; index++) {
    const byte = <u32>load<u8>(from + index);
    // A slot holds a prefix and a byte above the code that stands for both.
    const key = (prefix << 8) | byte;
    let slot = (key * 0x9e3779b1) >> 18;
    let entry = load<u32>(table + 4 * slot);
    while (entry != 0 && entry >> 12 != key) {
      slot = (slot + 1) & (SLOTS - 1);
      entry = load<u32>(table + 4 * slot);
    }
    if (entry != 0 && index < length) {
      prefix = entry & 4095;
      continue;
    }
    pending = (pending << width) | prefix;
    count += width;
    store<u32>(table + 4 * slot, (key << 12) | next);
    prefix = byte;
    if (++next == 4094) {
      pending = (pending << width) | CLEAR;
      count += width;
      width = 9;
      next = FIRST_CODE;
      for (let i = 0; i < 4 * SLOTS; i += 16) v128.store(table + i, i32x4.splat(0));
    } else if (next == 1 << width) width++;
    store<u64>(at, bswap<u64>(pending << (64 - count)));
    at += count >> 3;
    count &= 7;
  }
  count += width;
  store<u64>(at, bswap<u64>(((pending << width) | END) << (64 - count)));
  return <f64>(at - to + ((count + 7) >> 3));
}

/** Decodes PackBits until `room` bytes are made or the data end, and gives their number. */
export function decodePackBits(to: usize, room: usize, from: usize, length: usize): f64 {
  const end = from + length;
  let made: usize = 0;
  while (made < room && from + 1 < end) {
    const header = <i32>load<i8>(from++);
    if (header == -128) continue;
    let count = min<usize>(abs(header) + 1, room - made);
    if (header >= 0) count = min(count, end - from);
    for (let i: usize = 0; i < count; i++) store<u8>(to + made + i, load<u8>(header < 0 ? from : from + i));
    from += header < 0 ? 1 : count;
    made += count;
  }
  return <f64>made;
}
