// A run is four u32: its row, start, end and value. While parts are joined, its value is the index of its parent.

function parentOf(runs: usize, run: u32): u32 {
  return load<u32>(runs + 16 * run, 12);
}

/** Halves the path on the way. */
function rootOf(runs: usize, run: u32): u32 {
  while (parentOf(runs, run) != run) {
    const next = parentOf(runs, parentOf(runs, run));
    store<u32>(runs + 16 * run, next, 12);
    run = next;
  }
  return run;
}

function field(runs: usize, run: u32, index: u32): i64 {
  return <i64>load<u32>(runs + 16 * run + 4 * index);
}

/** Makes each run a part of its own. */
export function separate(runs: usize, count: u32): void {
  for (let run: u32 = 0; run < count; run++) store<u32>(runs + 16 * run, run, 12);
}

/** Joins each run to those it touches in the row `dz` planes and `dy` rows away, which is an earlier one. */
export function joinRows(runs: usize, count: u32, height: u32, dz: i32, dy: i32, reach: i32): void {
  let first: u32 = 0;
  for (let run: u32 = 0; run < count; run++) {
    const y = <i64>(load<u32>(runs + 16 * run) % height) + dy;
    const row = field(runs, run, 0) + <i64>dz * <i64>height + dy;
    if (y < 0 || y >= <i64>height || row < 0) continue;
    const start = field(runs, run, 1) - reach;
    const end = field(runs, run, 2) + reach;
    while (field(runs, first, 0) < row || (field(runs, first, 0) == row && field(runs, first, 2) <= start)) first++;
    for (let other = first; field(runs, other, 0) == row && field(runs, other, 1) < end; other++) {
      const a = rootOf(runs, run);
      const b = rootOf(runs, other);
      store<u32>(runs + 16 * max(a, b), min(a, b), 12);
    }
  }
}

/** Gives each run the number of its part, and counts the parts. A parent comes before its child, so has its number. */
export function numberParts(runs: usize, count: u32): u32 {
  let parts: u32 = 0;
  for (let run: u32 = 0; run < count; run++) {
    const parent = parentOf(runs, run);
    store<u32>(runs + 16 * run, parent == run ? ++parts : parentOf(runs, parent), 12);
  }
  return parts;
}
