import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../../engine/math/random.js';
import { folderWith } from '../../support/folders.js';
import { runNode, table } from '../../support/graphs.js';
import { spotted } from '../../support/him.js';
import { image, largestError } from '../../support/images.js';
import { describeWithPython } from '../../support/suites.js';

/** Spots on a jittered grid, with noise. */
function field(shape, sigma = 1.3, sigmaZ = 1.6) {
  const random = new Random(2);
  const points = [];
  for (let y = 7; y < shape.y - 6; y += 13)
    for (let x = 7; x < shape.x - 6; x += 13)
      points.push([
        shape.z > 1 ? random.between(3, shape.z - 4) : 0,
        y + random.between(-1, 1),
        x + random.between(-1, 1),
      ]);
  return {
    points,
    values: spotted(shape, points, 900, sigma, sigmaZ).map((light) => Math.round(100 + light + 4 * random.normal())),
  };
}
const detect = async (stack, params = {}) =>
  (await runNode('spots.detect', { image: stack }, params, { outputs: ['table'] })).table;
const farthest = (found, points) =>
  Math.max(
    ...points.map(([z, y, x]) =>
      Math.min(...found.y.map((_, i) => Math.hypot(found.z[i] - z, found.y[i] - y, found.x[i] - x))),
    ),
  );

describe('spots.detect', () => {
  it.each([
    ['daofind', 1, 'uint16'],
    ['daofind', 1, 'float64'],
    ['log', 1, 'float32'],
    ['log', 13, 'uint16'],
    ['log', 13, 'float64'],
  ] as const)('by %s in %i planes of %s finds each spot once, whatever the strips', async (method, z, dtype) => {
    const shape = { z, y: 118, x: 43 };
    const { points, values } = field(shape);
    const found = await detect(image(shape, dtype, values), { method, threshold: 10 });
    expect(found.y).toHaveLength(points.length);
    expect(farthest(found, points)).toBeLessThan(0.2);
    const turned = image({ z, y: 43, x: 118 }, dtype, (at) => values[(at.z * 118 + at.x) * 43 + at.y]);
    const across = await detect(turned, { method, threshold: 10 });
    const positions = found.y.map((y, i) => [found.z[i], found.x[i], y]);
    expect(farthest(across, positions)).toBeLessThan(1e-4);
    expect(await detect(image(shape, dtype, values, { rows: 3 }), { method, threshold: 10 })).toEqual(found);
  });

  it('passes over a hot pixel, and is not misled by NaN', async () => {
    const shape = { z: 1, y: 15, x: 15 };
    const { points, values } = field(shape);
    [values[2 * 15 + 12], values[12 * 15 + 2], values[0]] = [5000, NaN, Infinity];
    const found = await detect(image(shape, 'float32', values), { threshold: 10 });
    expect([found.y.length, farthest(found, points) < 0.2]).toEqual([1, true]);
  });

  it.each(['daofind', 'log'])(
    'by %s takes the first of equal peaks, and keeps the brightest in their order',
    async (method) => {
      const shape = { z: 1, y: 13, x: 50 };
      const lights = [
        [8.5, 300],
        [24, 100],
        [40, 900],
      ].map(([x, height]) => spotted(shape, [[0, 6, x]], height, 1.3));
      const plane = image(
        shape,
        'uint16',
        lights[0].map((a, i) => Math.round(a + lights[1][i] + lights[2][i])),
      );
      const found = await detect(plane, { method, noise: 1, brightest: 2 });
      expect(largestError(found.x as number[], [8.5, 40])).toBeLessThan(0.15);
    },
  );

  it.each([
    [{ y: 1 }, 7],
    [{ y: 9, x: 9 }, NaN],
    [{ z: 3, y: 9, x: 2 }, NaN],
    [{ z: 2, y: 9, x: 9 }, 65535],
  ])('gives a table without rows, and a figure, for %j of %d', async (shape, value) => {
    const got = await runNode('spots.detect', { image: image(shape, 'float32', () => value) });
    expect(got).toMatchObject({ table: { y: [], snr: [] }, count: 0, figure: expect.stringContaining('0 spots') });
  });
});

describe('spots.localise', () => {
  const localise = async (stack, spots, params = {}) =>
    (await runNode('spots.localise', { table: table(spots), image: stack }, params)).table;
  const shape = { z: 11, y: 30, x: 20 };
  const points = [
    [4.3, 0.6, 9.2],
    [6.6, 19.5, 10.8],
  ];
  const light = spotted(shape, points, 500, 1.2, 1.7).map((value) => value + 40);

  it.each([[{ z: [4, 7] }], [{}]])('recovers exact spots across strips, edges and NaN, from %j', async (planes) => {
    const stack = image(shape, 'float64', light.with((6 * 30 + 20) * 20 + 11, NaN), {
      rows: 4,
      pixelSize: { x: 0.1, y: 0.1, z: 1 },
    });
    const got = await localise(stack, { name: ['a', 'b'], y: [1, 19], x: [9, 10], x_um: [0.9, 1], ...planes });
    const wanted = {
      z: [4.3, 6.6],
      y: [0.6, 19.5],
      x: [9.2, 10.8],
      x_um: [0.92, 1.08],
      sigma: [1.2, 1.2],
      sigma_z: [1.7, 1.7],
      amplitude: [500, 500],
      background: [40, 40],
    };
    for (const [name, values] of Object.entries(wanted))
      expect(largestError(got[name] as number[], values)).toBeLessThan(1e-4);
    expect(got).toMatchObject({ name: ['a', 'b'], fitted: [1, 1] });
  });

  it("fits in each row's own time point, and flags what cannot be fitted", async () => {
    const flat = { z: 1, y: 15, x: 15 };
    const spot = spotted(flat, [[0, 7.2, 6.9]], 100, 1.3);
    const film = image(
      { t: 4, ...flat },
      'float32',
      ({ t, y, x }) => [5, spot[y * 15 + x], 200 - spot[y * 15 + x], 3 * x][t],
    );
    const spots = { t: [1, 0, 2, 3, 1, 1, 9], y: [7, 7, 7, 7, NaN, 15, 7], x: [7, 7, 7, 7, 7, 7, 7] };
    const got = await localise(film, spots);
    expect(got.fitted).toEqual([1, 0, 0, 0, 0, 0, 0]);
    expect(got.y).toEqual([expect.closeTo(7.2, 4), ...spots.y.slice(1)]);
    expect(got.amplitude.slice(1)).toEqual(Array(6).fill(NaN));
    expect((await localise(film, spots, { failed: 'drop' })).t).toEqual([1]);
  });
});

describeWithPython('spots.detect against Python', ['photutils', 'astropy', 'scipy'], (python) => {
  it('gives what DAOStarFinder and gaussian_laplace give', async () => {
    const [flat, deep] = [
      { z: 1, y: 60, x: 70 },
      { z: 9, y: 70, x: 30 },
    ];
    const [plane, volume] = [field(flat, 2).values, field(deep).values];
    const file = join(folderWith(), 'images.json');
    writeFileSync(file, JSON.stringify([[...plane], [...volume]]));
    const script = `
import json, sys, numpy as np
from astropy.stats import sigma_clipped_stats
from photutils.detection import DAOStarFinder
from scipy import ndimage as ni
plane, volume = (np.reshape(a, s).astype(float) for a, s in zip(json.load(open(sys.argv[1])), [(60, 70), (9, 70, 30)]))
_, level, noise = sigma_clipped_stats(plane, sigma=3)
stars = DAOStarFinder(3 * noise, 4.8)(plane - level)
volume -= sigma_clipped_stats(volume, sigma=3)[1]
sigma = np.array([4, 3, 3]) / 2.35482
H = -sum(sigma[k] ** 2 * ni.gaussian_filter(volume, sigma, order=2 * np.eye(3, dtype=int)[k]) for k in range(3))
print(json.dumps([{name: stars[name].tolist() for name in stars.colnames}, H[(H == ni.maximum_filter(H, 3)) & (H > 0)].tolist()]))`;
    const [stars, responses] = python(script, file);
    const found = await detect(image(flat, 'uint16', plane), { fwhm: 4.8, threshold: 3, excludeBorder: false });
    expect(found.y.length).toBeGreaterThan(15);
    for (const name of ['y', 'x', 'peak', 'sharpness', 'roundness1', 'roundness2'])
      expect(largestError(found[name] as number[], stars[name] ?? stars[`${name}centroid`])).toBeLessThan(1e-4);
    const peaks = await detect(image(deep, 'float64', volume), { fwhmZ: 4, threshold: 0, excludeBorder: false });
    expect(largestError(peaks.response as number[], responses)).toBeLessThan(1e-9);
  }, 120_000);
});
