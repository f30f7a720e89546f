import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { runNode } from '../../support/graphs.js';
import { image, largestError } from '../../support/images.js';
import { noise } from '../../support/seeded.js';

const deconvolved = async (values: number[], params: object, y = 1) =>
  (await runNode('filter.deconvolve', { image: image({ y, x: values.length / y }, 'float64', values) }, params)).image
    .pixels;

describe('filter.deconvolve', () => {
  it('undoes a full convolution', async () => {
    const size = (max: number) => fc.integer({ min: 1, max });
    const property = fc.asyncProperty(size(5), size(70), size(9), async (y, x, taps) => {
      const [values, weights] = [noise(y * x, x), Array.from({ length: taps }, (_, i) => 0.6 ** i)];
      const washed = await runNode(
        'filter.convolve',
        { image: image({ y, x }, 'float64', values) },
        { weights, mode: 'full' },
      );
      expect(largestError(await deconvolved(washed.image.pixels, { weights }, y), values)).toBeLessThan(1e-12);
    });
    await fc.assert(property, { seed: 1, numRuns: 15, examples: [[1, 1, 1]] });
  });

  it('keeps a NaN in its place, and under same the end of the row', async () => {
    const pixels = await deconvolved([NaN, 4, 8, 3], { weights: [2, 1], mode: 'same' });
    expect(largestError(pixels, [NaN, 2, 3, 3])).toBeLessThan(1e-12);
  });

  it('asks for regularisation where a frequency is lost, and then damps it', async () => {
    await expect(deconvolved([2, 2], { weights: [1, 1] })).rejects.toThrow('set regularisation');
    expect(await deconvolved([2, 2], { weights: [1, 1], regularisation: 1 })).toEqual([0.5]);
  });
});
