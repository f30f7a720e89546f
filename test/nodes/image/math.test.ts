import { describe, expect, it } from '@jest/globals';
import { mapPixels } from '../../../engine/pixels/map-pixels.js';
import { pixelsOf, runNode } from '../../support/graphs.js';
import { image, tabulate } from '../../support/images.js';

describe('image.math', () => {
  it('repeats short axes and knows its coordinates, strip by strip', async () => {
    const shape = { t: 2, z: 3, y: 5, x: 7 };
    const inputs = {
      a: image(shape, 'uint16', () => 1, { rows: 2 }),
      b: image({ x: 7 }, 'uint16', ({ x }) => 5 * x),
      c: image({ z: 3 }, 'int8', ({ z }) => -z),
      d: image({ y: 5 }, 'uint8', ({ y }) => y),
    };
    const { image: result } = await runNode('image.math', inputs, {
      expression: 'a - b + c * k + d + 100 * x + 1000 * y + 10000 * (z + 3 * t)',
      k: 0.5,
    });
    expect(result.dtype).toBe('float32');
    expect(result.pixels).toEqual(tabulate(shape, ({ t, z, y, x }) => 1 + 95 * x + 1001 * y + 9999.5 * z + 30000 * t));
  });

  it('refuses sizes that do not fit', async () => {
    const inputs = { a: image({ x: 3 }, 'uint8', () => 0), b: image({ x: 2 }, 'uint8', () => 0) };
    await expect(runNode('image.math', inputs, { expression: 'a + b' })).rejects.toThrow(
      /shapes do not fit: a is Y 1 × X 3, b is Y 1 × X 2/,
    );
  });

  it('fuses a chain into one pass that still rounds and saturates at each step', async () => {
    const source = image({ x: 5 }, 'int16', [-9, 1, 5, 7, 900]);
    const chain = mapPixels('a * 2 + a', { a: mapPixels('a / 2', { a: source }, { dtype: 'uint8' }) });
    expect([...chain.formula.inputs.values()]).toEqual([source]);
    expect(await pixelsOf(chain)).toEqual([0, 0, 6, 12, 765]);
  });
});

describe('image.convert', () => {
  const converted = async (values, params) =>
    (await runNode('image.convert', { image: image({ x: values.length }, 'float32', values) }, params)).image.pixels;

  it('stretches the finite extremes over the range of the type', async () => {
    expect(await converted([10, 12, 20, NaN, Infinity], { dtype: 'int8', scale: 'range' })).toEqual([
      -128, -77, 127, 0, 127,
    ]);
    expect(await converted([7, 7, NaN], { dtype: 'float32', scale: 'range' })).toEqual([0, 0, NaN]);
  });
});

describe('intensity nodes', () => {
  it('multiply without wrapping', async () => {
    const input = image({ x: 3 }, 'uint8', [1, 100, 200]);
    expect((await runNode('intensity.multiply', { image: input }, { factor: 1.7 })).image.pixels).toEqual([
      2, 170, 255,
    ]);
  });

  it("subtract each volume's own percentile, keeping NaN", async () => {
    const input = image({ c: 2, x: 4 }, 'float32', [1, 2, 4, NaN, 10, 20, 30, 40]);
    expect((await runNode('intensity.subtract', { image: input }, { percentile: 50 })).image.pixels).toEqual([
      0,
      0,
      2,
      NaN,
      0,
      0,
      5,
      15,
    ]);
  });
});

describe('measure.statistics', () => {
  it('measures within a mask, which may be any image, and gives NaN where nothing is left', async () => {
    const inputs = {
      image: image({ z: 2, x: 3 }, 'float32', [1, 3, 100, NaN, NaN, 100]),
      mask: image({ x: 3 }, 'float32', [0.5, -1, NaN]),
    };
    expect(await runNode('measure.statistics', inputs, { per: 'plane' })).toEqual({
      table: {
        t: [0, 0],
        c: [0, 0],
        z: [0, 1],
        count: [2, 0],
        mean: [2, NaN],
        std: [1, NaN],
        min: [1, NaN],
        max: [3, NaN],
        sum: [4, 0],
      },
      mean: 2,
      min: 1,
      max: 3,
    });
  });
});
