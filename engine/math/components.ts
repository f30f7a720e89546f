import { END, ROW, RUN, type Runs, START, VALUE } from './runs.js';
import type { Extent } from './extent.js';

/** Which pixels are neighbours: those that share a face (4, or 6 in 3-D), or also an edge or a corner (8, or 26). */
export type Connectivity = 'face' | 'full';

/** The root of a set in a forest of `parents`, halving the path to it. */
export function rootOf(parents: Uint32Array, member: number): number {
  while (parents[member] !== member) member = parents[member] = parents[parents[member]];
  return member;
}

/** Joins each run to those it touches in the row `dz` planes and `dy` rows away, which is an earlier one. */
function joinRows(
  data: Uint32Array,
  parents: Uint32Array,
  height: number,
  dz: number,
  dy: number,
  reach: number,
): void {
  let first = 0;
  for (let run = 0; run < parents.length; run++) {
    const y = (data[run * RUN + ROW] % height) + dy;
    const row = data[run * RUN + ROW] + dz * height + dy;
    if (y < 0 || y >= height || row < 0) continue;
    const start = data[run * RUN + START] - reach;
    const end = data[run * RUN + END] + reach;
    while (data[first * RUN + ROW] < row || (data[first * RUN + ROW] === row && data[first * RUN + END] <= start))
      first++;
    for (let other = first; data[other * RUN + ROW] === row && data[other * RUN + START] < end; other++) {
      const a = rootOf(parents, run);
      const b = rootOf(parents, other);
      parents[Math.max(a, b)] = Math.min(a, b);
    }
  }
}

/**
 * Gives each run of a mask the number of its connected part: 1 … n in the raster order of their first pixels.
 * Returns n.
 */
export function numberComponents(runs: Runs, { depth, height }: Extent, connectivity: Connectivity): number {
  const { data } = runs;
  const parents = new Uint32Array(runs.height);
  for (let run = 0; run < parents.length; run++) parents[run] = run;
  const reach = connectivity === 'full' ? 1 : 0;
  joinRows(data, parents, height, 0, -1, reach);
  for (let dy = 0 - reach; depth > 1 && dy <= reach; dy++) joinRows(data, parents, height, -1, dy, reach);
  let count = 0;
  // A parent always comes before its child, so it has its number by now.
  for (let run = 0; run < parents.length; run++) {
    data[run * RUN + VALUE] = parents[run] === run ? ++count : data[parents[run] * RUN + VALUE];
  }
  return count;
}
