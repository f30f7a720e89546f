import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Block } from '../../../engine/compute/block.js';
import { conversion } from '../../../engine/expression/rows.js';
import { forwardFft, frequencyAt, inverseFft, newSpectrum } from '../../../engine/math/fft.js';
import { largestError } from '../../support/images.js';
import { noise } from '../../support/seeded.js';

function directSum(values, { depth, height, width }, kz, ky, kx) {
  let [re, im] = [0, 0];
  values.forEach((value, i) => {
    const turns =
      (kx * (i % width)) / width +
      (ky * (Math.floor(i / width) % height)) / height +
      (kz * Math.floor(i / width / height)) / depth;
    re += value * Math.cos(2 * Math.PI * turns);
    im -= value * Math.sin(2 * Math.PI * turns);
  });
  return [re, im];
}

function check(extent, dtype) {
  const { depth, height, width } = extent;
  const values = noise(depth * height * width, width, -1, 1);
  const tolerance = dtype === 'float32' ? 3e-6 : 1e-11;
  using source = Block.from('float64', values, width);
  using load = conversion('float64', dtype);
  using spectrum = newSpectrum(extent, dtype);
  spectrum.data.fill(NaN);
  forwardFft(extent, spectrum, (row, address) => load(address, width, source.at(row)));
  for (const share of [0, 0.3, 0.5, 0.77, 0.999]) {
    const [kz, ky, kx] = [depth, height, Math.floor(width / 2) + 1].map((count) => Math.floor(share * count));
    const error = largestError(frequencyAt(spectrum, kz * height + ky, kx), directSum(values, extent, kz, ky, kx));
    expect(error).toBeLessThan(tolerance * Math.sqrt(values.length));
  }
  const back = [];
  inverseFft(extent, spectrum, (_, batch, i) =>
    back.push(...batch.data.subarray(i * batch.width, i * batch.width + width)),
  );
  expect(
    largestError(
      back.map((value) => value / values.length),
      values,
    ),
  ).toBeLessThan(tolerance);
}

describe.each(['float32', 'float64'])('the %s FFT', (dtype) => {
  it.each([1, 2, 3, 64, 97, 101, 199, 202, 360, 1024, 1031])(
    'equals the direct sum and inverts, for length %i on either axis',
    (length) => {
      check({ depth: 1, height: 3, width: length }, dtype);
      check({ depth: 1, height: length, width: 6 }, dtype);
    },
  );

  it('does so for volumes of any size', () => {
    const length = (max) => fc.integer({ min: 1, max });
    fc.assert(
      fc.property(fc.record({ depth: length(7), height: length(24), width: length(40) }), (extent) =>
        check(extent, dtype),
      ),
    );
  });
});
