import { describe, expect, it } from '@jest/globals';
import { runNode } from '../../support/graphs.js';
import { image } from '../../support/images.js';
import { apart } from '../../support/sli.js';

describe('the simulated fibres', () => {
  it.each([
    [{ seed: 1 }, 24, 5],
    [{ seed: 2, planes: 72, noise: 0 }, 72, 0.5],
  ])('with %j have the directions that sli.maps finds, crossings included', async (params, angles, tolerance) => {
    const made = await runNode('image.simulate', {}, { specimen: 'fibres', width: 150, height: 100, ...params });
    expect([made.image.shape.z, made.labels.shape.z]).toEqual([angles, 1]);
    const stack = image(made.image.shape, 'uint16', made.image.pixels);
    const { pixels } = (await runNode('sli.maps', { image: stack }, { maps: ['dir_1', 'dir_2', 'dir_3'] })).image;
    const [labels, { table }] = [made.labels.pixels, made];
    const worst = [];
    labels.forEach((label, i) => {
      if (label === 0) return;
      const found = [0, 1, 2].map((c) => pixels[c * labels.length + i]).filter((d) => d >= 0);
      const truth = ['dir_1', 'dir_2', 'dir_3'].map((name) => table[name][label - 1]).filter((d) => d >= 0);
      const errors = truth.map((d) => Math.min(...found.map((other) => apart(other, d, 180))));
      const count = table.count[label - 1];
      worst[count - 1] = Math.max(worst[count - 1] ?? 0, found.length === count ? Math.max(...errors) : Infinity);
    });
    for (const count of [1, 2, 3]) expect(worst[count - 1]).toBeLessThan(tolerance);
  });
});
