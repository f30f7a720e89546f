import { rootOf } from '../../engine/math/components.js';
import { OPEN, type Terrain } from './terrain.js';

/** An island, by one of its pixels and the number of levels that all of them are above. */
interface Marker {
  readonly pixel: number;
  readonly tier: number;
}

/** For each pixel of the object, the number of the rising levels that it is above. */
function tiersOf({ heights, places }: Terrain, levels: readonly number[]): Uint32Array {
  return places.map((place) => {
    let low = 0;
    for (let high = levels.length; low < high;) {
      const middle = (low + high) >> 1;
      if (heights[place] > levels[middle]) low = middle + 1;
      else high = middle;
    }
    return low;
  });
}

/**
 * Lowers the water level by level, joining pixels as they emerge, so that each is visited once. An island that holds
 * one or no marker is a marker itself; one that holds several keeps those. `parts` holds 1 + each pixel's index.
 */
function markersOf({ parts, places, steps }: Terrain, tiers: Uint32Array, top: number, minSize: number): Marker[] {
  const emerging = Array.from({ length: top + 1 }, (): number[] => []);
  tiers.forEach((tier, pixel) => emerging[tier].push(pixel));
  const parents = new Uint32Array(places.length);
  const sizes = new Uint32Array(places.length);
  let islands = new Map<number, Marker[]>();
  for (let tier = top; tier > 0; tier--) {
    for (const pixel of emerging[tier]) {
      let root = (parents[pixel] = pixel);
      sizes[pixel] = 1;
      for (let k = 0; k < steps.length; k++) {
        const neighbour = parts[places[pixel] + steps[k]] - 1;
        if (neighbour < 0 || sizes[neighbour] === 0) continue;
        const other = rootOf(parents, neighbour);
        if (other === root) continue;
        const larger = sizes[other] > sizes[root] ? other : root;
        sizes[larger] = sizes[other] + sizes[root];
        root = parents[other] = parents[root] = larger;
      }
    }
    const held = new Map<number, Marker[]>();
    for (const [pixel, markers] of islands) {
      const root = rootOf(parents, pixel);
      const others = held.get(root);
      if (others) for (const marker of markers) others.push(marker);
      else held.set(root, markers);
    }
    for (const pixel of emerging[tier]) {
      const root = rootOf(parents, pixel);
      if (sizes[root] >= minSize && !held.has(root)) held.set(root, []);
    }
    for (const [pixel, markers] of held) if (markers.length < 2) held.set(pixel, [{ pixel, tier }]);
    islands = held;
  }
  return [...islands.values()].flat();
}

/**
 * Marks as parts, in raster order, the islands that an object breaks into as the water rises through `levels`: those
 * of at least `minSize` pixels, each as it was when it came apart. Returns their number.
 */
export function markIslands(terrain: Terrain, levels: readonly number[], minSize: number): number {
  const { parts, places, steps } = terrain;
  const tiers = tiersOf(terrain, levels);
  places.forEach((place, pixel) => (parts[place] = pixel + 1));
  const markers = markersOf(terrain, tiers, levels.length, minSize);
  const owners = new Uint32Array(places.length);
  (markers.length > 1 ? markers : []).forEach(({ pixel: first, tier }, index) => {
    owners[first] = index + 1;
    for (const stack = [first]; stack.length > 0;) {
      const place = places[stack.pop() as number];
      for (let k = 0; k < steps.length; k++) {
        const pixel = parts[place + steps[k]] - 1;
        if (pixel < 0 || owners[pixel] > 0 || tiers[pixel] < tier) continue;
        owners[pixel] = index + 1;
        stack.push(pixel);
      }
    }
  });
  const numbers = new Uint32Array(markers.length + 1);
  let count = 0;
  owners.forEach((owner, pixel) => (parts[places[pixel]] = owner > 0 ? (numbers[owner] ||= ++count) : OPEN));
  return count;
}
