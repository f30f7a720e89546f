import { Block } from '../compute/block.js';
import type { Samples } from '../data/dtype.js';
import { rowLoop } from '../expression/rows.js';
import { numberComponents } from './components.js';
import { boundsOf, END, findRuns, objectsOf, ROW, RUN, type Runs, START, touchesBorder } from './runs.js';
import { extentOf } from './extent.js';

/** What `fillHoles` needs besides its block, in bytes a pixel, unless the zeros are mere speckle. */
export const HOLES_SCRATCH = 4;

/** The one value, other than 0 and NaN, that lies at these steps from the hole's pixels; else 0. */
function wallOf(values: Samples, width: number, { data }: Runs, hole: Uint32Array, steps: readonly number[]): number {
  let wall = 0;
  for (const run of hole) {
    const row = data[run * RUN + ROW] * width;
    for (const step of steps) {
      for (let x = data[run * RUN + START]; x < data[run * RUN + END]; x++) {
        const value = values[row + x + step];
        if (!value) continue;
        if (wall !== 0 && value !== wall) return 0;
        wall = value;
      }
    }
  }
  return wall;
}

/**
 * Fills, in place, the holes of a block of any type that holds `depth` planes. A hole is a face-connected set of zeros
 * that does not reach the border. It is filled if the pixels around it, NaN apart, all hold one value.
 */
export function fillHoles(block: Block, depth = 1): void {
  const extent = extentOf(block, depth);
  const { width, height } = extent;
  using zeros = Block.of('uint8', width, block.height);
  using isZero = rowLoop('a == 0', { a: block.dtype }, 'uint8');
  isZero(zeros.address, block.length, block.address);
  using runs = findRuns(zeros);
  const count = numberComponents(runs, extent, 'face');
  const gaps = objectsOf(runs);
  const strides = [width > 1 ? 1 : 0, height > 1 ? width : 0, depth > 1 ? width * height : 0];
  const steps = strides.flatMap((stride) => (stride > 0 ? [-stride, stride] : []));
  for (let gap = 0; gap < count; gap++) {
    const own = gaps.runsOf(gap);
    if (touchesBorder(boundsOf(runs, own, height), extent)) continue;
    const wall = wallOf(block.data, width, runs, own, steps);
    if (wall === 0) continue;
    for (const run of own) {
      const row = runs.data[run * RUN + ROW] * width;
      block.data.fill(wall, row + runs.data[run * RUN + START], row + runs.data[run * RUN + END]);
    }
  }
}
