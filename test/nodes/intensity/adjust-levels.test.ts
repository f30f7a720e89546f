import { describe, expect, it } from '@jest/globals';
import { runNode } from '../../support/graphs.js';
import { image } from '../../support/images.js';

const adjust = (input, params) => runNode('intensity.adjust-levels', { image: input }, params);

describe('intensity.adjust-levels', () => {
  const ramp = image({ x: 7 }, 'float32', [0, 10, 20, 30, 40, NaN, Infinity]);

  it('maps two percentiles of the finite values to 0 and 1', async () => {
    const found = await adjust(ramp, { low: 25, high: 75, clip: false });
    expect(found.image.pixels).toEqual([-0.5, 0, 0.5, 1, 1.5, NaN, Infinity]);
    expect(found.table).toEqual({ t: [0], c: [0], low: [10], high: [30] });
  });

  it('clips by default', async () => {
    expect((await adjust(ramp, { low: 25, high: 75 })).image.pixels).toEqual([0, 0, 0.5, 1, 1, NaN, 1]);
  });

  it('is a step where the percentiles are equal, plane by plane', async () => {
    const planes = image({ z: 2, x: 5 }, 'uint8', [5, 5, 5, 5, 9, 0, 2, 4, 8, 9]);
    expect((await adjust(planes, { low: 0, high: 75, per: 'plane' })).image.pixels).toEqual([
      0, 0, 0, 0, 1, 0, 0.25, 0.5, 1, 1,
    ]);
  });

  it('refuses percentiles in the wrong order', async () => {
    await expect(adjust(ramp, { low: 90, high: 10 })).rejects.toThrow('low (90) must be below high (10)');
  });
});
