import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { meansOf, pearsonOf, scattersOf, stained, sumOf } from '../../support/channels.js';
import { runNode } from '../../support/graphs.js';
import { image, largestError } from '../../support/images.js';

async function costes(voxels, dtype, method) {
  const [a, b] = [0, 1].map((k) =>
    image(
      { z: 2, x: voxels.length / 2 },
      dtype,
      voxels.map((voxel) => voxel[k]),
    ),
  );
  const { table } = await runNode('coloc.costes', { a, b }, { method, shuffles: 0 });
  return Object.fromEntries(Object.entries(table).map(([name, [value]]) => [name, value]));
}

/** The searches as they are defined, with a pass over the voxels for each try. */
function searched(voxels, method, steps) {
  const isPaper = method === 'costes';
  const means = meansOf(voxels);
  const [va, vb, c] = scattersOf(isPaper ? voxels : voxels.slice(1), means);
  const slope = (vb - va + Math.sqrt((vb - va) ** 2 + 4 * c * c)) / (2 * c);
  const intercept = means[1] - slope * means[0];
  const lead = Math.abs(slope) < 1 ? 0 : 1;
  const [lo, hi] = [Math.min, Math.max].map((end) => end(...voxels.map((voxel) => voxel[lead])));
  const present = (value, level) => (isPaper ? value > level : value >= level);
  const attempt = (t) => {
    const point = lead ? [(t - intercept) / slope, t] : [t, slope * t + intercept];
    const [ta, tb] = isPaper ? point : point.map((v) => Math.min(Math.max(Math.floor(v + 0.5), 0), 255));
    return { ta, tb, r: pearsonOf(voxels.filter(([a, b]) => !(present(a, ta) && present(b, tb)))) };
  };
  let last;
  if (isPaper) {
    const count = steps ?? hi - lo;
    for (let k = 0; k <= count && !(last && !(last.r > 0)); k++) last = attempt(hi - (k * (hi - lo)) / count);
  } else if (method === 'coloc2') {
    for (let t = hi, before = NaN; t >= 1; t--, before = last.r)
      if ((last = attempt(t)).r < 1e-4 || last.r > before) break;
  } else {
    for (let t = (hi + lo) / 2, d = hi - t; d >= 1; t -= Math.sign(last.r) * (d /= 2))
      if (!(last = attempt(t)).r) break;
  }
  const { ta, tb, r } = last;
  const share = (k, test) => sumOf(voxels, (a, b) => (test(a, b) ? [a, b][k] : 0)) / sumOf(voxels, (a, b) => [a, b][k]);
  return {
    slope,
    intercept,
    threshold_a: ta,
    threshold_b: tb,
    r_below: r,
    r_above: pearsonOf(voxels.filter(([a, b]) => present(a, ta) && present(b, tb))),
    m1: share(0, (a) => present(a, ta)),
    tm1: share(0, (_, b) => present(b, tb) && (isPaper || b > 0)),
    tm2: share(1, (a) => present(a, ta) && (isPaper || a > 0)),
    both2: share(1, (a, b) => present(a, ta) && present(b, tb)),
  };
}

const errorOf = (found, expected) =>
  largestError(
    Object.keys(expected).map((name) => found[name]),
    Object.values(expected),
  );

describe('coloc.costes', () => {
  it.each([
    ['costes', [0.3, 0.8, 2]],
    ['coloc2', [0.3, 2, -0.5]],
    ['coloc2-bisection', [0.3, 2, -0.5]],
  ])('stops where trying every step of the method %s would', async (method, gains) => {
    await fc.assert(
      fc.asyncProperty(fc.nat(), fc.constantFrom(...gains), async (seed, gain) => {
        const voxels = stained(200, seed, gain);
        expect(errorOf(await costes(voxels, 'uint8', method), searched(voxels, method))).toBeLessThan(1e-9);
      }),
      { numRuns: 15 },
    );
  });

  it('takes 4096 steps through values that are not whole', async () => {
    const voxels = stained(60, 5).map((voxel) => voxel.map((value) => value / 97));
    expect(errorOf(await costes(voxels, 'float64', 'costes'), searched(voxels, 'costes', 4096))).toBeLessThan(1e-9);
  });

  it('stops once a channel is constant below the thresholds, which rounding could hide', async () => {
    const voxels = stained(60, 5).map(([a]) => (a < 20 ? [0.3, 0.7] : [a / 7, a / 9 + 0.7]));
    const found = await costes(voxels, 'float64', 'costes');
    expect(found.r_below).toBeNaN();
    expect(errorOf(found, searched(voxels, 'costes', 4096))).toBeLessThan(1e-9);
  });

  it('walks on as Coloc 2 does past its first 65535 steps, and refuses a walk without an end', async () => {
    const exact = [0, 2, 4, 6, 8, 50000, 70000, 90000].map((value) => [value, value]);
    expect(await costes(exact, 'uint32', 'coloc2')).toMatchObject({ threshold_a: 1, threshold_b: 1 });
    const huge = exact.map((voxel) => voxel.map((value) => value * 1e20));
    await expect(costes(huge, 'float64', 'coloc2')).rejects.toThrow(/steps down by 1 from at most 16777216/);
  });

  it('gives a line but no thresholds for a negative control', async () => {
    const found = await costes(stained(200, 1, -0.8), 'uint8', 'costes');
    expect(found.slope).toBeLessThan(0);
    expect(found).toMatchObject({ threshold_a: NaN, r_below: NaN, tm1: NaN });
  });
});
