import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { runNode } from '../../support/graphs.js';
import { image, largestError } from '../../support/images.js';
import { noise } from '../../support/seeded.js';
import { baseOf, centroidOf, mean, peaksOf, planesOf, significantOf, widthOf } from '../../support/sli.js';
import { describeWithPython } from '../../support/suites.js';

const stackOf = (profiles, dtype = 'float64') =>
  image({ z: profiles[0].length, x: profiles.length }, dtype, planesOf(profiles));
const marksOf = (profiles, find) => profiles.map((v) => v.map((_, z) => Number(find(v).includes(z))));
const detailed = (profiles, find, measure) =>
  planesOf(profiles.map((v) => [find(v)].flatMap((peaks) => v.map((_, z) => (peaks.includes(z) ? measure(v, z) : 0)))));

/** Few levels make ties and flat tops; many angles cross the words of the peak finder. */
const someProfiles = fc
  .tuple(fc.constantFrom(3, 4, 5, 8, 24, 33, 72), fc.constantFrom(2, 5, 1000))
  .chain(([n, max]) =>
    fc.array(fc.array(fc.integer({ min: -1, max }), { minLength: n, maxLength: n }), { minLength: 5, maxLength: 9 }),
  );
const someRules = fc.record({
  search: fc.constantFrom('circle', 'slix'),
  minProminence: fc.constantFrom(0, 0.08, 0.5),
  maxProminence: fc.constantFrom(0.5, 1),
});

describe('sli.peaks', () => {
  it('finds, counts and places peaks as the definition does', () =>
    fc.assert(
      fc.asyncProperty(
        someProfiles,
        someRules,
        fc.constantFrom(0.0613, 0.4321, 1),
        async (profiles, rules, tipHeight) => {
          const got = await runNode('sli.peaks', { image: stackOf(profiles, 'int16') }, { ...rules, tipHeight });
          const significant = (v) => significantOf(v, rules);
          expect(got.all.pixels).toEqual(detailed(profiles, peaksOf, () => 1));
          expect(got.peaks.pixels).toEqual(detailed(profiles, significant, () => 1));
          expect(got.count.pixels).toEqual(profiles.map((v) => significant(v).length));
          expect(got.lowCount.pixels).toEqual(profiles.map((v) => peaksOf(v).length - significant(v).length));
          const offsets = detailed(profiles, significant, (v, p) => centroidOf(v, p, { ...rules, tipHeight }));
          expect(largestError(got.centroids.pixels, offsets)).toBeLessThan(1e-6);
        },
      ),
    ));

  it('puts a flat top that wraps in its middle', async () => {
    const { all } = await runNode('sli.peaks', { image: stackOf([[5, 5, 0, 3, 0, 5]]) });
    expect(all.pixels).toEqual([1, 0, 0, 1, 0, 0]);
    expect(all.kind).toBe('mask');
  });

  it('keeps a peak of exactly 8 %', async () => {
    const { count } = await runNode('sli.peaks', { image: stackOf([[0, 100, 0, 8, 0, 7]], 'uint8') });
    expect(count.pixels).toEqual([2]);
  });

  it('treats each time point and channel on its own', async () => {
    const stack = image({ t: 2, c: 2, z: 4 }, 'uint8', ({ t, c, z }) => Number(z === 2 * t + c));
    expect((await runNode('sli.peaks', { image: stack })).peaks.pixels).toEqual([
      1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1,
    ]);
  });

  it('refuses bounds that are the wrong way round', async () => {
    const bounds = { minProminence: 0.5, maxProminence: 0.2 };
    await expect(runNode('sli.peaks', { image: stackOf([[0, 1, 0]]) }, bounds)).rejects.toThrow(
      /minProminence.*maxProminence/,
    );
  });
});

describe('sli.prominence and sli.width', () => {
  it('measure any marked sample as the definition does', () =>
    fc.assert(
      fc.asyncProperty(
        someProfiles,
        someRules,
        fc.constantFrom(0.2, 0.5, 1),
        async (profiles, { search }, relHeight) => {
          const every = (v) => [...v.keys()];
          const inputs = { image: stackOf(profiles), peaks: stackOf(marksOf(profiles, every), 'uint8') };
          const prominence = await runNode('sli.prominence', inputs, { search, normalise: 'none' });
          expect(prominence.detailed.pixels).toEqual(detailed(profiles, every, (v, p) => v[p] - baseOf(v, p, search)));
          const width = await runNode('sli.width', inputs, { search, relHeight });
          const widths = profiles.map((v) => v.map((_, p) => widthOf(v, p, { search, relHeight })));
          expect(largestError(width.detailed.pixels, planesOf(widths))).toBeLessThan(1e-9);
          expect(largestError(width.image.pixels, widths.map(mean))).toBeLessThan(1e-9);
        },
      ),
      { numRuns: 25 },
    ));

  it.each([
    ['mean', [8 / 4, 0, 0]],
    ['range', [1, 1, 0]],
  ])('divides by the %s, and sees no peak in a profile with NaN', async (normalise, wanted) => {
    const profiles = [
      [2, 10, 2, 2],
      [-9, 1, -9, -9],
      [2, 10, NaN, 2],
    ];
    const peaks = image({ z: 4 }, 'uint8', [0, 1, 0, 0]);
    expect((await runNode('sli.prominence', { image: stackOf(profiles), peaks }, { normalise })).image.pixels).toEqual(
      wanted,
    );
  });

  it('refuse the peaks of another stack', async () => {
    const inputs = { image: stackOf([[0, 1, 0, 0]]), peaks: stackOf([[0, 1, 0]]) };
    await expect(runNode('sli.width', inputs)).rejects.toThrow('peaks has 3 angles where 4 are needed');
  });
});

describeWithPython('SLI peaks beside SciPy', ['scipy'], (python) => {
  it('have its prominence and width on the profile repeated three times', async () => {
    const profile = noise(72, 5);
    const script = `
import json, sys, numpy as np
from scipy import signal
v = np.tile(json.loads(sys.argv[1]), 3)
peaks = [p for p in signal.find_peaks(v)[0] if 72 <= p < 144]
print(json.dumps([signal.peak_prominences(v, peaks)[0].tolist(), (5 * signal.peak_widths(v, peaks)[0]).tolist()]))`;
    const [prominences, widths] = python(script, JSON.stringify(profile));
    const inputs = { image: stackOf([profile]), peaks: stackOf(marksOf([profile], peaksOf)) };
    const measured = async (type, params) => (await runNode(type, inputs, params)).detailed.pixels.filter(Boolean);
    expect(largestError(await measured('sli.prominence', { normalise: 'none' }), prominences)).toBeLessThan(1e-12);
    expect(largestError(await measured('sli.width', {}), widths)).toBeLessThan(1e-9);
  });
});
