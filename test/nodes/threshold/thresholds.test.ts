import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { otsuBin } from '../../../engine/math/thresholds.js';
import { runNode } from '../../support/graphs.js';
import { image, largestError } from '../../support/images.js';
import { noise } from '../../support/seeded.js';
import { describeWithPython } from '../../support/suites.js';

const AUTOMATIC = ['otsu', 'yen', 'triangle', 'li', 'sigma'];
const shape = { y: 30, x: 40 };
const [grain, kinds] = [noise(1200, 1), noise(1200, 2)];
const cells = grain.map((u, i) => (kinds[i] < 0.15 ? 300 + 500 * u : 100 + 40 * (u + kinds[i])));
const apply = (input, params, setting) => runNode('threshold.apply', { image: input }, params, setting);

describeWithPython('automatic thresholds', ['skimage'], (python) => {
  it("equal scikit-image's, for whole numbers and for floats", async () => {
    const expected = python(
      `import json, sys, numpy as np, skimage.filters as f
def sigma(v):
    left = v
    for _ in range(5):
        low, high = np.median(left) + 3 * left.std() * np.array([-1, 1])
        left = left[(left >= low) & (left <= high)]
    v = v[(v >= low) & (v <= high)]
    return np.median(v) + 3 * v.std()
floats = np.array(json.loads(sys.argv[1]))
li = lambda v: f.threshold_li(v, tolerance=1e-12 if v is floats else 0.5)
methods = f.threshold_otsu, f.threshold_yen, f.threshold_triangle, li, sigma
print(json.dumps([[float(method(v)) for method in methods] for v in (floats.astype(int), floats)]))`,
      JSON.stringify(cells),
    );
    for (const dtype of ['uint16', 'int32', 'float64']) {
      // Values that are not finite change nothing.
      const input =
        dtype === 'float64'
          ? image({ x: 1203 }, dtype, [...cells, NaN, Infinity, -Infinity])
          : image(shape, dtype, cells, { rows: 7 });
      const found = [];
      for (const method of AUTOMATIC) found.push((await apply(input, { method }, { outputs: ['value'] })).value);
      expect(largestError(found, expected[+(dtype === 'float64')])).toBeLessThan(1e-8);
    }
  });

  it("take a local mean as scikit-image's threshold_local does", async () => {
    const expected = python(
      `import json, sys, numpy as np, skimage.filters as f
v = np.reshape(json.loads(sys.argv[1]), (30, 40))
print((v > f.threshold_local(v, 9, offset=-12)).astype(int).ravel().tolist())`,
      JSON.stringify(cells),
    );
    const found = await apply(image(shape, 'float64', cells, { rows: 7 }), { method: 'local', size: 9, offset: 12 });
    expect(found.mask.pixels).toEqual(expected);
    expect(found.value).toBeNaN();
  });
});

describe('threshold.otsu', () => {
  it('splits where the variance within the two classes is least', () => {
    const scatterOf = (counts) => {
      const mean = counts.reduce((sum, n, i) => sum + n * i, 0) / counts.reduce((a, b) => a + b);
      return counts.reduce((sum, n, i) => sum + n * (i - mean) ** 2, 0);
    };
    fc.assert(
      fc.property(fc.array(fc.nat(50), { maxLength: 30 }), (inner) => {
        const counts = [1, ...inner, 1];
        const within = counts
          .slice(1)
          .map((_, i) => scatterOf(counts.slice(0, i + 1)) + scatterOf(counts.slice(i + 1)));
        expect(otsuBin(counts)).toBe(within.findIndex((each) => each < Math.min(...within) + 1e-9));
      }),
    );
  });

  // The smaller budget has no room to hold a volume.
  it.each([2e9, 1e4])('gives each volume its own threshold with a budget of %d bytes', async (memory) => {
    const lengths = { t: 2, c: 2, z: 3, y: 30, x: 30 };
    const stored = image(lengths, 'uint8', ({ t, c, z, y }) => 100 * t + 10 * c + (y > 9 * z ? 5 : 0), { rows: 4 });
    const costly = { ...stored, reading: { ...stored.reading, cheap: false } };
    const found = await runNode('threshold.otsu', { image: costly }, {}, { memory });
    expect(found.table).toEqual({ t: [0, 0, 1, 1], c: [0, 1, 0, 1], threshold: [0, 10, 100, 110] });
    expect(found.mask.kind).toBe('mask');
    expect(found.mask.pixels).toEqual(
      found.mask.pixels.map((_, i) => +(Math.floor(i / 30) % 30 > 9 * (Math.floor(i / 900) % 3))),
    );
  });

  it('computes a costly input once for its extremes, its histogram and its mask', async () => {
    const stored = image({ t: 3, ...shape }, 'float32', [...cells, ...cells, ...cells], { rows: 7 });
    let pixels = 0;
    const read = (region, work) => ((pixels += region.height * region.width), stored.read(region, work));
    await runNode('threshold.otsu', { image: { ...stored, reading: { ...stored.reading, cheap: false }, read } });
    expect(pixels).toBe(3600);
  });

  it('asks for bins when whole numbers span too many', async () => {
    const input = image({ x: 2 }, 'uint32', [0, 4e9]);
    await expect(runNode('threshold.otsu', { image: input })).rejects.toThrow(/over the limit.*set bins/);
    expect((await runNode('threshold.otsu', { image: input }, { bins: 4 })).value).toBe(5e8);
  });
});

describe('threshold.apply', () => {
  it.each([...AUTOMATIC, 'local'])(
    'finds nothing in a saturated, a constant or a NaN field with %s',
    async (method) => {
      for (const [dtype, value] of [
        ['uint16', 65535],
        ['float64', 0.1],
        ['float32', NaN],
      ]) {
        const found = await apply(
          image(shape, dtype, () => value),
          { method },
        );
        expect(found.mask.pixels).not.toContain(1);
        expect(found.value).toBe(method === 'local' ? NaN : value);
      }
    },
  );

  it('leaves NaN out of a bright and of a dark mask', async () => {
    const input = image({ x: 4 }, 'float32', [1, 2, 3, NaN]);
    expect((await apply(input, { level: 2 })).mask.pixels).toEqual([0, 0, 1, 0]);
    expect((await apply(input, { level: 2, dark: true })).mask.pixels).toEqual([1, 1, 0, 0]);
  });

  it('has a row for each plane on request', async () => {
    const { table } = await apply(image({ z: 2, x: 2 }, 'int8', [-9, -1, 3, 8]), { per: 'plane' });
    expect(table).toEqual({ t: [0, 0], c: [0, 0], z: [0, 1], threshold: [-9, 3] });
  });

  it('refuses a fixed threshold without a level', async () => {
    await expect(apply(image({ x: 1 }, 'uint8', [0]), { method: 'fixed' })).rejects.toThrow(/needs a level/);
  });
});
