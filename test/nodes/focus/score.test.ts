import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Block } from '../../../engine/compute/block.js';
import { dctEntropy, peakOf, sharpnessOf } from '../../../engine/math/sharpness.js';
import { runNode, withWork } from '../../support/graphs.js';
import { image } from '../../support/images.js';
import { noise } from '../../support/seeded.js';

/** The definition, term by term. */
function entropyOf(pixels: number[], height: number, width: number, radius: number) {
  const basis = (k, i, n) => Math.sqrt((k === 0 ? 1 : 2) / n) * Math.cos((Math.PI * k * (i + 0.5)) / n);
  const sizes: number[] = [];
  for (let u = 0; u < height; u++) {
    for (let v = 0; 2 * radius * (u * width + v * height) < height * width; v++) {
      const terms = pixels.map(
        (value, i) => value * basis(u, Math.floor(i / width), height) * basis(v, i % width, width),
      );
      sizes.push(Math.abs(terms.reduce((sum, term) => sum + term)));
    }
  }
  const shares = sizes.map((size) => size / Math.hypot(...sizes)).filter((share) => share > 0);
  return ((-8 * radius ** 2) / (height * width)) * shares.reduce((sum, q) => sum + q * Math.log2(q), 0);
}

it('scores planes of any size as the definition does', () => {
  const length = fc.integer({ min: 1, max: 13 });
  const property = fc.property(
    length,
    length,
    fc.constantFrom(0.5, 0.7, 1, 2.5),
    fc.nat(),
    (height, width, radius, seed) => {
      const pixels = noise(height * width, seed, -1, 3);
      using plane = Block.from('float64', pixels, width);
      expect(dctEntropy(plane, radius)).toBeCloseTo(entropyOf(pixels, height, width, radius), 9);
    },
  );
  fc.assert(property, { seed: 6, numRuns: 40 });
});

it('loses no precision on a bright background', async () => {
  const pixels = noise(18 * 15, 1, 60_000, 60_008).map(Math.round);
  using plane = Block.from('uint16', pixels, 15);
  expect((await withWork((work) => sharpnessOf(plane, 1, work))) / entropyOf(pixels, 18, 15, 1)).toBeCloseTo(1, 5);
});

it('takes NaN as the mean, and gives 0 for a constant plane and NaN for an empty one', async () => {
  const planes = [[1, 8, NaN, 3, 4, 4], Array(6).fill(7), Array(6).fill(NaN)];
  const { table } = await runNode('focus.score', { image: image({ z: 3, x: 6 }, 'float32', planes.flat()) });
  expect(table.score).toEqual([expect.closeTo(entropyOf([1, 8, 4, 3, 4, 4], 1, 6, 1), 5), 0, NaN]);
});

it('finds where the first volume is sharpest, between planes', async () => {
  const spot = ({ c, z, y, x }) => {
    const variance = 2 + (z - (c === 0 ? 2.4 : 0)) ** 2;
    return 100 + (900 / variance) * Math.exp(-((y - 30) ** 2 + (x - 40) ** 2) / (2 * variance));
  };
  const { table, best } = await runNode('focus.score', { image: image({ c: 2, z: 5, y: 48, x: 56 }, 'float32', spot) });
  expect(table).toMatchObject({ c: [0, 0, 0, 0, 0, 1, 1, 1, 1, 1], z: [0, 1, 2, 3, 4, 0, 1, 2, 3, 4] });
  expect(best).toBeCloseTo(2.4, 1);
});

it('puts the peak at the vertex of a parabola, or at the first highest score if a neighbour is missing', () => {
  const parabola = [0, 1, 2, 3].map((z) => -((z - 1.25) ** 2));
  expect([parabola, [3, 1, 3], [NaN, 2, 1], [1, 2], [NaN]].map(peakOf)).toEqual([1.25, 0, 1, 1, NaN]);
});
