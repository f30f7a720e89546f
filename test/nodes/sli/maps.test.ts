import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Random } from '../../../engine/math/random.js';
import { runNode } from '../../support/graphs.js';
import { image, largestError, tabulate } from '../../support/images.js';
import { noise } from '../../support/seeded.js';
import { apart, mean, planesOf } from '../../support/sli.js';

const UNTURNED = [
  'avg',
  'max',
  'min',
  'low_prominence_peaks',
  'high_prominence_peaks',
  'peakprominence',
  'peakwidth',
  'peakdistance',
];
const ALL = [...UNTURNED, 'dir', 'dir_1', 'dir_2', 'dir_3', 'inclination_sign'];

async function mapsOf(stack, params = {}, setting = {}) {
  const { pixels } = (await runNode('sli.maps', { image: stack }, { maps: ALL, ...params }, setting)).image;
  const size = pixels.length / ALL.length;
  return Object.fromEntries(ALL.map((name, c) => [name, pixels.slice(c * size, (c + 1) * size)]));
}

const rowOf = (profiles, dtype = 'float32') =>
  image({ z: profiles[0].length, x: profiles.length }, dtype, planesOf(profiles));
const again = ({ shape, dtype, pixels }) => image(shape, dtype, pixels);

/** One to three fibres, with noise, in whole counts and so with ties. */
function profileOf(random, n, fibres) {
  const [first, tilt] = [random.between(0, Math.PI), random.between(0, 0.4)];
  const light = (angle) =>
    mean(
      tabulate({ x: fibres }, ({ x }) =>
        Math.exp(2 * fibres * (Math.cos(2 * (angle - first - (x * Math.PI) / fibres)) - 1)),
      ),
    );
  return tabulate({ z: n }, ({ z }) => (2 * Math.PI * z) / n).map((angle) =>
    Math.round(20 + 200 * light(angle + tilt * Math.sin(angle)) + random.between(0, 6)),
  );
}

describe('sli.maps', () => {
  it('turns the directions, and changes nothing else, when a profile starts at another angle', async () => {
    const smoothing = fc.constantFrom({}, { smoothing: 'savgol', window: 5 }, { smoothing: 'fourier', cutoff: 0.7 });
    const seen = new Set();
    await fc.assert(
      fc.asyncProperty(fc.nat(), fc.constantFrom(24, 37, 72), fc.nat(), smoothing, async (seed, n, shift, params) => {
        const random = new Random(seed);
        const profiles = tabulate({ x: 12 }, ({ x }) => x).map((x) => profileOf(random, n, 1 + (x % 3)));
        const before = await mapsOf(rowOf(profiles, 'uint8'), params);
        const after = await mapsOf(
          rowOf(
            profiles.map((v) => v.map((_, z) => v[(z + shift) % n])),
            'uint8',
          ),
          params,
        );
        for (const name of UNTURNED)
          expect([name, largestError(after[name], before[name]) < 1e-4]).toEqual([name, true]);
        const turn = ((shift % n) * 360) / n;
        const turned = (angle, by) => (angle === -1 ? -1 : angle + 720 + by);
        for (const x of profiles.keys()) {
          expect(apart(after.dir[x], turned(before.dir[x], turn), 180)).toBeLessThan(1e-3);
          // Opposite peaks have no shorter arc.
          const period = before.peakdistance[x] === 180 ? 180 : 360;
          expect(apart(after.inclination_sign[x], turned(before.inclination_sign[x], -turn), period)).toBeLessThan(
            1e-3,
          );
          // Pairs are numbered from the first angle, so crossing directions may change places.
          const [got, wanted] = [after, before].map((maps) =>
            ['dir_1', 'dir_2', 'dir_3'].map((name) => maps[name][x]).filter((d) => d >= 0),
          );
          expect(got).toHaveLength(wanted.length);
          for (const d of wanted)
            expect(Math.min(...got.map((other) => apart(other, d + turn, 180)))).toBeLessThan(1e-3);
          seen.add(wanted.length);
        }
      }),
    );
    expect([...seen]).toEqual(expect.arrayContaining([1, 2, 3]));
  });

  it('agrees with the separate steps', async () => {
    const shape = { z: 24, y: 11, x: 70 };
    const stack = image(shape, 'uint16', noise(24 * 11 * 70, 1, 0, 1000));
    const maps = await mapsOf(stack, {
      roiSize: 2,
      upscale: false,
      smoothing: 'savgol',
      window: 7,
      mask: 'threshold',
      maskThreshold: 620,
    });
    const blocks = await runNode('sli.thin-out', { image: stack });
    const smooth = await runNode('sli.smooth', { image: again(blocks.image) }, { window: 7 });
    const masked = await runNode('sli.mask', { image: again(smooth.image) }, { threshold: 620 });
    expect(new Set(masked.mask.pixels)).toEqual(new Set([0, 1]));
    const found = await runNode('sli.peaks', { image: again(masked.image) });
    const measured = { image: again(masked.image), peaks: again(found.peaks) };
    const placed = { peaks: again(found.peaks), centroids: again(found.centroids) };
    expect([maps.high_prominence_peaks, maps.low_prominence_peaks]).toEqual([
      found.count.pixels,
      found.lowCount.pixels,
    ]);
    expect(maps.peakprominence).toEqual((await runNode('sli.prominence', measured)).image.pixels);
    expect(maps.peakwidth).toEqual((await runNode('sli.width', measured)).image.pixels);
    expect(maps.peakdistance).toEqual((await runNode('sli.distance', placed)).image.pixels);
    const directions = await runNode('sli.direction', placed);
    expect([...maps.dir_1, ...maps.dir_2, ...maps.dir_3]).toEqual(directions.image.pixels);
    expect(maps.inclination_sign).toEqual(directions.inclinationSign.pixels);
    expect(maps.dir).toEqual((await runNode('sli.direction', placed, { directions: 1 })).image.pixels);
  });

  it('gives no value, not noise, for flat, saturated and NaN profiles', async () => {
    const profiles = [
      [7, 7, 7, 7],
      [255, 255, 255, 255],
      [1, 9, NaN, 2],
      [1, Infinity, 1, 2],
      [NaN, NaN, NaN, NaN],
    ];
    const maps = await mapsOf(rowOf(profiles));
    expect([maps.avg, maps.max, maps.min]).toEqual([
      [7, 255, 4, Infinity, NaN],
      [7, 255, 9, Infinity, NaN],
      [7, 255, 1, 1, NaN],
    ]);
    for (const name of ALL.slice(3, 7)) expect(maps[name]).toEqual([0, 0, 0, 0, 0]);
    for (const name of ALL.slice(7)) expect(maps[name]).toEqual([-1, -1, -1, -1, -1]);
  });

  it('averages blocks from the corner, cut ones too, and shows them at either size', async () => {
    const known = { pixelSize: { x: 2, y: 2, z: null }, rows: 2 };
    const stack = image({ z: 3, y: 4, x: 5 }, 'float32', ({ y, x }) => (y + x === 0 ? NaN : 10 * y + x), known);
    const small = (await runNode('sli.maps', { image: stack }, { maps: 'max', roiSize: 3, upscale: false })).image;
    expect([small.pixels, small.pixelSize.x]).toEqual([[99 / 8, 13.5, 31, 33.5], 6]);
    const large = (await runNode('sli.maps', { image: stack }, { maps: 'max', roiSize: 3 })).image;
    const wanted = tabulate({ y: 4, x: 5 }, ({ y, x }) => small.pixels[2 * Math.floor(y / 3) + Math.floor(x / 3)]);
    expect([large.pixels, large.pixelSize.x]).toEqual([wanted, 2]);
  });

  it('gives the same maps on workers as profile by profile', async () => {
    const random = new Random(3);
    const profiles = [1, 2, 3, 1, 2, 3, 1].map((fibres) => profileOf(random, 24, fibres));
    const alone = await mapsOf(rowOf(profiles));
    const tiled = await mapsOf(
      image({ z: 24, y: 40, x: 77 }, 'float32', ({ z, x }) => profiles[x % 7][z]),
      {},
      { threads: 3 },
    );
    for (const name of ALL)
      expect(
        largestError(
          tiled[name],
          tabulate({ y: 40, x: 77 }, ({ x }) => alone[name][x % 7]),
        ),
      ).toBe(0);
  });

  it.each([
    [{ z: 2 }, {}, /at least 3 angles/],
    [{ t: 24 }, {}, /if they lie along T/],
    [{ c: 3, z: 24 }, {}, /3 channels.*image.select/],
    [{ z: 24 }, { maps: ['avg', 'peakheight'] }, /peakheight/],
    [{ z: 24 }, { maps: ['avg', 'avg'] }, /"avg" twice/],
    [{ z: 24 }, { smoothing: 'savgol', window: 8 }, /window must be odd/],
    [{ z: 24 }, { smoothing: 'savgol', window: 5, order: 5 }, /order \(5\) must be below/],
  ])('refuses %j with %j', async (shape, params, message) => {
    await expect(runNode('sli.maps', { image: image(shape, 'uint8', () => 0) }, params)).rejects.toThrow(message);
  });
});
