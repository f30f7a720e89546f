import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { convolvedRows } from '../../../engine/pixels/convolve-rows.js';
import { runNode, withWork } from '../../support/graphs.js';
import { image, largestError, tabulate } from '../../support/images.js';
import { noise } from '../../support/seeded.js';

const row = (values: number[]) => image({ x: values.length }, 'float64', values);

describe('filter.convolve', () => {
  // From numpy.convolve([1, 2, 4, 8, 16], [1, 10, 100, 1000]), and numpy.pad for `pad`.
  it.each([
    ['full', [1, 12, 124, 1248, 2496, 4960, 9600, 16000]],
    ['same', [12, 124, 1248, 2496, 4960]],
    ['valid', [1248, 2496]],
    ['pad', [1112, 1124, 1248, 2496, 4976]],
  ])('keeps the part that mode %s names', async (mode, wanted) => {
    const inputs = { image: row([1, 2, 4, 8, 16]), kernel: row([1, 10, 100, 1000]) };
    expect((await runNode('filter.convolve', inputs, { mode })).image.pixels).toEqual(wanted);
  });

  it('spreads a NaN to what it touches and no further', async () => {
    const outputs = await runNode('filter.convolve', { image: row([1, 1, NaN, 1, 1]) }, { weights: [1, 0, 1] });
    expect(outputs.image.pixels).toEqual([2, NaN, NaN, NaN, 2]);
  });

  it('gives any region as the sum that defines it, also for kernels longer than the row', async () => {
    const size = fc.integer({ min: 1, max: 40 });
    const property = fc.asyncProperty(size, size, fc.nat(), fc.nat(), fc.boolean(), async (n, m, a, b, isPadded) => {
      const [values, kernel] = [noise(3 * n, n, 0, 999).map(Math.round), noise(m, m, -1, 1)];
      const at = (y: number, i: number) =>
        isPadded || (i >= 0 && i < n) ? values[y * n + Math.min(Math.max(i, 0), n - 1)] : 0;
      const [length, beyond] = [n + m - 1, isPadded ? 'nearest' : 'zero'] as const;
      const result = convolvedRows(image({ y: 3, x: n }, 'uint16', values), kernel, { start: 0, length, beyond });
      const region = { t: 0, c: 0, z: 0, y: 1, height: 2, x: a % length, width: 1 + (b % (length - (a % length))) };
      using block = await withWork((work) => result.read(region, work));
      const wanted = tabulate({ y: 2, x: region.width }, ({ y, x }) =>
        kernel.reduce((sum, weight, j) => sum + weight * at(y + 1, region.x + x - j), 0),
      );
      expect(largestError(block.data, wanted)).toBeLessThan(2e-3);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it('refuses a kernel that is absent, not a row, not finite or too long', async () => {
    const data = row([1, 2]);
    await expect(runNode('filter.convolve', { image: data })).rejects.toThrow('there is no kernel');
    const square = image({ y: 2, x: 2 }, 'uint8', [1, 1, 1, 1]);
    await expect(runNode('filter.convolve', { image: data, kernel: square })).rejects.toThrow('must be one row');
    await expect(runNode('filter.convolve', { image: data, kernel: row([1, NaN]) })).rejects.toThrow('NaN at x = 1');
    await expect(runNode('filter.convolve', { image: data }, { weights: [1, 1, 1], mode: 'valid' })).rejects.toThrow(
      'the kernel has 3 samples, but a row only 2',
    );
  });
});
