import { describe, expect, it } from '@jest/globals';
import { exposed } from '../../../hardware/specimens/exposure.js';
import { runNode, withWork } from '../../support/graphs.js';

const simulate = (params) => runNode('image.simulate', {}, { width: 160, height: 128, ...params });
const mean = (values) => values.reduce((a, b) => a + b) / values.length;

describe('image.simulate', () => {
  it('repeats for a seed, and differs between seeds', async () => {
    const [a, b, c] = [await simulate({ seed: 1 }), await simulate({ seed: 1 }), await simulate({ seed: 2 })];
    expect(b.image.pixels).toEqual(a.image.pixels);
    expect(c.labels.pixels).not.toEqual(a.labels.pixels);
  });

  it('has each row of its table on the bright nucleus of that label, as the specimen drifts', async () => {
    const { image, labels, table } = await simulate({ frames: 3, drift: 9, shading: 0 });
    expect(table.label.length).toBeGreaterThan(12);
    table.label.forEach((label, row) => {
      const at = 160 * Math.round(table.y[row]) + Math.round(table.x[row]);
      expect(labels.pixels[table.t[row] * 160 * 128 + at]).toBe(label);
      expect(image.pixels[table.t[row] * 2 * 160 * 128 + at]).toBeGreaterThan(550);
    });
  });

  it('has the variance of photon noise plus read noise', async () => {
    const [noisy, clean] = [await simulate({}), await simulate({ noise: 0 })];
    const ratios = clean.image.pixels.map((light, i) => (noisy.image.pixels[i] - light) ** 2 / (light + 4));
    expect(mean(ratios)).toBeCloseTo(1, 1);
  });

  it('makes a corner of a terapixel plane on its own', async () => {
    const field = {
      seed: 0,
      x: 0,
      y: 0,
      z: 0,
      width: 2 ** 20,
      height: 2 ** 20,
      planes: 1,
      pixelSize: 0.5,
      pixelSizeZ: 1,
      drift: [{ y: 0, x: 0 }],
    };
    const { image } = exposed({ specimen: 'cells', field, shading: 0, noise: 0 }, 1);
    const corner = await withWork(async (work) => {
      using block = await image.read({ t: 0, c: 0, z: 0, y: 30, x: 0, height: 1, width: 160 }, work);
      return [...block.data];
    });
    expect(corner).toEqual((await simulate({ shading: 0, noise: 0 })).image.pixels.slice(30 * 160, 31 * 160));
  });
});
