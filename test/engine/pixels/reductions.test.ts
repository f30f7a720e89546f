import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { ARRAY_OF, DTYPES } from '../../../engine/data/dtype.js';
import { percentile } from '../../../engine/math/order-statistics.js';
import { binned } from '../../../engine/pixels/bin.js';
import { percentilesOf } from '../../../engine/pixels/percentiles.js';
import { statisticsOf } from '../../../engine/pixels/statistics.js';
import { pixelsOf, withWork } from '../../support/graphs.js';
import { image, largestError, tabulate } from '../../support/images.js';
import { noise } from '../../support/seeded.js';

function bySorting(values, q) {
  const sorted = [...values].filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
  const rank = ((sorted.length - 1) * q) / 100;
  return sorted[Math.floor(rank)] + (rank % 1) * (sorted[Math.ceil(rank)] - sorted[Math.floor(rank)]);
}

describe('percentiles', () => {
  it('of a list are those found by sorting', () => {
    const values = fc.array(fc.oneof(fc.integer({ min: -5, max: 5 }), fc.integer(), fc.constant(NaN)), {
      size: 'medium',
    });
    fc.assert(
      fc.property(
        values,
        fc.integer({ min: 0, max: 100 }),
        (list, q) => largestError([percentile(list, q)], [bySorting(list, q)]) < 1e-6,
      ),
    );
  });

  it.each(DTYPES)('of a %s image are exact', async (dtype) => {
    const values = ARRAY_OF[dtype].from(noise(3 * 11 * 7, 1, -3e9, 3e9), (value, i) =>
      i % 9 === 0 ? NaN : value / 10 ** (i % 12),
    );
    const percents = [0, 0.1, 33, 50, 99.9, 100];
    const got = await withWork((work) =>
      percentilesOf(image({ z: 3, y: 11, x: 7 }, dtype, values, { rows: 4 }), percents, work),
    );
    expect(
      largestError(
        got,
        percents.map((q) => bySorting(values, q)),
      ),
    ).toBeLessThan(1e-6);
  });

  it('are NaN where there is no value', async () => {
    const blank = image({ x: 2 }, 'float32', [NaN, Infinity]);
    expect(await withWork((work) => percentilesOf(blank, [50], work, { finiteOnly: true }))).toEqual([NaN]);
  });
});

describe('statistics', () => {
  it('keep the spread of small changes on a large offset', async () => {
    const values = image({ z: 2, y: 50, x: 100 }, 'float64', ({ x }) => 1e12 + (x % 2), { rows: 7 });
    expect(await withWork((work) => statisticsOf(values, work))).toMatchObject({
      count: 10000,
      std: 0.5,
      min: 1e12,
      max: 1e12 + 1,
    });
  });

  it('are the same to the last bit on one thread and on four', async () => {
    const values = image({ z: 6, y: 300, x: 301 }, 'float32', noise(6 * 300 * 301));
    const [one, four] = [
      await withWork((work) => statisticsOf(values, work), { threads: 1 }),
      await withWork((work) => statisticsOf(values, work), { threads: 4 }),
    ];
    expect(four).toEqual(one);
    expect(one.mean).toBeCloseTo(0.5, 2);
  });
});

describe('binning', () => {
  const REDUCE = {
    sum: (values) => values.reduce((a, b) => a + b),
    mean: (values) => REDUCE.sum(values) / values.length,
    max: (values) => Math.max(...values),
    min: (values) => Math.min(...values),
  };

  it('gives what a plain loop over each block gives, leaving out NaN', async () => {
    const shape = { t: 5, c: 2, z: 6, y: 9, x: 11 };
    const factor = (max) => fc.integer({ min: 1, max });
    const factors = fc.record({ t: factor(5), z: factor(6), y: factor(4), x: factor(5) });
    const property = fc.asyncProperty(
      factors,
      fc.constantFrom(...Object.keys(REDUCE)),
      fc.boolean(),
      async (by, method, isFloat) => {
        const pixel = ({ t, c, z, y, x }) =>
          isFloat && (x + y + z) % 3 === 0 ? NaN : ((t * 31 + c * 17 + z * 13 + y * y * 7 + x * x) % 101) - 50;
        const result = binned(image(shape, isFloat ? 'float32' : 'int16', pixel, { rows: 4 }), by, method, 'float64');
        const expected = tabulate(result.description.shape, (at) => {
          const block = tabulate(by, (d) =>
            pixel({ c: at.c, t: at.t * by.t + d.t, z: at.z * by.z + d.z, y: at.y * by.y + d.y, x: at.x * by.x + d.x }),
          );
          const present = block.filter((value) => !Number.isNaN(value));
          return present.length > 0 ? REDUCE[method](present) : NaN;
        });
        expect(largestError(await pixelsOf(result), expected)).toBeLessThan(1e-12);
      },
    );
    await fc.assert(property);
  });
});
