import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { runNode } from '../../support/graphs.js';
import { image, tabulate } from '../../support/images.js';
import { connectivities, flooded, inRasterOrder, neighboursIn, volumes } from '../../support/objects.js';

/** Visits every pixel by falling height, and notes the summit of each group that stands out when it meets a higher. */
function summitsBySorting(open: Set<number>, heights: number[], neighbours: number[][], prominence: number) {
  const order = [...open].sort((a, b) => heights[b] - heights[a] || a - b);
  const summitOf = new Map<number, number>();
  const kept: number[] = [];
  for (const pixel of order) {
    const met = new Set(neighbours[pixel].map((other) => summitOf.get(other)));
    const [first = pixel, ...others] = order.filter((each) => met.has(each));
    kept.push(...others.filter((summit) => heights[summit] - heights[pixel] > prominence));
    for (const [member, summit] of summitOf) if (met.has(summit)) summitOf.set(member, first);
    summitOf.set(pixel, first);
  }
  return new Set([...kept, ...summitOf.values()]);
}

const landscapes = volumes(
  fc.constantFrom(0, 1, 1, 1, 1),
  fc.constantFrom(0, 1, 2, 3, 4, 5, 5, NaN),
  fc.constantFrom(...Array(20).fill(0), 5, 2 ** 32 - 1),
);

describe('segment.watershed', () => {
  it('finds the summits and basins of the definition, plateaus and ties included', () =>
    fc.assert(
      fc.asyncProperty(
        landscapes,
        connectivities,
        fc.nat(3),
        async ({ box, lists: [mask, heights] }, connectivity, prominence) => {
          const neighbours = neighboursIn(box, connectivity);
          const open = new Set([...mask.keys()].filter((i) => mask[i] && !Number.isNaN(heights[i])));
          const summits = summitsBySorting(open, heights, neighbours, prominence);
          const seeds = mask.map((_, i) => (summits.has(i) ? i + 1 : 0));
          const inputs = { mask: image(box, 'uint8', mask), image: image(box, 'float32', heights) };
          const { labels, count } = await runNode('segment.watershed', inputs, { smooth: 0, prominence, connectivity });
          expect(labels.pixels).toEqual(inRasterOrder(flooded(seeds, open, heights, neighbours)));
          expect(count).toBe(summits.size);
        },
      ),
    ));

  it('grows markers under their own numbers, from the dark places if inverted', () =>
    fc.assert(
      fc.asyncProperty(landscapes, connectivities, async ({ box, lists: [mask, depths, markers] }, connectivity) => {
        const open = new Set([...mask.keys()].filter((i) => mask[i] && !Number.isNaN(depths[i])));
        const seeds = markers.map((marker, i) => (open.has(i) ? marker : 0));
        const inputs = {
          mask: image(box, 'uint8', mask),
          image: image(box, 'float64', depths),
          markers: image(box, 'uint32', markers),
        };
        const { labels, count } = await runNode('segment.watershed', inputs, { smooth: 0, invert: true, connectivity });
        expect(labels.pixels).toEqual(
          flooded(
            seeds,
            open,
            depths.map((depth) => -depth),
            neighboursIn(box, connectivity),
          ),
        );
        expect(count).toBe(new Set(seeds.filter(Boolean)).size);
      }),
      { numRuns: 25 },
    ));

  it('cuts two stacked balls at their neck, allowing for deep voxels', async () => {
    const box = { z: 16, y: 25, x: 25 };
    const ballAt = ({ z, y, x }) =>
      Math.hypot(2.5 * (z - (z < 8 ? 4.5 : 10.5)), y - 12, x - 12) < 10 ? (z < 8 ? 1 : 2) : 0;
    const mask = image(box, 'uint8', ballAt, { pixelSize: { x: 0.2, y: 0.2, z: 0.5 } });
    expect((await runNode('segment.watershed', { mask })).labels.pixels).toEqual(tabulate(box, ballAt));
  });

  it('digs no valley beside NaN when it smooths', async () => {
    const box = { y: 3, x: 21 };
    const flat = image(box, 'float32', ({ y, x }) => (x === 10 && y !== 1 ? NaN : 100));
    expect((await runNode('segment.watershed', { mask: image(box, 'uint8', () => 1), image: flat })).count).toBe(1);
  });

  it('refuses a volume over the budget before it reads a pixel, with the size it needs', async () => {
    const mask = { ...image({ z: 100, y: 1000, x: 1000 }, 'uint8', []), read: () => Promise.reject(new Error('read')) };
    const description = { ...mask.description, kind: 'mask' as const };
    await expect(runNode('segment.watershed', { mask: { ...mask, description } }, {}, { memory: 1e9 })).rejects.toThrow(
      /a whole volume needs 3.3 GB of memory, over the budget/,
    );
  });
});
