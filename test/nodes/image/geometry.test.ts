import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { defineNode } from '../../../engine/node/define.js';
import { run, runNode } from '../../support/graphs.js';
import { image, largestError, tabulate } from '../../support/images.js';

const calibrated = { pixelSize: { x: 0.5, y: 0.25, z: 2 }, position: { x: 100, y: 200, z: 300 }, timeStep: 3, rows: 2 };
const address = ({ t, c, z, y, x }) => 10000 * t + 1000 * c + 100 * z + 10 * y + x;
const SHAPE = { t: 3, c: 2, z: 4, y: 5, x: 7 };
const five = image(SHAPE, 'uint16', address, { ...calibrated, channels: [{ name: 'DAPI' }, {}] });
const through = async (type, params, input = five) => (await runNode(type, { image: input }, params)).image;

describe('image.crop', () => {
  it('keeps the pixel size and moves the position', async () => {
    const box = await through('image.crop', { x: 2, width: 3, y: 1, z: 3, depth: 99 });
    expect(box).toMatchObject({ pixelSize: calibrated.pixelSize, position: { x: 101, y: 200.25, z: 306 } });
    expect(box.pixels).toEqual(tabulate({ ...SHAPE, z: 1, y: 4, x: 3 }, (at) => address(at) + 312));
  });

  it('is not thrown by rounding in micrometres', async () => {
    const line = image({ x: 9 }, 'uint8', ({ x }) => x, { pixelSize: { x: 0.1, y: null, z: null } });
    expect((await through('image.crop', { unit: 'um', x: 0.3, width: 0.3 }, line)).pixels).toEqual([3, 4, 5]);
    await expect(through('image.crop', { unit: 'um', height: 1 }, line)).rejects.toThrow(/no pixel size along Y/);
    await expect(through('image.crop', { x: 9 }, line)).rejects.toThrow(/empty/);
  });
});

describe('image.select', () => {
  it('takes channels by name or index, and keeps a step only where it is even', async () => {
    const chosen = await through('image.select', { channels: ['C1', 0], t: [0, 2], z: [3, 2, 0] });
    expect(chosen).toMatchObject({
      channels: [{}, { name: 'DAPI' }],
      timeStep: 6,
      pixelSize: { z: null },
      position: { z: 306 },
    });
    expect(chosen.pixels).toEqual(
      tabulate({ ...SHAPE, t: 2, z: 3 }, (at) => address({ ...at, t: 2 * at.t, c: 1 - at.c, z: [3, 2, 0][at.z] })),
    );
  });

  it.each([
    [{ channels: 'GFP' }, /no channel "GFP"; the channels are 0 "DAPI", 1 "C1"/],
    [{ z: 4 }, /z 4 is out of range/],
    [{ exclude: [0, 1] }, /nothing is left/],
  ])('refuses %j', (params, message) => expect(through('image.select', params)).rejects.toThrow(message));
});

describe('image.orient', () => {
  it('turns anticlockwise, with the pixel sizes', async () => {
    const turned = await through(
      'image.orient',
      { rotate: 90 },
      image({ y: 2, x: 3 }, 'uint32', [1, 2, 3, 4, 5, 6], { ...calibrated, kind: 'labels' }),
    );
    expect(turned).toMatchObject({ pixels: [3, 6, 2, 5, 1, 4], pixelSize: { x: 0.25, y: 0.5 }, kind: 'labels' });
  });

  it('equals quarter turns followed by flips', async () => {
    const settings = fc.record({ rotate: fc.constantFrom(0, 90, 180, 270), flipX: fc.boolean(), flipY: fc.boolean() });
    const property = fc.asyncProperty(settings, async (params) => {
      let rows = [0, 1, 2, 3, 4].map((y) => tabulate({ x: 70 }, ({ x }) => 100 * y + x));
      const input = image({ y: 5, x: 70 }, 'int16', rows.flat(), { rows: 2 });
      for (let turned = 0; turned < params.rotate; turned += 90)
        rows = rows[0].map((_, x) => rows.map((row) => row[x])).reverse();
      if (params.flipY) rows.reverse();
      expect((await through('image.orient', params, input)).pixels).toEqual(
        rows.flatMap((row) => (params.flipX ? row.toReversed() : row)),
      );
    });
    await fc.assert(property);
  });

  it('reverses the direction of travel with the planes', async () => {
    expect(await through('image.orient', { flipZ: true })).toMatchObject({
      zDirection: -1,
      position: { z: 306 },
      pixelSize: { z: 2 },
    });
  });
});

describe('image.resize', () => {
  it('samples a ramp where the definition says', async () => {
    const result = await through(
      'image.resize',
      { scale: 1.6, scaleZ: 0.75 },
      image({ z: 4, y: 5, x: 7 }, 'float64', address, calibrated),
    );
    const at = (i, from, to) => Math.min(Math.max(((i + 0.5) * from) / to - 0.5, 0), from - 1);
    const expected = tabulate(
      { z: 3, y: 8, x: 11 },
      ({ z, y, x }) => 100 * at(z, 4, 3) + 10 * at(y, 5, 8) + at(x, 7, 11),
    );
    expect(largestError(result.pixels, expected)).toBeLessThan(1e-12);
    expect(result.pixelSize.y).toBeCloseTo((0.25 * 5) / 8, 12);
  });

  it('never blends labels', async () => {
    expect(
      (await through('image.resize', { scale: 2 }, image({ x: 2 }, 'uint32', [1, 9], { kind: 'labels' }))).pixels,
    ).toEqual([1, 1, 9, 9, 1, 1, 9, 9]);
  });
});

describe('image.bin', () => {
  it("scales the calibration, and puts the position at the first block's centre", async () => {
    const small = await through('image.bin', { factor: 3, factorT: 2 });
    expect(small).toMatchObject({
      shape: { t: 1, z: 4, y: 1, x: 2 },
      pixelSize: { x: 1.5, y: 0.75, z: 2 },
      timeStep: 6,
      position: { x: 100.5 },
    });
    expect(small.pixels.slice(0, 2)).toEqual([5011, 5014]);
  });

  it('sums in float32 unless told, and refuses a factor over the length', async () => {
    expect(
      await through(
        'image.bin',
        { method: 'sum' },
        image({ y: 2, x: 2 }, 'uint8', () => 255),
      ),
    ).toMatchObject({ dtype: 'float32', pixels: [1020] });
    await expect(through('image.bin', { factor: 6 })).rejects.toThrow(/factor is 6, but Y has a length of only 5/);
  });
});

describe('joining and naming', () => {
  const named = (name, shape, dtype, value) => image({ ...shape, x: 2 }, dtype, () => value, { channels: [{ name }] });

  it('merges wires, repeating lengths of 1, widening the type and numbering repeated names', async () => {
    const merged = await through('image.merge', {}, [named('a', { z: 2 }, 'uint8', 1), named('a', {}, 'int32', -2)]);
    expect(merged).toMatchObject({
      dtype: 'float64',
      channels: [{ name: 'a' }, { name: 'a (2)' }],
      pixels: [1, 1, 1, 1, -2, -2, -2, -2],
    });
    await expect(through('image.merge', {}, [five, named('a', {}, 'uint8', 1)])).rejects.toThrow(/shapes differ/);
  });

  it('swaps channel names, and refuses a duplicate', async () => {
    expect((await through('image.rename-channels', { names: { DAPI: 'C1', 1: 'DAPI' } })).channels).toEqual([
      { name: 'C1' },
      { name: 'DAPI' },
    ]);
    await expect(through('image.rename-channels', { names: ['a', 'a'] })).rejects.toThrow(/duplicate/);
  });

  it('calibrates only what is set', async () => {
    expect(await through('image.set-scale', { pixelSize: 4 })).toMatchObject({
      pixelSize: { x: 4, y: 4, z: 2 },
      timeStep: 3,
    });
  });

  it('stacks again what it split, in natural order', async () => {
    const source = defineNode({
      type: 'test.film',
      summary: '',
      outputs: { image: 'image' },
      run: () => ({ image: image({ t: 12 }, 'uint8', ({ t }) => t) }),
    });
    const nodes = {
      film: { type: 'test.film' },
      frames: { type: 'image.split', in: { image: 'film' } },
      channels: { type: 'image.stack', in: { image: 'frames' }, with: { axis: 'C' } },
      each: { type: 'measure.statistics', in: { image: 'channels' } },
    };
    const { outputs } = await run({ nodes, outputs: { image: 'channels', table: 'each' } }, { types: [source] });
    expect(outputs.table[0].value.mean).toEqual([...new Array(12).keys()]);
    expect(outputs.image[0].value.channels).toEqual([...new Array(12).keys()].map(String));
  });
});
