// `own` lists an object's `count` runs in raster order. A run is four u32: its row, start, end and value.

function runAt(runs: usize, own: usize, i: u32): usize {
  return runs + 16 * load<u32>(own + 4 * i);
}

function field(run: usize, index: usize): i64 {
  return <i64>load<u32>(run + 4 * index);
}

/** Crofton's perimeter of an object in a plane, from the sides and corners at which its pixels meet others. */
export function perimeter(runs: usize, own: usize, count: u32, size: f64): f64 {
  // The pairs of its own pixels that lie one above the other, or diagonally.
  let upright: i64 = 0;
  let diagonal: i64 = 0;
  for (let i: u32 = 0, first: u32 = 0; i < count; i++) {
    const run = runAt(runs, own, i);
    const above = field(run, 0) - 1;
    const start = field(run, 1);
    const end = field(run, 2);
    for (let k = first; field(runAt(runs, own, k), 0) <= above; k++) {
      const other = runAt(runs, own, k);
      const from = field(other, 1);
      const to = field(other, 2);
      if (field(other, 0) < above || to < start) first = k + 1;
      else if (from > end) break;
      else {
        upright += min(end, to) - max(start, from);
        diagonal += max<i64>(min(end + 1, to) - max(start + 1, from), 0);
        diagonal += max<i64>(min(end - 1, to) - max(start - 1, from), 0);
      }
    }
  }
  const sides = 2 * <f64>count + 2 * (size - <f64>upright);
  const corners = 4 * size - 2 * <f64>diagonal;
  return (Math.PI / 8) * (sides + corners / Math.SQRT2);
}

// A flank is one side of a convex hull, as the least x for each y. Its corners are two f64 each, y and x, from `flank`
// up to `end`. Coordinates are doubled, so that all are whole.

/** Gives the flank's new end. */
function addPoint(flank: usize, end: usize, y: f64, x: f64): usize {
  if (end > flank && load<f64>(end - 16) == y) {
    x = min(x, load<f64>(end - 8));
    end -= 16;
  }
  for (; end > flank + 16; end -= 16) {
    const y0 = load<f64>(end - 32);
    const x0 = load<f64>(end - 24);
    if ((load<f64>(end - 8) - x0) * (y - y0) < (x - x0) * (load<f64>(end - 16) - y0)) break;
  }
  v128.store(end, f64x2(y, x));
  return end + 16;
}

/** Takes in the midpoints of the three outer sides of a row's outermost pixel. */
function addPixel(flank: usize, end: usize, y: f64, x: f64): usize {
  end = addPoint(flank, end, 2 * y - 1, 2 * x);
  end = addPoint(flank, end, 2 * y, 2 * x - 1);
  return addPoint(flank, end, 2 * y + 1, 2 * x);
}

/** The sum, over the rows, of the first column whose centre is on the flank or inside it. */
function firstColumns(flank: usize, end: usize): f64 {
  let sum: f64 = 0;
  for (let y = load<f64>(flank) + 1; flank + 16 < end; flank += 16) {
    const y0 = load<f64>(flank);
    const x0 = load<f64>(flank, 8);
    const rise = load<f64>(flank, 16) - y0;
    const run = load<f64>(flank, 24) - x0;
    for (; y <= y0 + rise; y += 2) sum += ceil((x0 * rise + (y - y0) * run) / (2 * rise));
  }
  return sum;
}

/**
 * The pixel centres in or on the convex hull of the midpoints of the sides of an object's pixels, in a plane. `left`
 * and `right` are room for three corners for each of its rows.
 */
export function convexArea(runs: usize, own: usize, count: u32, left: usize, right: usize): f64 {
  let leftEnd = left;
  let rightEnd = right;
  for (let i: u32 = 0; i < count; i++) {
    const y = field(runAt(runs, own, i), 0);
    leftEnd = addPixel(left, leftEnd, <f64>y, <f64>field(runAt(runs, own, i), 1));
    while (i + 1 < count && field(runAt(runs, own, i + 1), 0) == y) i++;
    // Mirrored, the right flank is a left one.
    rightEnd = addPixel(right, rightEnd, <f64>y, 1 - <f64>field(runAt(runs, own, i), 2));
  }
  const rows = field(runAt(runs, own, count - 1), 0) - field(runAt(runs, own, 0), 0) + 1;
  return <f64>rows - firstColumns(left, leftEnd) - firstColumns(right, rightEnd);
}
