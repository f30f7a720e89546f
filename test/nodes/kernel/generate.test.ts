import { describe, expect, it } from '@jest/globals';
import { runNode } from '../../support/graphs.js';
import { largestError } from '../../support/images.js';
import { describeWithPython } from '../../support/suites.js';

describe('kernel.generate', () => {
  it('samples from end to end, and sums to 1', async () => {
    const { image, table } = await runNode(
      'kernel.generate',
      {},
      { distribution: 'triangular', size: 5, scale: 0.8, left: 0 },
    );
    expect(table.x).toEqual([-2, -1, 0, 1, 2]);
    expect(image.pixels).toEqual([0, 0, 2 / 3, 1 / 3, 0]);
  });

  it.each([{ distribution: 'beta', alpha: 0.5 }, { mu: 1000 }])('refuses %j', (params) =>
    expect(runNode('kernel.generate', {}, params)).rejects.toThrow('not finite'),
  );
});

describeWithPython('kernel.generate beside SciPy', ['scipy'], (python) => {
  it('has the density of each distribution', async () => {
    const wanted = python(`import json, numpy as np, scipy.stats as s
around, above, unit = np.linspace(-4.5, 4.5, 9), np.linspace(0, 9, 9) + 1e-6, np.linspace(0, 1, 9)
all = {"normal": s.norm(.3, 2).pdf(around), "super-gaussian": s.gennorm(2.5, .3, 2 * 2 ** .4).pdf(around),
  "laplace": s.laplace(.3, 2).pdf(around), "triangular": s.triang(.4, -2, 5).pdf(around),
  "exponential": s.expon(0, 2).pdf(above), "log-normal": s.lognorm(2, 0, np.exp(.3)).pdf(above),
  "log-laplace": s.loglaplace(.5, 0, np.exp(.3)).pdf(above), "inverse-gamma": s.invgamma(3, 0, 2).pdf(above),
  "beta": s.beta(3, 2).pdf(unit)}
print(json.dumps({name: list(y / y.sum()) for name, y in all.items()}))`);
    expect(Object.keys(wanted)).toHaveLength(9);
    for (const [distribution, weights] of Object.entries(wanted)) {
      const params = { distribution, mu: 0.3, sigma: 2, power: 1.25, right: 3, lambda: 0.5, alpha: 3 };
      expect(largestError((await runNode('kernel.generate', {}, params)).image.pixels, weights)).toBeLessThan(1e-12);
    }
  });
});
