import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { DTYPES, isFloat } from '../../../engine/data/dtype.js';
import { samplesOf } from '../../../engine/pixels/memory.js';
import { gaussian } from '../../../nodes/filter/gaussian.js';
import { median } from '../../../nodes/filter/median.js';
import { morphology } from '../../../nodes/filter/morphology.js';
import { runNode, withWork } from '../../support/graphs.js';
import { image, largestError, tabulate } from '../../support/images.js';
import { noise } from '../../support/seeded.js';

const upTo = (max, min = 0) => fc.integer({ min, max });
const reflect = (i, n) => (i < 0 ? reflect(-1 - i, n) : i >= n ? reflect(2 * n - 1 - i, n) : i);
const span = (radius) => Array.from({ length: 2 * radius + 1 }, (_, k) => k - radius);

/** Small volumes of every type, read in strips. Half of those of floats have NaN. */
const volumes = fc
  .record({
    shape: fc.record({ z: upTo(4, 1), y: upTo(14, 1), x: upTo(19, 1) }),
    dtype: fc.constantFrom(...DTYPES),
    rows: upTo(5, 1),
    seed: fc.nat(),
  })
  .map(({ shape, dtype, rows, seed }) => {
    const values = noise(shape.z * shape.y * shape.x, seed, 0, 250).map((value) =>
      isFloat(dtype) && seed % 2 && value < 50 ? NaN : Math.floor(value) - (dtype.startsWith('u') ? 0 : 125),
    );
    return { shape, values, input: image(shape, dtype, values, { rows }) };
  });
const windows = fc.record({ radius: upTo(4), radiusZ: upTo(2), shape: fc.constantFrom('square', 'disc') });

const offsetsOf = ({ radius: r, radiusZ: rz, shape }) =>
  span(rz)
    .flatMap((z) => span(r).flatMap((y) => span(r).map((x) => ({ z, y, x, flat: x * x + y * y }))))
    .filter(
      ({ z, flat }) => shape === 'square' || (flat <= r * r && flat * rz * rz + z * z * r * r <= r * r * rz * rz),
    );

/** `combine` gets the neighbours that are not NaN, with their offsets. */
function overWindows(shape, values, offsets, reflects, combine) {
  const at = (z, y, x) => values[(z * shape.y + y) * shape.x + x];
  return tabulate(shape, (p) => {
    if (Number.isNaN(at(p.z, p.y, p.x))) return NaN;
    const near = [];
    for (const d of offsets) {
      const [z, y, x] = [reflect(p.z + d.z, shape.z), reflect(p.y + d.y, shape.y), reflect(p.x + d.x, shape.x)];
      const isInside = z === p.z + d.z && y === p.y + d.y && x === p.x + d.x;
      if ((reflects || isInside) && !Number.isNaN(at(z, y, x))) near.push([at(z, y, x), d]);
    }
    return combine(
      near.map(([value]) => value),
      near.map(([, d]) => d),
    );
  });
}

function middle(values) {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const filtered = (node, input, params) =>
  withWork(async (work) => samplesOf((await node.run({ image: input }, params, work)).image, work));

describe('filter.gaussian', () => {
  it('is the weighted mean of the neighbours that are not NaN, in 3-D too', async () => {
    const sigmas = fc.constantFrom(0, 0.4, 0.7);
    await fc.assert(
      fc.asyncProperty(volumes, sigmas, sigmas, async ({ shape, values, input }, sigma, sigmaZ) => {
        const offsets = offsetsOf({ radius: Math.round(4 * sigma), radiusZ: Math.round(4 * sigmaZ), shape: 'square' });
        const weightOf = ({ z, flat }) => Math.exp(-(flat && flat / sigma ** 2) / 2 - (z && (z / sigmaZ) ** 2) / 2);
        const expected = overWindows(shape, values, offsets, true, (near, places) => {
          const weights = places.map(weightOf);
          return near.reduce((sum, value, k) => sum + value * weights[k], 0) / weights.reduce((a, b) => a + b);
        });
        const blurred = await filtered(gaussian, input, { sigma, sigmaZ, edges: 'reflect' });
        expect(largestError(blurred, expected)).toBeLessThan(2e-4);
      }),
      { numRuns: 25 },
    );
  });

  it('keeps a saturated volume exactly constant, so that no threshold finds objects in it', async () => {
    const input = image({ z: 7, y: 20, x: 45 }, 'uint16', () => 65535);
    const { image: blurred } = await runNode('filter.gaussian', { image: input }, { sigma: 1.7, sigmaZ: 1.3 });
    expect(new Set(blurred.pixels).size).toBe(1);
    expect(blurred.pixels[0]).toBeCloseTo(65535, 1);
    expect(blurred.dtype).toBe('float32');
  });
});

describe('filter.median', () => {
  it('is the middle of the reflected window, leaving out NaN', async () => {
    await fc.assert(
      fc.asyncProperty(volumes, windows, async ({ shape, values, input }, window) => {
        const expected = overWindows(shape, values, offsetsOf(window), true, middle);
        expect(largestError(await filtered(median, input, window), expected)).toBe(0);
      }),
      { numRuns: 40 },
    );
  });

  it.each([
    ['uint16', 1, 65535],
    ['uint16', 6, 65535],
    ['float32', 7, 1],
  ])('joins its tiles without a seam for %s at radius %d', async (dtype, radius, top) => {
    const shape = { z: 1, y: 2, x: 1100 };
    const values = noise(2200, 1, 0, top).map(isFloat(dtype) ? Math.fround : Math.floor);
    const window = { radius, radiusZ: 0, shape: 'square' };
    for (const turned of [shape, { z: 1, y: 1100, x: 2 }]) {
      const expected = overWindows(turned, values, offsetsOf(window), true, middle);
      expect(largestError(await filtered(median, image(turned, dtype, values), window), expected)).toBe(0);
    }
  });
});

describe('filter.morphology', () => {
  it('takes extremes of the window within the image, leaving out NaN', async () => {
    const steps = { erode: ['min'], dilate: ['max'], open: ['min', 'max'], close: ['max', 'min'] };
    const methods = fc.constantFrom(...Object.keys(steps));
    await fc.assert(
      fc.asyncProperty(volumes, windows, methods, async ({ shape, values, input }, window, method) => {
        const expected = steps[method].reduce(
          (before, step) => overWindows(shape, before, offsetsOf(window), false, (near) => Math[step](...near)),
          values,
        );
        expect(largestError(await filtered(morphology, input, { ...window, method }), expected)).toBe(0);
      }),
      { numRuns: 40 },
    );
  });

  it('saturates a hat that its type cannot hold', async () => {
    const hat = async (method, values) =>
      (await runNode('filter.morphology', { image: image({ x: 3 }, 'int8', values) }, { method })).image.pixels;
    expect(await hat('top-hat', [-100, 100, -100])).toEqual([0, 127, 0]);
    expect(await hat('black-hat', [20, -30, 20])).toEqual([0, 50, 0]);
  });

  it('fills the hole of a tube in each plane but not in the volume, and keeps it a mask', async () => {
    const tube = image({ z: 3, y: 3, x: 3 }, 'uint8', ({ y, x }) => +(y !== 1 || x !== 1), { kind: 'mask' });
    const fill = async (per) =>
      (await runNode('filter.morphology', { image: tube }, { method: 'fill-holes', per })).image;
    expect(await fill('plane')).toMatchObject({ kind: 'mask', pixels: Array(27).fill(1) });
    expect((await fill('volume')).pixels.filter((value) => value === 0)).toHaveLength(3);
  });
});
