import { runNode, table } from '../../support/graphs.js';
import { largestError } from '../../support/images.js';
import { noise } from '../../support/seeded.js';
import { describeWithPython } from '../../support/suites.js';

const fit = (columns, params) => runNode('table.fit-power-law', { table: table(columns) }, params);

describe('table.fit-power-law', () => {
  it('finds the law of each channel, from the usable rows in range', async () => {
    const found = await fit(
      { c: [1, 1, 0, 0, 0, 0, 0, 0], lag: [1, 2, 1, 4, 9, 0, 2, 16], msd: [5, 20, 3, 6, 9, 1, NaN, 1] },
      { xMax: 9 },
    );
    expect(largestError([...found.table.amplitude, ...found.table.exponent], [3, 5, 0.5, 2])).toBeLessThan(1e-12);
    expect(found.table).toMatchObject({ c: [0, 1], points: [3, 2], exponent_std: [expect.closeTo(0, 9), NaN] });
    expect(found.exponent).toBe(found.table.exponent[0]);
    expect(found.figure).toContain('c 1: exponent 2, amplitude 5');
  });

  it.each([[{ lag: [2, 2], msd: [1, 3] }], [{ c: [], lag: [], msd: [] }]])('refuses or flags %j', async (columns) => {
    await expect(fit(columns)).rejects.toThrow(/too few points/);
    expect((await fit(columns, { failed: 'flag' })).table).toMatchObject({ exponent: [NaN], fitted: [0] });
  });
});

describeWithPython('table.fit-power-law against NumPy', ['numpy'], (python) => {
  it('has the weighted fit and the errors of polyfit', async () => {
    const columns = { lag: noise(12, 1, 1, 9), msd: noise(12, 2, 1, 9), w: noise(12, 3, 1, 9) };
    const wanted = python(
      `import json, sys, numpy as np
x, y, w = json.loads(sys.argv[1])
(n, a), cov = np.polyfit(np.log(x), np.log(y), 1, w=np.sqrt(w), cov=True)
print(json.dumps([np.exp(a), n, np.exp(a) * cov[1, 1] ** 0.5, cov[0, 0] ** 0.5, 12]))`,
      JSON.stringify(Object.values(columns)),
    );
    expect(largestError(Object.values((await fit(columns, { weight: 'w' })).table).flat(), wanted)).toBeLessThan(1e-10);
  });
});
