import { describe, expect, it } from '@jest/globals';
import { runNode } from '../../support/graphs.js';
import { image, largestError, tabulate } from '../../support/images.js';
import { noise } from '../../support/seeded.js';
import { describeWithPython } from '../../support/suites.js';

describe('flatfield.estimate', () => {
  it('weakens a slow wave by the stated factor, and drops a fast one', async () => {
    const wave = (cycles, i, length) => Math.cos((2 * Math.PI * cycles * i) / length);
    const input = image(
      { z: 20, y: 15, x: 32 },
      'float64',
      ({ z, y, x }) => (z + 1) * (10 + 4 * wave(2, x, 32) + 3 * wave(5, y, 15)),
      { rows: 4 },
    );
    const { image: gain } = await runNode('flatfield.estimate', { image: input }, { cutoff: 4 });
    expect(
      largestError(
        gain.pixels,
        tabulate({ y: 15, x: 32 }, ({ x }) => (10 + 3 * wave(2, x, 32)) / 13),
      ),
    ).toBeLessThan(1e-12);
  });

  it('warns when the estimate is a lone cell and not the illumination', async () => {
    const warnings = [];
    const cell = image({ y: 32, x: 32 }, 'uint16', ({ y, x }) => (Math.hypot(y - 16, x - 16) < 6 ? 2000 : 100));
    await runNode('flatfield.estimate', { image: cell }, {}, { onWarning: (line) => warnings.push(line) });
    expect(warnings).toEqual([expect.stringMatching(/probably shows the specimen/)]);
  });

  it('refuses an image with no light', async () => {
    const dark = image({ y: 4, x: 4 }, 'uint8', () => 9);
    await expect(runNode('flatfield.estimate', { image: dark, dark })).rejects.toThrow(/positive/);
  });
});

describeWithPython('flatfield.estimate', ['numpy'], (python) => {
  it.each([
    ['periodic', 3.5],
    ['reflect', 3.5],
    ['periodic', 99],
    ['reflect', 99],
  ])('equals the filter by FFT, for %s edges and cutoff %d', async (edges, cutoff) => {
    const values = noise(2 * 12 * 9).map((value, i) => (i % 17 === 0 ? NaN : value));
    const expected = python(
      `import json, sys, numpy as np
v, edges, cutoff = np.array(json.loads(sys.argv[1]), float).reshape(2, 12, 9), sys.argv[2], float(sys.argv[3])
v = np.where(np.isnan(v), np.nanmean(v, (1, 2), keepdims=True), v)
if edges == "reflect": v = np.pad(v, ((0, 0), (0, 12), (0, 9)), "symmetric")
k = np.fft.fftfreq(v.shape[1], 1 / 12)[:, None] ** 2 + np.fft.fftfreq(v.shape[2], 1 / 9) ** 2
g = np.fft.ifft2(np.fft.fft2(v) * np.maximum(0, 1 - k / cutoff**2)).real[:, :12, :9]
print((g / g.max()).ravel().tolist())`,
      JSON.stringify(values),
      edges,
      `${cutoff}`,
    );
    const input = image({ z: 2, y: 12, x: 9 }, 'float64', values, { rows: 5 });
    expect(
      largestError(
        (await runNode('flatfield.estimate', { image: input }, { edges, cutoff, average: false })).image.pixels,
        expected,
      ),
    ).toBeLessThan(1e-12);
  });
});

describe('flatfield.apply', () => {
  const line = (values, dtype = 'uint16') => image({ x: values.length }, dtype, values);

  it('gives NaN where the gain is not a positive finite number', async () => {
    const inputs = { image: line([8, 8, 8, 8, 8]), flat: line([0.5, 0, -1, Infinity, NaN], 'float32') };
    expect((await runNode('flatfield.apply', inputs, { dtype: 'float32' })).image.pixels).toEqual([
      16,
      NaN,
      NaN,
      NaN,
      NaN,
    ]);
  });

  it('takes a raw flat, less its own dark frame', async () => {
    const inputs = { image: line([60, 160, 5]), dark: line([10]), flat: line([101, 301, 201]), flatDark: line([1]) };
    expect((await runNode('flatfield.apply', inputs, { normalise: 'mean' })).image.pixels).toEqual([100, 100, 0]);
  });

  it('names the input whose size does not fit', async () => {
    await expect(runNode('flatfield.apply', { image: line([1]), flat: line([1, 1]) })).rejects.toThrow(
      /the shape of flat/,
    );
  });
});
