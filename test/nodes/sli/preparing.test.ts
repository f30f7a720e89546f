import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { runNode } from '../../support/graphs.js';
import { image, largestError, tabulate } from '../../support/images.js';
import { noise } from '../../support/seeded.js';
import { planesOf } from '../../support/sli.js';
import { describeWithPython } from '../../support/suites.js';

const smooth = async (profile, params, dtype = 'float64') =>
  (await runNode('sli.smooth', { image: image({ z: profile.length }, dtype, profile) }, params)).image.pixels;

describe('sli.smooth', () => {
  it('keeps a constant profile exactly constant', () =>
    fc.assert(
      fc.asyncProperty(
        fc.double({ min: -1e9, max: 1e9, noNaN: true }),
        fc.integer({ min: 3, max: 80 }),
        fc.constantFrom('savgol', 'fourier'),
        async (level, n, method) => {
          expect(new Set(await smooth(new Array(n).fill(level), { method })).size).toBe(1);
        },
      ),
      { numRuns: 20 },
    ));

  it('halves the harmonic at the cutoff, keeps a lower one and removes a higher one', async () => {
    const waves = (...gains) =>
      tabulate({ z: 41 }, ({ z }) =>
        [1, 10, 19].reduce((sum, k, i) => sum + gains[i] * Math.sin((2 * Math.PI * k * z) / 41 + k), 0),
      );
    expect(
      largestError(await smooth(waves(1, 1, 1), { method: 'fourier', cutoff: 0.5 }), waves(1, 0.5, 0)),
    ).toBeLessThan(1e-9);
  });

  it('makes all of a profile NaN for one infinity, however short the window', async () => {
    expect(await smooth([1, 2, Infinity, 3, 4, 5, 6, 7], { window: 3, order: 1 }, 'float32')).toEqual(
      new Array(8).fill(NaN),
    );
  });
});

describeWithPython('sli.smooth beside SciPy', ['scipy'], (python) => {
  it('is savgol_filter on the repeated profile, also with a window longer than it', async () => {
    const [profile, settings] = [
      noise(24),
      [
        [9, 2],
        [13, 5],
        [45, 2],
        [101, 4],
      ],
    ];
    const script = `
import json, sys, numpy as np
from scipy.signal import savgol_filter
v, settings = json.loads(sys.argv[1])
print(json.dumps([savgol_filter(np.tile(v, 9), w, o)[96:120].tolist() for w, o in settings]))`;
    const wanted = python(script, JSON.stringify([profile, settings]));
    for (const [index, [window, order]] of settings.entries())
      expect(largestError(await smooth(profile, { window, order }), wanted[index])).toBeLessThan(1e-8);
  });
});

describe('sli.mask', () => {
  it('takes for background what never reaches the threshold', async () => {
    const profiles = [
      [1, 10, 2],
      [9, 9, 9],
      [NaN, 12, 1],
      [NaN, NaN, NaN],
    ];
    const got = await runNode('sli.mask', { image: image({ z: 3, x: 4 }, 'float32', planesOf(profiles)) });
    expect([got.mask.pixels, got.background.pixels]).toEqual([
      [1, 0, 1, 0],
      [0, 1, 0, 1],
    ]);
    expect(got.image.pixels).toEqual(planesOf([profiles[0], [0, 0, 0], profiles[2], [0, 0, 0]]));
  });

  it('finds the valley between background and tissue for each time point', async () => {
    const levels = ({ t, x }) => 10 ** t * (x < 30 ? 10 : 90 + (x % 11));
    const stack = image({ t: 3, z: 3, y: 4, x: 100 }, 'uint16', (at) => (at.t === 2 ? 0 : levels(at)));
    const { mask, image: masked } = await runNode('sli.mask', { image: stack }, { method: 'auto' });
    expect(mask.pixels).toEqual(tabulate({ t: 3, y: 4, x: 100 }, ({ t, x }) => Number(t < 2 && x >= 30)));
    expect(masked.dtype).toBe('uint16');
  });
});
