import fc from 'fast-check';
import { runNode } from '../../support/graphs.js';
import { image, largestError, tabulate } from '../../support/images.js';
import { noise } from '../../support/seeded.js';

const sum = (values) => values.reduce((a, b) => a + b, 0);
const mean = (values) => sum(values) / values.length;
const variance = (values) => mean(values.map((value) => (value - mean(values)) ** 2));
const PLAIN = {
  max: (values) => Math.max(...values),
  min: (values) => Math.min(...values),
  sum,
  mean,
  std: (values) => Math.sqrt(variance(values)),
  median: (values) => {
    const sorted = [...values].sort((a, b) => a - b);
    return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  },
};

/** A chequerboard whose contrast peaks in the given plane. */
const sharpAt = (focus: number, { z, y, x }) => 100 + (((y + x) % 2) * 80) / (1 + (z - focus) ** 2);

describe('image.project', () => {
  it('agrees with plain arithmetic for any method, axis and range, leaving out NaN', async () => {
    const shape = { t: 6, c: 2, z: 11, y: 3, x: 5 };
    const values = noise(6 * 2 * 11 * 15, 1, -50, 50).map((value, i) => (value > 35 || i % 15 === 7 ? NaN : value));
    const at = ({ t, c, z, y, x }) => values[(((t * 2 + c) * 11 + z) * 3 + y) * 5 + x];
    const stack = image(shape, 'float64', values, { rows: 2 });
    for (const method of Object.keys(PLAIN)) {
      const check = async (axis: 'z' | 't', first: number, more: number) => {
        const params = { method, axis: axis.toUpperCase(), first, last: first + more };
        const count = Math.min(more + 1, shape[axis] - first);
        const wanted = tabulate({ ...shape, [axis]: 1 }, (place) => {
          const behind = Array.from({ length: count }, (_, k) => at({ ...place, [axis]: first + k }));
          const present = behind.filter((value) => !Number.isNaN(value));
          return present.length > 0 ? PLAIN[method](present) : NaN;
        });
        const got = await runNode('image.project', { image: stack }, params);
        expect(largestError(got.image.pixels, wanted)).toBeLessThan(1e-10);
      };
      await fc.assert(fc.asyncProperty(fc.constantFrom('z', 't'), fc.nat(3), fc.nat(12), check), {
        seed: 1,
        numRuns: 4,
      });
    }
  });

  it('keeps a small deviation on a high level', async () => {
    const stack = image({ z: 2 }, 'uint32', [4e9, 4e9 + 2]);
    expect((await runNode('image.project', { image: stack }, { method: 'std' })).image.pixels).toEqual([1]);
  });

  it("projects around each volume's own focal plane, cut at the ends", async () => {
    const pixel = (at) => sharpAt(at.c === 0 ? 0 : 4, at);
    const stack = image({ c: 2, z: 7, y: 4, x: 4 }, 'float64', pixel);
    const got = await runNode('image.project', { image: stack }, { method: 'sum', halfWidth: 1 });
    const planes = [
      [0, 1],
      [3, 4, 5],
    ];
    const wanted = tabulate({ c: 2, y: 4, x: 4 }, (at) => sum(planes[at.c].map((z) => pixel({ ...at, z }))));
    expect(largestError(got.image.pixels, wanted)).toBeLessThan(1e-10);
  });

  it('keeps labels and calibration, and stands in the middle of its planes', async () => {
    const known = { kind: 'labels', pixelSize: { x: 1, y: 1, z: 2 }, position: { x: 5, y: 6, z: 10 } } as const;
    const got = await runNode('image.project', { image: image({ z: 4 }, 'uint32', [9, 3, 0, 1], known) }, { first: 1 });
    expect(got.image).toMatchObject({ ...known, pixels: [3], position: { x: 5, y: 6, z: 14 } });
  });

  it.each([
    [{ first: 3 }, /first is 3, which is past the last index along Z \(1\)/],
    [{ first: 1, last: 0 }, /first is 1, which is past last \(0\)/],
    [{ axis: 'T', halfWidth: 1 }, /halfWidth.*needs axis Z/],
  ])('refuses %j', async (params, message) => {
    await expect(runNode('image.project', { image: image({ z: 2 }, 'uint8', [1, 2]) }, params)).rejects.toThrow(
      message,
    );
  });
});

describe('image.focus', () => {
  it.each([1, 2, 9])('scores planes %i wide by the variance of their Laplacian, across strips', async (width) => {
    const values = noise(2 * 11 * width, 2, 0, 1000).map(Math.round);
    const at = (z, y, x) =>
      values[(z * 11 + Math.min(Math.max(y, 0), 10)) * width + Math.min(Math.max(x, 0), width - 1)];
    const laplacian = (z, y, x) =>
      at(z, y - 1, x) + at(z, y + 1, x) + at(z, y, x - 1) + at(z, y, x + 1) - 4 * at(z, y, x);
    const wanted = [0, 1].map((z) => variance(tabulate({ y: 11, x: width }, ({ y, x }) => laplacian(z, y, x))));
    const stack = image({ z: 2, y: 11, x: width }, 'uint16', values, { rows: 3 });
    const { curve } = await runNode('image.focus', { image: stack }, { blockSize: 4 }, { outputs: ['curve'] });
    expect(largestError(curve.score as number[], wanted)).toBeLessThan(1e-6);
  });

  it("follows a tilt, and gives an empty block the volume's plane", async () => {
    const pixel = (at) => (at.x >= 24 ? at.z : sharpAt(at.x < 8 ? 1 : 5, at));
    const stack = image({ z: 7, y: 8, x: 35 }, 'float64', pixel, { rows: 3 });
    const got = await runNode('image.focus', { image: stack }, { blockSize: 8, metric: 'variance' });
    expect(got.blocks.x_end).toEqual([8, 16, 24, 35]);
    expect(largestError(got.blocks.z_focus as number[], [1, 5, 5, NaN])).toBeLessThan(1e-9);
    expect(Math.round(got.plane)).toBe(5);
    expect(got.image.pixels).toEqual(tabulate({ y: 8, x: 35 }, (at) => pixel({ ...at, z: at.x < 8 ? 1 : 5 })));
    expect(got.figure).toContain('z_focus (planes)');
  });

  it('takes the middle of a stack of constant planes', async () => {
    const stack = image({ z: 4, y: 5, x: 7 }, 'float64', ({ z }) => 0.1 * (z + 1));
    expect(await runNode('image.focus', { image: stack }, { metric: 'variance' }, { outputs: ['plane'] })).toEqual({
      plane: 1.5,
    });
  });
});

describe('image.reduce-z', () => {
  it.each([
    ['skip', 2, [1, 8, 7]],
    ['mean', 2, [2, 6, 7]],
    ['max', 2, [3, 8, 7]],
    ['skip', 9, [1]],
  ])('by %s of %i keeps a short last group, and widens the spacing', async (method, factor, pixels) => {
    const stack = image({ z: 5 }, 'uint8', [1, 3, 8, 4, 7], { pixelSize: { x: 1, y: 1, z: 0.25 } });
    const got = await runNode('image.reduce-z', { image: stack }, { method, factor });
    expect(got.image).toMatchObject({ pixels, dtype: 'uint8', pixelSize: { z: 0.25 * factor } });
  });
});
