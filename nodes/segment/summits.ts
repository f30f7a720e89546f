import { rootOf } from '../../engine/math/components.js';
import { OPEN, type Terrain } from './terrain.js';

/*
 * Visiting pixels by falling height would sort them all. The same summits follow from the basins of steepest ascent
 * and the passes between them, of which there are few. While this runs, `parts` holds for each pixel the place that
 * it climbs to, and then -1 - the number of its basin.
 */

/** Points each pixel at its highest neighbour, the first in a tie, and returns the places that have none above. */
function climb({ parts, heights, places, steps }: Terrain): number[] {
  const tops: number[] = [];
  for (let i = 0; i < places.length; i++) {
    const place = places[i];
    let best = place;
    let highest = heights[place];
    for (let k = 0; k < steps.length; k++) {
      const other = place + steps[k];
      if (parts[other] === 0) continue;
      const height = heights[other];
      if (height > highest || (height === highest && other < best)) {
        best = other;
        highest = height;
      }
    }
    parts[place] = best === place ? -tops.push(place) : best;
  }
  return tops;
}

function findBasins({ parts, places }: Terrain): void {
  for (let i = 0; i < places.length; i++) {
    let basin = parts[places[i]];
    while (basin > 0) basin = parts[basin];
    for (let place = places[i], next = parts[place]; next > 0; place = next, next = parts[place]) parts[place] = basin;
  }
}

interface Pass {
  readonly a: number;
  readonly b: number;
  height: number;
}

/** Where basins meet, highest first. To keep the search short, two basins may be listed more than once. */
function passesOf({ parts, heights, places, steps }: Terrain, basins: number): Pass[] {
  const passes: Pass[] = [];
  const known = Array.from({ length: basins }, (): Pass[] => []);
  for (let i = 0; i < places.length; i++) {
    const place = places[i];
    for (let k = steps.length / 2; k < steps.length; k++) {
      const other = place + steps[k];
      if (parts[other] === 0 || parts[other] === parts[place]) continue;
      const a = -1 - Math.max(parts[place], parts[other]);
      const b = -1 - Math.min(parts[place], parts[other]);
      const height = Math.min(heights[place], heights[other]);
      const own = known[a];
      const oldest = Math.max(own.length - 16, 0);
      let n = own.length - 1;
      while (n >= oldest && own[n].b !== b) n--;
      if (n >= oldest) own[n].height = Math.max(own[n].height, height);
      else own.push(passes[passes.push({ a, b, height }) - 1]);
    }
  }
  return passes.sort((p, q) => q.height - p.height || 0);
}

/**
 * The places of a connected object's highest point, and of the summits that rise more than `prominence` above their
 * pass to a higher one, in raster order. Of equal heights the first counts as the higher. Leaves the object `OPEN`.
 */
export function summitsOf(terrain: Terrain, prominence: number): number[] {
  const { heights } = terrain;
  const tops = climb(terrain);
  const isMinor = new Uint8Array(tops.length);
  if (tops.length > 1) {
    findBasins(terrain);
    const parents = Uint32Array.from(tops.keys());
    for (const pass of passesOf(terrain, tops.length)) {
      const a = rootOf(parents, pass.a);
      const b = rootOf(parents, pass.b);
      if (a === b) continue;
      const lower =
        heights[tops[a]] === heights[tops[b]] ? Math.max(a, b) : heights[tops[a]] < heights[tops[b]] ? a : b;
      parents[lower] = a + b - lower;
      isMinor[lower] = heights[tops[lower]] - pass.height > prominence ? 0 : 1;
    }
  }
  terrain.assign(OPEN);
  return tops.filter((_, basin) => !isMinor[basin]);
}
