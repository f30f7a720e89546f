// A run is four u32: its row, its first column, the column after its last, and its value.

/** The first column from `x` on that does not hold `value`, or `width`. Reads up to 15 bytes past the row. */
function endOfValue<T>(row: usize, x: u32, width: u32, value: T): u32 {
  const same = v128.splat<T>(value);
  for (; x < width; x += 16 / sizeof<T>()) {
    const differs = v128.bitmask<T>(v128.ne<T>(v128.load(row + x * sizeof<T>()), same));
    if (differs) return min<u32>(x + ctz<u32>(differs), width);
  }
  return width;
}

function findRunsOf<T>(to: usize, room: u32, from: usize, width: u32, rows: u32, firstRow: u32): u32 {
  let count: u32 = 0;
  for (let y: u32 = 0; y < rows; y++, from += width * sizeof<T>()) {
    for (let x = endOfValue<T>(from, 0, width, 0); x < width;) {
      const value = load<T>(from + x * sizeof<T>());
      const end = endOfValue<T>(from, x, width, value);
      if (count < room) v128.store(to + 16 * count, i32x4(firstRow + y, x, end, value));
      count++;
      x = endOfValue<T>(from, end, width, 0);
    }
  }
  return count;
}

/** Counts the runs of samples of `size` bytes, and writes as many as there is `room` for. */
export function findRuns(size: u32, to: usize, room: u32, from: usize, width: u32, rows: u32, firstRow: u32): u32 {
  if (size == 1) return findRunsOf<u8>(to, room, from, width, rows, firstRow);
  return findRunsOf<u32>(to, room, from, width, rows, firstRow);
}

function fill(to: usize, end: usize, value: u32): void {
  const values = i32x4.splat(value);
  for (; to + 16 <= end; to += 16) v128.store(to, values);
  for (; to < end; to += 4) store<u32>(to, value);
}

/** Fills `rows` rows from (`top`, `left`) with the runs, all of which lie in those rows, and 0 between them. */
export function paintRuns(to: usize, width: u32, rows: u32, top: u32, left: u32, runs: usize, count: u32): void {
  let done = to;
  for (let i: u32 = 0; i < count; i++, runs += 16) {
    const start = max<u32>(load<u32>(runs, 4), left);
    const end = min<u32>(load<u32>(runs, 8), left + width);
    if (start >= end) continue;
    const at = to + 4 * ((load<u32>(runs) - top) * width + start - left);
    fill(done, at, 0);
    done = at + 4 * (end - start);
    fill(at, done, load<u32>(runs, 12));
  }
  fill(done, to + 4 * width * rows, 0);
}

/** Copies the samples under the runs, one after the other, from rows that begin at `top`. */
export function packRuns(size: u32, to: usize, from: usize, width: u32, top: u32, runs: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++, runs += 16) {
    let at = from + size * ((load<u32>(runs) - top) * width + load<u32>(runs, 4));
    const end = to + size * (load<u32>(runs, 8) - load<u32>(runs, 4));
    for (; to + 16 <= end; to += 16, at += 16) v128.store(to, v128.load(at));
    for (; to < end; to++, at++) store<u8>(to, load<u8>(at));
  }
}

/** Copies the runs that are not 0, joining those of one value that touch, and counts the result. */
export function tidyRuns(to: usize, runs: usize, count: u32): u32 {
  const first = to;
  for (let i: u32 = 0; i < count; i++, runs += 16) {
    const value = load<u32>(runs, 12);
    if (value == 0) continue;
    const isSame = to > first && load<u32>(to - 4) == value && load<u32>(to - 16) == load<u32>(runs);
    if (isSame && load<u32>(to - 8) == load<u32>(runs, 4)) {
      store<u32>(to - 8, load<u32>(runs, 8));
    } else {
      v128.store(to, v128.load(runs));
      to += 16;
    }
  }
  return (to - first) / 16;
}

/** Writes, as `count` + 1 float64, the number of pixels before each run and after the last. */
export function countPixels(to: usize, runs: usize, count: u32): void {
  let sum: f64 = 0;
  for (let i: u32 = 0; i < count; i++, runs += 16, to += 8) {
    store<f64>(to, sum);
    sum += <f64>(load<u32>(runs, 8) - load<u32>(runs, 4));
  }
  store<f64>(to, sum);
}

export function highestValue(runs: usize, count: u32): f64 {
  let highest: u32 = 0;
  for (let i: u32 = 0; i < count; i++) highest = max(highest, load<u32>(runs + 16 * i, 12));
  return <f64>highest;
}

/**
 * Lists the indices of the runs in `order`, sorted by value and else as they were. `ends` holds a 0 for each value up to
 * `highest`, and gets the place in that list after the value's last run.
 */
export function sortByValue(order: usize, ends: usize, highest: u32, runs: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const at = ends + 4 * load<u32>(runs + 16 * i, 12);
    store<u32>(at, load<u32>(at) + 1);
  }
  for (let value: u32 = 0, before: u32 = 0; value <= highest; value++) {
    const own = load<u32>(ends + 4 * value);
    store<u32>(ends + 4 * value, before);
    before += own;
  }
  for (let i: u32 = 0; i < count; i++) {
    const at = ends + 4 * load<u32>(runs + 16 * i, 12);
    store<u32>(order + 4 * load<u32>(at), i);
    store<u32>(at, load<u32>(at) + 1);
  }
}
