import loops from './components.wasm.js';
import type { Runs } from './runs.js';
import type { Extent } from './extent.js';

/** Which pixels are neighbours: those that share a face (4, or 6 in 3-D), or also an edge or a corner (8, or 26). */
export type Connectivity = 'face' | 'full';

/** The root of a set in a forest of `parents`, halving the path to it. */
export function rootOf(parents: Uint32Array, member: number): number {
  while (parents[member] !== member) member = parents[member] = parents[parents[member]];
  return member;
}

/**
 * Gives each run of a mask the number of its connected part: 1 … n in the raster order of their first pixels.
 * Returns n.
 */
export function numberComponents(runs: Runs, { depth, height }: Extent, connectivity: Connectivity): number {
  const { address, height: count } = runs;
  const reach = connectivity === 'full' ? 1 : 0;
  loops().separate(address, count);
  loops().joinRows(address, count, height, 0, -1, reach);
  for (let dy = -reach; depth > 1 && dy <= reach; dy++) loops().joinRows(address, count, height, -1, dy, reach);
  return loops().numberParts(address, count);
}
