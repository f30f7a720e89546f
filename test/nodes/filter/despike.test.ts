import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { runNode } from '../../support/graphs.js';
import { image, largestError } from '../../support/images.js';
import { noise } from '../../support/seeded.js';

const present = (values: number[]) => values.filter((value) => !Number.isNaN(value));
const mean = (values: number[]) => present(values).reduce((a, b) => a + b, 0) / present(values).length;
function median(values: number[]) {
  const sorted = present(values).sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The definition, written plainly: each pixel's window, on a plane that is extended by the statistic. */
function windows(plane: number[][], h: number, w: number, statistic: typeof mean) {
  const extend = (row: number[], n: number) => [
    ...Array(n).fill(statistic(row.slice(0, n))),
    ...row,
    ...Array(n).fill(statistic(row.slice(-n))),
  ];
  const turn = (rows: number[][]) => rows[0].map((_, x) => rows.map((row) => row[x]));
  const padded = turn(turn(plane).map((column) => extend(column, h))).map((row) => extend(row, w));
  return plane.map((row, y) =>
    row.map((_, x) => padded.slice(y, y + 2 * h + 1).flatMap((line) => line.slice(x, x + 2 * w + 1))),
  );
}

function despiked(plane: number[][], h: number, w: number, method: string) {
  if (method === 'mean') {
    return windows(plane, h, w, mean)
      .flat()
      .map((all) => {
        const [v, others] = [all[all.length >> 1], all.toSpliced(all.length >> 1, 1)];
        const sigma = Math.sqrt(mean(others.map((other) => (other - mean(others)) ** 2)));
        return Math.abs(v - mean(all)) > 3 * sigma ? mean(others) : v;
      });
  }
  const m = windows(plane, h, w, median).map((row) => row.map(median));
  const d = plane.map((row, y) => row.map((v, x) => Math.abs(v - m[y][x])));
  return windows(d, h, w, median).flatMap((row, y) =>
    row.map((all, x) => (d[y][x] > 3 * 1.4826 * median(all) ? m[y][x] : plane[y][x])),
  );
}

describe('filter.despike', () => {
  it.each(['median', 'mean'])('follows the definition of %s at edges, across strips and beside NaN', async (method) => {
    const [length, reach] = [fc.integer({ min: 1, max: 45 }), fc.integer({ min: 0, max: 3 })];
    const property = fc.asyncProperty(length, length, reach, reach, fc.boolean(), async (y, x, h, w, hasGaps) => {
      const values = noise(y * x, x).map((value) => (value > 0.95 ? 50 * value : hasGaps && value < 0.1 ? NaN : value));
      const plane = Array.from({ length: y }, (_, row) => values.slice(row * x, (row + 1) * x));
      const input = image({ y, x }, 'float64', values, { rows: 2 });
      const outputs = await runNode('filter.despike', { image: input }, { method, size: 2 * w + 1, sizeY: 2 * h + 1 });
      const wanted = despiked(plane, y > 1 ? h : 0, x > 1 ? w : 0, method);
      expect(largestError(outputs.image.pixels, wanted)).toBeLessThan(1e-12);
      expect(outputs.mask.pixels).toEqual(values.map((value, i) => Number(!Object.is(value, wanted[i]))));
    });
    await fc.assert(property, { seed: 2, numRuns: 15 });
  });

  it('keeps every digit of a 32-bit count', async () => {
    const counts = image({ x: 3 }, 'uint32', Array(3).fill(2 ** 31 + 1));
    expect((await runNode('filter.despike', { image: counts })).image.pixels).toEqual(Array(3).fill(2 ** 31 + 1));
  });
});
