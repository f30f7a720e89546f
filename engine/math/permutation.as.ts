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
