import fc from 'fast-check';
import type { Shape } from '../../engine/data/description.js';
import { tabulate } from './images.js';

/* Slow and plain answers about small volumes, for the fast code to be compared with. */

export type Box = Pick<Shape, 'z' | 'y' | 'x'>;

export const placesIn = (box: Box): Box[] =>
  tabulate(box, () => 0).map((_, i) => ({
    z: Math.floor(i / (box.y * box.x)),
    y: Math.floor(i / box.x) % box.y,
    x: i % box.x,
  }));

/** For each pixel its neighbours, in raster order. */
export function neighboursIn(box: Box, connectivity: string): number[][] {
  const places = placesIn(box);
  const touch = (a: Box, b: Box) => {
    const steps = [a.z - b.z, a.y - b.y, a.x - b.x].map(Math.abs);
    return Math.max(...steps) === 1 && (connectivity === 'full' || steps[0] + steps[1] + steps[2] === 1);
  };
  return places.map((a) => [...places.keys()].filter((i) => touch(a, places[i])));
}

/** The connected parts of a set of pixels, by their first pixels. */
export function partsIn(pixels: number[], neighbours: number[][]): number[][] {
  const left = new Set(pixels.toSorted((a, b) => a - b));
  const parts: number[][] = [];
  for (const first of left) {
    const part = [first];
    left.delete(first);
    for (const pixel of part) part.push(...neighbours[pixel].filter((other) => left.delete(other)));
    parts.push(part);
  }
  return parts;
}

/** Grows `labels` over the pixels of `open`, the highest and then the earliest queued first. */
export function flooded(labels: number[], open: Set<number>, heights: number[], neighbours: number[][]): number[] {
  const grown = [...labels];
  const queue = [...labels.keys()].filter((pixel) => labels[pixel] > 0);
  while (queue.length > 0) {
    const [pixel] = queue.splice(
      queue.reduce((best, next, i) => (heights[next] > heights[queue[best]] ? i : best), 0),
      1,
    );
    for (const other of neighbours[pixel].filter((each) => open.has(each) && grown[each] === 0)) {
      grown[other] = grown[pixel];
      queue.push(other);
    }
  }
  return grown;
}

export function inRasterOrder(labels: number[]): number[] {
  const order = [...new Set([0, ...labels])];
  return labels.map((label) => order.indexOf(label));
}

/** A small plane or volume, with a list of samples for each arbitrary. */
export const volumes = (...samples: fc.Arbitrary<number>[]) =>
  fc
    .record({ z: fc.constantFrom(1, 1, 2, 3), y: fc.integer({ min: 1, max: 8 }), x: fc.integer({ min: 1, max: 20 }) })
    .chain((box) => {
      const length = box.z * box.y * box.x;
      const lists = samples.map((sample) => fc.array(fc.noBias(sample), { minLength: length, maxLength: length }));
      return fc.record({ box: fc.constant({ ...box }), lists: fc.tuple(...lists) });
    });

export const connectivities = fc.constantFrom('face', 'full');

/** The sum of the overlaps (intersection over union) of objects matched one to one, over the larger count. */
export function meanOverlap(found: number[], truth: number[]): number {
  const tally = (keys: (number | string)[]) =>
    keys.reduce((counts, key) => counts.set(key, (counts.get(key) ?? 0) + 1), new Map());
  const [ours, theirs] = [tally(found.filter(Boolean)), tally(truth.filter(Boolean))];
  const pairs = [...tally(found.flatMap((label, i) => (label && truth[i] ? `${label},${truth[i]}` : [])))].map(
    ([key, shared]) => {
      const [a, b] = key.split(',').map(Number);
      return { a, b, overlap: shared / (ours.get(a) + theirs.get(b) - shared) };
    },
  );
  const count = Math.max(ours.size, theirs.size);
  let total = 0;
  for (const { a, b, overlap } of pairs.sort((p, q) => q.overlap - p.overlap)) {
    if (ours.has(a) && theirs.has(b) && ours.delete(a) && theirs.delete(b)) total += overlap;
  }
  return total / count;
}
