import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { meansOf, pearsonOf, stained, sumOf } from '../../support/channels.js';
import { run, runNode } from '../../support/graphs.js';
import { image, largestError, tabulate } from '../../support/images.js';
import { noise } from '../../support/seeded.js';

const pairOf = (shape, dtype, voxels) => ({
  a: image(
    shape,
    dtype,
    voxels.map(([a]) => a),
  ),
  b: image(
    shape,
    dtype,
    voxels.map(([, b]) => b),
  ),
});
const measure = async (node, inputs, params = {}, setting = {}) =>
  (await runNode(`coloc.${node}`, inputs, params, setting)).table;

describe('the coefficients', () => {
  const shape = { t: 2, z: 3, y: 6, x: 7 };
  const places = tabulate(shape, () => 0).map((_, i) => ({ t: Math.floor(i / 126), z: Math.floor(i / 42) % 3 }));

  it('follow their definitions in each volume, plane or label', async () => {
    await fc.assert(
      fc.asyncProperty(fc.nat(), fc.constantFrom('volume', 'plane'), fc.boolean(), async (seed, per, perLabel) => {
        const voxels = stained(252, seed).map(([a, b], i) => [i % 17 ? a : NaN, i % 19 ? b : Infinity]);
        const labels = noise(42, seed, 0, 5).map((u) => [0, NaN, 7, -2.5, 300][Math.floor(u)]);
        const inputs = { ...pairOf(shape, 'float32', voxels), mask: image({ y: 6, x: 7 }, 'float32', labels) };
        const found = {
          ...(await measure('pearson', inputs, { per, perLabel, shuffles: 0 })),
          ...(await measure('icq', inputs, { per, perLabel })),
          ...(await measure('manders', inputs, { per, perLabel, thresholdA: 12, thresholdB: 9 })),
        };
        expect(found.t).toHaveLength(2 * (per === 'plane' ? 3 : 1) * (perLabel ? 3 : 1));
        if (perLabel) expect(found.label.slice(0, 3)).toEqual([-2.5, 7, 300]);
        found.t.forEach((t, row) => {
          const own = voxels.filter((voxel, i) => {
            const isHere = places[i].t === t && (per === 'volume' || places[i].z === found.z[row]);
            return (
              isHere &&
              voxel.every(Number.isFinite) &&
              (perLabel ? labels[i % 42] === found.label[row] : labels[i % 42])
            );
          });
          const [ma, mb] = meansOf(own);
          const sum = (term) => sumOf(own, term);
          const expected = {
            n: own.length,
            r: pearsonOf(own),
            icq: sum((a, b) => +((a - ma) * (b - mb) > 0)) / own.length - 0.5,
            m1: sum((a, b) => a * +(b > 9)) / sum((a) => a),
            m2: sum((a, b) => b * +(a > 12)) / sum((_, b) => b),
            overlap: sum((a, b) => a * b) / Math.sqrt(sum((a) => a * a) * sum((_, b) => b * b)),
            k2: sum((a, b) => a * b) / sum((_, b) => b * b),
            area1: sum((a, b) => +(a > 12 && b > 9)) / sum((a) => +(a > 12)),
            signal2: sum((a, b) => b * +(a > 12 && b > 9)) / sum((_, b) => b * +(b > 9)),
          };
          const names = Object.keys(expected);
          expect(
            largestError(
              names.map((name) => found[name][row]),
              Object.values(expected),
            ),
          ).toBeLessThan(1e-12);
        });
      }),
      { numRuns: 12 },
    );
  });

  it('keep a faint signal on a large offset', async () => {
    const voxels = stained(252, 1);
    const { r } = await measure(
      'pearson',
      pairOf(
        { z: 6, x: 42 },
        'uint32',
        voxels.map((voxel) => voxel.map((v) => v + 4e9)),
      ),
    );
    expect(r[0]).toBeCloseTo(pearsonOf(voxels), 7);
  });

  it.each(['pearson', 'icq', 'costes'])(
    'are NaN in coloc.%s for a constant channel and for an empty region',
    async (node) => {
      const inputs = {
        a: image({ t: 2, y: 6, x: 7 }, 'float64', ({ t }) => (t ? NaN : 0.1)),
        b: image({ y: 6, x: 7 }, 'uint8', ({ x }) => x),
      };
      const found = await measure(node, inputs);
      expect(found.n).toEqual([42, 0]);
      for (const name of { pearson: ['r', 'p'], icq: ['icq'], costes: ['slope', 'tm1'] }[node])
        expect(found[name]).toEqual([NaN, NaN]);
    },
  );

  it('have no row for a field without labels', async () => {
    const inputs = { ...pairOf({ x: 9 }, 'uint8', stained(9, 0)), mask: image({ x: 9 }, 'uint32', () => 0) };
    expect(await measure('costes', inputs, { perLabel: true })).toMatchObject({ label: [], r: [], p: [] });
  });

  it('are NaN where they rest on a threshold that is NaN', async () => {
    const found = await measure(
      'manders',
      pairOf({ x: 2 }, 'uint8', [
        [1, 2],
        [3, 0],
      ]),
      { thresholdA: NaN },
    );
    expect(found).toMatchObject({ m1: [0.25], m2: [NaN], area2: [NaN] });
  });

  it('come with a warning for negative values', async () => {
    const nodes = {
      cells: { type: 'image.simulate', with: { width: 8, height: 8 } },
      low: { type: 'image.math', in: { a: 'cells' }, with: { expression: '-a' } },
      shares: { type: 'coloc.manders', in: { a: 'cells', b: 'low' } },
    };
    expect((await run({ nodes, outputs: { shares: 'shares' } })).warnings).toEqual([
      expect.stringMatching(/negative values/),
    ]);
  });

  it('are refused for a row against a plane, and for labels without a mask', async () => {
    const [a, b] = [image({ y: 2, x: 3 }, 'uint8', () => 1), image({ x: 3 }, 'uint8', () => 1)];
    await expect(measure('icq', { a, b })).rejects.toThrow('a is Y 2 × X 3, b is Y 1 × X 3');
    await expect(measure('icq', { a, b: a }, { perLabel: true })).rejects.toThrow('perLabel needs a mask');
  });
});

describe("Costes' test", () => {
  const orders = (items) =>
    items.length < 2
      ? [items]
      : items.flatMap((item) => orders(items.filter((other) => other !== item)).map((rest) => [item, ...rest]));

  it.each([
    ['uint16', { z: 1, y: 3, x: 3 }],
    ['int16', { z: 3, y: 3, x: 3 }],
    ['uint16', { z: 1, y: 2, x: 4 }],
    ['float32', { z: 1, y: 3, x: 3 }],
  ])('draws evenly from all the orders of four %s blocks of %j', async (dtype, tile) => {
    // Four whole blocks in a row, and a rim that takes no part. Half the values are at the ends of the type's range.
    const shape = { z: tile.z, y: tile.y + 1, x: 4 * tile.x + 1 };
    const count = shape.z * shape.y * shape.x;
    const [a, b] = [1, 2].map((seed) =>
      noise(count, seed, -32768, 98304).map(
        (v) => Math.floor(Math.min(Math.max(v, 0), 65535)) - (dtype === 'int16' ? 32768 : 0),
      ),
    );
    const inFirst = tabulate(tile, ({ z, y, x }) => (z * shape.y + y) * shape.x + x);
    const all = orders([0, 1, 2, 3]).map((order) =>
      pearsonOf(order.flatMap((from, to) => inFirst.map((i) => [a[i + to * tile.x], b[i + from * tile.x]]))),
    );
    const mean = all.reduce((sum, r) => sum + r) / 24;
    const std = Math.sqrt(all.reduce((sum, r) => sum + (r - mean) ** 2, 0) / 24);
    const params = { shuffles: 10000, blockSize: tile.x, blockSizeY: tile.y, blockSizeZ: tile.z };
    const found = await measure('pearson', { a: image(shape, dtype, a), b: image(shape, dtype, b) }, params);
    expect(found.blocks).toEqual([4]);
    expect(Math.abs(found.p[0] - all.filter((r) => r < all[0] - 1e-9).length / 24)).toBeLessThan(0.02);
    expect(Math.abs(found.r_shuffled_mean[0] - mean)).toBeLessThan(0.04 * std);
    expect(Math.abs(found.r_shuffled_std[0] / std - 1)).toBeLessThan(0.03);
  });

  const shape = { z: 6, y: 12, x: 12 };
  const inputs = pairOf(shape, 'uint8', stained(864, 4));

  it('treats each label as it would that label alone', async () => {
    const labelAt = ({ y, x }) => (y < 4 ? 3 : x < 7 ? 1 : 2);
    const together = await measure('costes', { ...inputs, mask: image(shape, 'uint8', labelAt) }, { perLabel: true });
    expect(together.blocks).toEqual([8, 4, 8]);
    for (const label of [1, 2, 3]) {
      const alone = await measure('costes', {
        ...inputs,
        mask: image(shape, 'uint8', (at) => +(labelAt(at) === label)),
      });
      const names = Object.keys(alone);
      expect(
        largestError(
          names.map((name) => together[name][label - 1]),
          Object.values(alone).flat(),
        ),
      ).toBeLessThan(1e-9);
    }
  });

  it('repeats for a seed whatever the threads, and differs for another', async () => {
    const once = await measure('pearson', inputs, {}, { threads: 1 });
    expect(once.p).toEqual([1]);
    expect(await measure('pearson', inputs, {}, { threads: 3 })).toEqual(once);
    expect((await measure('pearson', inputs, { seed: 1 })).r_shuffled_mean).not.toEqual(once.r_shuffled_mean);
  });

  it('is refused with its size if it cannot fit, while r alone streams', async () => {
    await expect(measure('pearson', inputs, {}, { memory: 3000 })).rejects.toThrow(
      /Costes' test needs 3\.\d+ kB.*set shuffles to 0/,
    );
    expect((await measure('pearson', inputs, { shuffles: 0 }, { memory: 3000 })).blocks).toEqual([32]);
  });
});
