import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { runNode } from '../../support/graphs.js';
import { image } from '../../support/images.js';
import { connectivities, flooded, inRasterOrder, neighboursIn, partsIn, volumes } from '../../support/objects.js';

/** Labels the islands of every level afresh, from the bottom up. */
function deblended(own: number[], heights: number[], neighbours: number[][], { levels, minSize, contrast }): number[] {
  const [low, high] = [Math.min, Math.max].map((extreme) => extreme(...own.map((i) => heights[i])));
  let markers = [own];
  for (let k = 1; k <= levels && low < high; k++) {
    const level = low * (high / low) ** (k / (levels + 1));
    const islands = partsIn(
      own.filter((i) => heights[i] > level),
      neighbours,
    ).filter((part) => part.length >= minSize);
    markers = markers.flatMap((marker) => {
      const held = islands.filter(([first]) => marker.includes(first));
      return held.length > 1 ? held : [marker];
    });
  }
  const sumOf = (pixels: number[]) => pixels.reduce((sum, i) => sum + heights[i], 0);
  for (;;) {
    const seeds = heights.map((_, i) => markers.findIndex((marker) => marker.includes(i)) + 1);
    const grown = flooded(seeds, new Set(own), heights, neighbours);
    const parts = markers
      .map((_, index) => own.filter((i) => grown[i] === index + 1))
      .sort((a, b) => sumOf(a) - sumOf(b));
    if (parts.length === 1 || sumOf(parts[0]) >= contrast * sumOf(own)) return grown;
    markers = parts.slice(1);
  }
}

describe('segment.deblend', () => {
  it('splits as labelling each level in turn does', async () => {
    const settings = fc.record({
      levels: fc.integer({ min: 1, max: 9 }),
      minSize: fc.integer({ min: 1, max: 3 }),
      contrast: fc.constantFrom(0, 0.05, 0.2),
      connectivity: connectivities,
    });
    const fields = volumes(
      fc.constantFrom(0, 3, 3, 3, 3, 3, 8),
      fc.integer({ min: 100, max: 1e6 }).map((value) => value ** 2 / 1e6),
    );
    let splits = 0;
    await fc.assert(
      fc.asyncProperty(fields, settings, async ({ box, lists: [given, heights] }, params) => {
        const neighbours = neighboursIn(box, params.connectivity);
        const wanted = [...given];
        for (const label of new Set(given.filter(Boolean))) {
          const own = [...given.keys()].filter((i) => given[i] === label);
          const parts = deblended(own, heights, neighbours, params);
          for (const i of own) wanted[i] = 1000 * label + parts[i];
        }
        const inputs = { labels: image(box, 'uint8', given), image: image(box, 'float64', heights) };
        const { labels, count } = await runNode('segment.deblend', inputs, { ...params });
        expect(labels.pixels).toEqual(inRasterOrder(wanted));
        if (count > 2) splits++;
      }),
    );
    expect(splits).toBeGreaterThan(10);
  });

  it('takes NaN as darkest, and spaces levels evenly below zero', async () => {
    const inputs = {
      labels: image({ x: 6 }, 'uint8', () => 1),
      image: image({ x: 6 }, 'float32', [-1, 9, NaN, 8, 7, -1]),
    };
    expect((await runNode('segment.deblend', inputs, { minSize: 1 })).labels.pixels).toEqual([1, 1, 1, 2, 2, 2]);
  });
});
