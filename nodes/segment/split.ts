import type { Block } from '../../engine/compute/block.js';
import type { FloatType } from '../../engine/data/dtype.js';
import { type Connectivity, numberComponents } from '../../engine/math/components.js';
import { END, findRuns, objectsOf, paintRuns, RUN, START, VALUE } from '../../engine/math/runs.js';
import type { Extent } from '../../engine/math/extent.js';
import { flood } from './flood.js';
import { summitsOf } from './summits.js';
import { Terrain } from './terrain.js';

export interface Landscape {
  readonly mask: Block;
  readonly heights: Block<FloatType>;
  readonly extent: Extent;
  readonly connectivity: Connectivity;
}

/** Hands each connected part of the mask to `visit`. `labels` first get the parts' numbers, which end at `count`. */
export function forEachIsland(
  { mask, heights, extent, connectivity }: Landscape,
  labels: Block | undefined,
  visit: (terrain: Terrain, count: number) => void,
): number {
  using runs = findRuns(mask);
  const count = numberComponents(runs, extent, connectivity);
  if (labels) paintRuns(labels, runs);
  const islands = objectsOf(runs);
  const terrain = new Terrain(heights, runs, extent, connectivity);
  for (let island = 0; island < count; island++) {
    terrain.load(islands.runsOf(island));
    visit(terrain, count);
  }
  return count;
}

/** Numbers labels of at most `highest` from 1 by their first pixels, clearing those under `minSize`. Gives the count. */
export function renumber(labels: Block, highest: number, minSize = 0): number {
  using runs = findRuns(labels);
  const { data } = runs;
  const [sizes, numbers] = [new Uint32Array(highest + 1), new Uint32Array(highest + 1)];
  for (let at = 0; at < data.length; at += RUN) sizes[data[at + VALUE]] += data[at + END] - data[at + START];
  let count = 0;
  for (let at = 0; at < data.length; at += RUN) {
    const old = data[at + VALUE];
    data[at + VALUE] = sizes[old] < minSize ? 0 : (numbers[old] ||= ++count);
  }
  paintRuns(labels, runs);
  return count;
}

/** Fills `labels` with an object for each prominent summit, and returns their number. */
export function splitAtSummits(labels: Block<'uint32'>, landscape: Landscape, prominence: number, minSize = 0): number {
  let added = 0;
  const islands = forEachIsland(landscape, labels, (terrain, count) => {
    const summits = summitsOf(terrain, prominence);
    if (summits.length === 1) return;
    summits.forEach((place, index) => (terrain.parts[place] = index + 1));
    flood(terrain);
    terrain.write(labels.data, [0, ...summits.map(() => count + ++added)]);
  });
  return renumber(labels, islands + added, minSize);
}

/** Fills `labels` with the markers that lie in the mask, grown over it, and returns their number. */
export function splitAtMarkers(labels: Block<'uint32'>, landscape: Landscape, markers: Block): number {
  const found = new Set<number>();
  forEachIsland(landscape, labels, (terrain) => {
    const partOf = new Map([[0, 0]]);
    terrain.origins.forEach((origin, pixel) => {
      const marker = markers.data[origin];
      if (marker === 0) return;
      if (!partOf.has(marker)) partOf.set(marker, partOf.size);
      terrain.parts[terrain.places[pixel]] = partOf.get(marker) as number;
      found.add(marker);
    });
    if (partOf.size === 2) terrain.assign(1);
    else flood(terrain);
    terrain.write(labels.data, [...partOf.keys()]);
  });
  return found.size;
}
