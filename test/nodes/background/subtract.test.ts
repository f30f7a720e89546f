import { describe, expect, it } from '@jest/globals';
import { runNode } from '../../support/graphs.js';
import { image, largestError, tabulate } from '../../support/images.js';
import { noise } from '../../support/seeded.js';
import { describeWithPython } from '../../support/suites.js';

const shape = { y: 37, x: 50 };
const grain = noise(37 * 50, 3, 0, 20);
const scene = tabulate(shape, ({ y, x }) => 100 + 2 * x + y + grain[y * 50 + x] + (grain[y * 50 + x] > 19.3 ? 900 : 0));
const subtract = (dtype, values, params) =>
  runNode('background.subtract', { image: image(shape, dtype, values, { rows: 5 }) }, params);

describeWithPython('the mesh', ['scipy'], (python) => {
  it.each(['uint16', 'float64'])('is a spline through the filtered, clipped statistics of %s boxes', async (dtype) => {
    const values = dtype === 'uint16' ? scene.map(Math.round) : scene;
    const [background, deviation] = python(
      `import json, sys, numpy as np, scipy.ndimage as nd
plane = np.reshape(json.loads(sys.argv[1]), (37, 50))
def clipped(box):
    left = box
    for _ in range(5):
        low, high = np.median(left) + 2 * left.std() * np.array([-1, 1])
        left = left[(left >= low) & (left <= high)]
    box = box[(box >= low) & (box <= high)]
    return np.median(box), box.std()
meshes = np.array([[clipped(plane[y:y + 8, x:x + 8].ravel()) for x in range(0, 50, 8)] for y in range(0, 37, 8)])
results = []
for mesh in meshes.transpose(2, 0, 1):
    mesh = nd.generic_filter(mesh, np.nanmedian, 3, mode="constant", cval=np.nan)
    spline = nd.map_coordinates(np.pad(mesh, 30, "symmetric"), (np.indices((37, 50)) + 0.5) / 8 + 29.5)
    results.append(spline.clip(mesh.min(), mesh.max()).ravel().tolist())
print(json.dumps(results))`,
      JSON.stringify(values),
    );
    const found = await subtract(dtype, values, { boxSize: 8, clipSigma: 2, clip: true });
    const tolerance = dtype === 'uint16' ? 1e-4 : 1e-9;
    expect(largestError(found.background.pixels, background)).toBeLessThan(tolerance);
    expect(largestError(found.noise.pixels, deviation)).toBeLessThan(tolerance);
    expect(
      largestError(
        found.image.pixels,
        values.map((value, i) => Math.max(value - background[i], 0)),
      ),
    ).toBeLessThan(tolerance);
  });
});

describe('background.subtract', () => {
  const holed = scene.map((value, i) => (i % 11 === 0 || i < 50 ? NaN : value));

  it('rolls a paraboloid under the pixels that are not NaN', async () => {
    const over = (values, sign) =>
      tabulate(shape, ({ y, x }) => {
        let best = Number.isNaN(values[y * 50 + x]) ? NaN : Infinity;
        for (let i = 0; i < values.length; i++) {
          const height = sign * values[i] + (((i / 50) | 0) - y) ** 2 / 6 + ((i % 50) - x) ** 2 / 6;
          if (height < best) best = height;
        }
        return sign * best;
      });
    const { background } = await subtract('float64', holed, { method: 'rolling-ball', radius: 3 });
    expect(largestError(background.pixels, over(over(holed, 1), -1))).toBeLessThan(1e-9);
  });

  it('keeps what is narrower than the top-hat', async () => {
    const spot = tabulate(shape, ({ y, x }) => (Math.abs(y - 20) < 3 && Math.abs(x - 9) < 3 ? 50 : 0));
    const raised = spot.map((value) => value + 7);
    expect((await subtract('uint8', raised, { method: 'top-hat', radius: 3 })).image).toMatchObject({
      dtype: 'float32',
      pixels: spot,
    });
    expect(Math.max(...(await subtract('uint8', raised, { method: 'top-hat', radius: 2 })).image.pixels)).toBe(0);
  });

  it('gives an empty box the level of the others', async () => {
    const values = tabulate(shape, ({ y, x }) => (y < 8 && x < 8 ? NaN : 5));
    const found = await subtract('float32', values, { boxSize: 8, filterSize: 1 });
    expect(new Set(found.background.pixels)).toEqual(new Set([5]));
    expect(found.image.pixels).toEqual(values.map((value) => value - 5));
  });

  it.each(['mesh', 'top-hat', 'rolling-ball'])('gives NaN for a plane of NaN with %s', async (method) => {
    const found = await subtract('float32', () => NaN, { method, clip: true });
    for (const { pixels } of Object.values(found)) expect(new Set(pixels)).toEqual(new Set([NaN]));
  });

  it('refuses a filter without a middle', async () => {
    await expect(subtract('uint8', () => 0, { filterSize: 2 })).rejects.toThrow(/filterSize.*must be odd/);
  });
});
