import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { runNode } from '../../support/graphs.js';
import { image, largestError, tabulate } from '../../support/images.js';
import { noise } from '../../support/seeded.js';
import { describeWithPython } from '../../support/suites.js';

const measure = async (inputs, params = {}) => (await runNode('measure.regions', inputs, params)).table;

describe('measure.regions', () => {
  it('gives a box its known size and axes in micrometres, with deep voxels', async () => {
    const inBox = ({ z, y, x }) => Number(z >= 1 && z < 4 && y >= 2 && y < 7 && x < 8) * (2 ** 32 - 1);
    const labels = image({ z: 5, y: 9, x: 10 }, 'uint32', inBox, { pixelSize: { z: 2, y: 0.5, x: 0.5 }, rows: 2 });
    const table = await measure({ labels });
    expect(table).toMatchObject({
      label: [2 ** 32 - 1],
      volume: [120],
      volume_um3: [60],
      z_um: [4],
      x_um: [1.75],
      z_max: [3],
      touches_border: [1],
    });
    const axis = (pixels: number, size: number) => size * Math.sqrt((20 * (pixels ** 2 - 1)) / 12);
    const axes = [...table.major_axis_um, ...table.middle_axis_um, ...table.minor_axis_um];
    expect(largestError(axes, [axis(3, 2), axis(8, 0.5), axis(5, 0.5)])).toBeLessThan(1e-12);
  });

  it('measures angles towards the top of the picture, and 0 for a square', async () => {
    const labels = image({ y: 2, x: 7 }, 'uint8', [0, 1, 2, 0, 3, 4, 4, 1, 0, 0, 2, 3, 4, 4]);
    expect((await measure({ labels })).orientation).toEqual([45, 135, 90, 0]);
  });

  it('gives the median that sorting gives, whatever the values', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.oneof(fc.nat(3), fc.double({ min: -1e9, max: 1e9 })), {
          minLength: 1,
          maxLength: 200,
          size: 'max',
        }),
        async (values) => {
          const sorted = values.filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
          const box = { x: values.length };
          const { median } = await measure({
            labels: image(box, 'uint8', () => 1),
            image: image(box, 'float64', values),
          });
          expect(
            largestError(median, [(sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2]),
          ).toBeLessThan(1e-6);
        },
      ),
      { numRuns: 30 },
    ));

  it('leaves NaN out', async () => {
    const table = await measure({
      labels: image({ x: 4 }, 'uint8', [1, 1, 1, 2]),
      image: image({ x: 4 }, 'float32', [2, NaN, 6, NaN]),
    });
    expect(table).toMatchObject({
      area: [3, 1],
      mean: [4, NaN],
      std: [2, NaN],
      min: [2, NaN],
      median: [4, NaN],
      sum: [8, 0],
      x_weighted: [1.5, NaN],
    });
  });

  it('names columns by channel, and by index if names would clash', async () => {
    const means = async (...names: (string | undefined)[]) => {
      const channels = image({ c: 2, x: 1 }, 'uint8', [3, 5], { channels: names.map((name) => ({ name })) });
      const table = await measure({ labels: image({ x: 1 }, 'uint8', [1]), image: channels });
      return Object.fromEntries(Object.entries(table).filter(([name]) => name.startsWith('mean')));
    };
    expect(await means('Alexa  488', undefined)).toEqual({ mean_alexa_488: [3], mean_c1: [5] });
    expect(await means('GFP', 'gfp')).toEqual({ mean_c0: [3], mean_c1: [5] });
  });

  it('follows fixed labels through a film, and through planes', async () => {
    const inputs = {
      labels: image({ x: 2 }, 'uint8', [0, 1]),
      image: image({ t: 2, z: 2, x: 2 }, 'uint8', [0, 1, 2, 3, 4, 5, 6, 7]),
    };
    expect(await measure(inputs, { per: 'plane' })).toMatchObject({
      t: [0, 0, 1, 1],
      z: [0, 1, 0, 1],
      mean: [1, 3, 5, 7],
    });
    await expect(measure(inputs)).rejects.toThrow(/shape of image/);
  });

  it('has its columns but no row when there is no object', async () => {
    const blank = image({ y: 2, x: 2 }, 'uint8', []);
    expect(await measure({ labels: image({ y: 2, x: 2 }, 'uint8', () => 0), image: blank })).toMatchObject({
      label: [],
      area: [],
      mean: [],
    });
  });
});

const REGIONPROPS = `import sys, json, numpy as np
from skimage.measure import regionprops
shape, labels, values = json.loads(sys.argv[1])
def row(r):
    own = r.image_intensity[r.image]
    both = dict(label=r.label, y=r.centroid[-2], x=r.centroid[-1], x_max=r.bbox[-1] - 1, diameter=r.equivalent_diameter_area,
        major_axis=r.axis_major_length, minor_axis=r.axis_minor_length, mean=r.intensity_mean, max=r.intensity_max,
        std=own.std(), median=np.median(own), y_weighted=r.centroid_weighted[-2], x_weighted=r.centroid_weighted[-1])
    if len(shape) == 3: return dict(both, volume=r.area, z=r.centroid[0], z_weighted=r.centroid_weighted[0])
    return dict(both, area=r.area, eccentricity=r.eccentricity, perimeter=r.perimeter_crofton, solidity=r.solidity,
        orientation=(np.degrees(r.orientation) + 90) % 180)
rows = [row(r) for r in regionprops(np.reshape(labels, shape), np.reshape(values, shape))]
print(json.dumps({name: [float(r[name]) for r in rows] for name in rows[0]}))`;

describeWithPython('measure.regions beside scikit-image', ['skimage'], (python) => {
  it.each([[{ y: 40, x: 50 }], [{ z: 5, y: 20, x: 24 }]])('agrees on ragged objects in pieces, in %j', async (box) => {
    const ragged = noise(2400, 5);
    const cells = tabulate(box, ({ z, y, x }) => 1 + Math.floor((y + x / 3 + z) / 16) * 5 + Math.floor(x / 13));
    const labels = cells.map((label, i) => (ragged[i] < (label % 2 ? 0.9 : 0.3) ? label : 0));
    const values = noise(labels.length, 6, 0, 4000).map(Math.round);
    const wanted = python(REGIONPROPS, JSON.stringify([Object.values(box), labels, values])) as Record<
      string,
      number[]
    >;
    const table = await measure({
      labels: image(box, 'uint8', labels, { rows: 7 }),
      image: image(box, 'uint16', values, { rows: 9 }),
    });
    expect(wanted.label.length).toBeGreaterThan(3);
    expect(Object.keys(wanted).filter((name) => largestError(table[name], wanted[name]) > 1e-6)).toEqual([]);
  });
});
