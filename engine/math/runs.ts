import { Block } from '../compute/block.js';
import { bytesOf } from '../data/dtype.js';
import type { Extent } from './extent.js';
import loops from './runs.wasm.js';

/**
 * A mask or labels as stretches of equal, non-zero pixels along X, in raster order. Each is a row of the block: ROW
 * (z · height + y), START, END (one past the last column) and VALUE. Objects have far fewer runs than pixels.
 */
export type Runs = Block<'uint32'>;
export const [ROW, START, END, VALUE, RUN] = [0, 1, 2, 3, 4];

/** The runs of a `uint8` or `uint32` block whose first row is `top`, for the caller to release. */
export function findRuns(block: Block, top = 0): Runs {
  const find = (runs: Runs): number =>
    loops().findRuns(bytesOf(block.dtype), runs.address, runs.height, block.address, block.width, block.height, top);
  using guess = Block.of('uint32', RUN, Math.ceil(block.length / 32));
  const count = find(guess);
  if (count <= guess.height) return guess.crop(0, 0, count, RUN);
  const runs = Block.of('uint32', RUN, count);
  find(runs);
  return runs;
}

/** The runs that painting these and finding them again would give, for the caller to release. */
export function tidyRuns({ address, height }: Runs): Runs {
  using tidy = Block.of('uint32', RUN, height);
  return tidy.crop(0, 0, loops().tidyRuns(tidy.address, address, height), RUN);
}

/** The index of the first run in this row or a later one. */
export function firstRunFrom({ data, height }: Runs, row: number): number {
  let [low, high] = [0, height];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (data[middle * RUN + ROW] < row) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Fills `uint32` labels whose first pixel is at (`top`, `left`). */
export function paintRuns(labels: Block, runs: Runs, top = 0, left = 0): void {
  const [first, end] = [firstRunFrom(runs, top), firstRunFrom(runs, top + labels.height)];
  loops().paintRuns(labels.address, labels.width, labels.height, top, left, runs.at(first), end - first);
}

/** Where each run's pixels begin when those of all runs are laid end to end. The last entry is their number. */
export function packedOffsets({ address, height }: Runs): Float64Array {
  using offsets = Block.of('float64', height + 1);
  loops().countPixels(offsets.address, address, height);
  return offsets.data.slice();
}

/** Copies the samples under the runs from a full-width strip whose first row is `top` to their place in `packed`. */
export function packRuns(packed: Block, offsets: Float64Array, runs: Runs, strip: Block, top: number): void {
  const [first, end] = [firstRunFrom(runs, top), firstRunFrom(runs, top + strip.height)];
  const to = packed.at(0, offsets[first]);
  loops().packRuns(bytesOf(strip.dtype), to, strip.address, strip.width, top, runs.at(first), end - first);
}

/** Runs sorted into objects: a value is an object, even if it is in several pieces. */
export interface Objects {
  /** The values, rising. */
  readonly labels: Uint32Array;
  /** The indices of an object's runs, in raster order. */
  runsOf(object: number): Uint32Array;
}

/** Values too far apart to count in a table are replaced by their ranks. */
function sparseObjectsOf(runs: Runs): Objects {
  const values = runs.data.filter((_, at) => at % RUN === VALUE);
  const labels = Uint32Array.from(new Set(values)).sort();
  const ranks = new Map(Array.from(labels, (label, rank) => [label, rank]));
  using ranked = Block.of('uint32', RUN, runs.height);
  values.forEach((value, run) => (ranked.data[run * RUN + VALUE] = ranks.get(value) as number));
  return { ...objectsOf(ranked), labels };
}

export function objectsOf(runs: Runs): Objects {
  const highest = loops().highestValue(runs.address, runs.height);
  if (highest > 2 * runs.height + 65536) return sparseObjectsOf(runs);
  using sorted = Block.of('uint32', runs.height);
  using ends = Block.zeros('uint32', highest + 1);
  loops().sortByValue(sorted.address, ends.address, highest, runs.address, runs.height);
  const [order, labels, starts] = [sorted.data.slice(), [] as number[], [0]];
  ends.data.forEach((end, label) => {
    if (end === starts[labels.length]) return;
    labels.push(label);
    starts.push(end);
  });
  return { labels: Uint32Array.from(labels), runsOf: (object) => order.subarray(starts[object], starts[object + 1]) };
}

/** An object's number of pixels, and the box around them, both ends included. */
export interface Bounds {
  readonly size: number;
  readonly zMin: number;
  readonly zMax: number;
  readonly yMin: number;
  readonly yMax: number;
  readonly xMin: number;
  readonly xMax: number;
}

export function boundsOf({ data }: Runs, own: Uint32Array, height: number): Bounds {
  let size = 0;
  let yMin = height;
  let yMax = 0;
  let xMin = data[own[0] * RUN + START];
  let xMax = 0;
  for (let i = 0; i < own.length; i++) {
    const at = own[i] * RUN;
    const y = data[at + ROW] % height;
    size += data[at + END] - data[at + START];
    yMin = Math.min(yMin, y);
    yMax = Math.max(yMax, y);
    xMin = Math.min(xMin, data[at + START]);
    xMax = Math.max(xMax, data[at + END] - 1);
  }
  const zMin = Math.floor(data[own[0] * RUN + ROW] / height);
  const zMax = Math.floor(data[own[own.length - 1] * RUN + ROW] / height);
  return { size, zMin, zMax, yMin, yMax, xMin, xMax };
}

const reaches = (low: number, high: number, length: number, margin: number): boolean =>
  length > 1 && (low < margin || high >= length - margin);

/** Whether a box reaches the outermost rows and columns, or planes. An axis of length 1 has no border. */
export const touchesBorder = (box: Bounds, extent: Extent, margin = 1, planes = margin): boolean =>
  reaches(box.xMin, box.xMax, extent.width, margin) ||
  reaches(box.yMin, box.yMax, extent.height, margin) ||
  reaches(box.zMin, box.zMax, extent.depth, planes);
