// Decoders of runs of literal bytes and of matches. Each gives the number of bytes it made, or -1 if the input is
// damaged. None reads or writes outside what it is given.

function copyForward(to: usize, from: usize, count: usize, mayBeWide: bool): void {
  let i: usize = 0;
  if (mayBeWide) for (; i < count; i += 16) v128.store(to + i, v128.load(from + i));
  else for (; i < count; i++) store<u8>(to + i, load<u8>(from + i));
}

function copyMatch(to: usize, distance: usize, count: usize, room: usize): void {
  if (distance == 1 && count > 16) memory.fill(to, load<u8>(to - 1), count);
  else copyForward(to, to - distance, count, distance >= 16 && count + 16 <= room);
}

export function lz4(start: usize, room: usize, from: usize, length: usize): i32 {
  const end = from + length;
  const limit = start + room;
  let to = start;
  while (from < end) {
    const token = <usize>load<u8>(from++);
    let count = token >> 4;
    for (let more = count == 15; more && from < end && count <= room; more = load<u8>(from++) == 255)
      count += load<u8>(from);
    if (count > end - from || count > limit - to) return -1;
    copyForward(to, from, count, count + 16 <= min(limit - to, end - from));
    to += count;
    from += count;
    if (from == end) break;
    if (end - from < 2) return -1;
    const distance = <usize>load<u16>(from);
    from += 2;
    count = (token & 15) + 4;
    for (let more = count == 19; more && from < end && count <= room; more = load<u8>(from++) == 255)
      count += load<u8>(from);
    if (distance == 0 || distance > to - start || count > limit - to) return -1;
    copyMatch(to, distance, count, limit - to);
    to += count;
  }
  return <i32>(to - start);
}

export function blosclz(start: usize, room: usize, from: usize, length: usize): i32 {
  const end = from + length;
  const limit = start + room;
  let to = start;
  while (from < end) {
    const token = (<usize>load<u8>(from++)) & (to == start ? 31 : 255);
    if (token < 32) {
      if (token >= end - from || token >= limit - to) return -1;
      copyForward(to, from, token + 1, token + 17 <= min(limit - to, end - from));
      to += token + 1;
      from += token + 1;
      continue;
    }
    let count = (token >> 5) + 2;
    for (let more = count == 9; more && from < end && count <= room; more = load<u8>(from++) == 255)
      count += load<u8>(from);
    if (from == end) return -1;
    let distance = ((token & 31) << 8) + <usize>load<u8>(from++) + 1;
    if (distance == 8192) {
      if (end - from < 2) return -1;
      distance += <usize>bswap<u16>(load<u16>(from));
      from += 2;
    }
    if (distance > to - start || count > limit - to) return -1;
    copyMatch(to, distance, count, limit - to);
    to += count;
  }
  return <i32>(to - start);
}
