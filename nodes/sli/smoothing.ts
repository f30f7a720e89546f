import { Block } from '../../engine/compute/block.js';
import { indices } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import { computedType } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import type { Taps } from '../../engine/math/convolve.js';
import vectors from '../../engine/math/vectors.wasm.js';
import type { ParamValues } from '../../engine/node/define.js';
import { integer, number } from '../../engine/node/params.js';
import { mapProfiles, type ProfileArgs } from '../../engine/pixels/map-profiles.js';
import { Chunk } from './chunk.js';
import { stackLike } from './stacks.js';

export const SMOOTHINGS = ['savgol', 'fourier'] as const;

export const smoothing = {
  window: integer({
    default: 45,
    minimum: 1,
    maximum: 9999,
    help: 'savgol: the odd number of samples that each polynomial is fitted to',
  }),
  order: integer({ default: 2, minimum: 0, maximum: 100, help: 'savgol: the degree of the polynomial, below window' }),
  cutoff: number({ default: 0.2, help: 'fourier: the harmonic that is halved, as a share of the highest' }),
  softness: number({
    default: 0.025,
    exclusiveMinimum: 0,
    help: 'fourier: the width of the edge at the cutoff, likewise',
  }),
};

type Smoothing = ParamValues<typeof smoothing>;

export function checkSmoothing(method: string, { window, order }: Smoothing): void {
  if (method !== 'savgol') return;
  if (window % 2 === 0) throw new ScopeflowError(`window must be odd, but is ${window}; try ${window + 1}`);
  if (order >= window) throw new ScopeflowError(`order (${order}) must be below window (${window}); lower it`);
}

/** The fit at the centre is Σ q(0)·q(x) over orthonormal polynomials q, which unlike powers of x are stable. */
function savgolTaps({ window, order }: Smoothing, angles: number): Taps {
  const half = (window - 1) / 2;
  const dot = (a: number[], b: number[]): number => a.reduce((sum, value, i) => sum + value * b[i], 0);
  const basis: number[][] = [];
  for (let degree = 0; degree <= order; degree++) {
    const next = indices(window).map((i) => (degree === 0 ? 1 : (i - half) * basis[degree - 1][i]));
    for (const lower of basis) {
      const share = dot(next, lower);
      for (let i = 0; i < window; i++) next[i] -= share * lower[i];
    }
    const norm = Math.sqrt(dot(next, next));
    basis.push(next.map((value) => value / norm));
  }
  // A window longer than the profile goes round it several times.
  const weights = new Array<number>(Math.min(window, angles)).fill(0);
  for (const q of basis) q.forEach((value, i) => (weights[i % angles] += value * q[half]));
  return { weights, offset: -half };
}

/** The filter's response to one sample. */
function fourierTaps({ cutoff, softness }: Smoothing, angles: number): Taps {
  const highest = Math.floor((angles - 1) / 2);
  const gains = indices(angles).map(
    (k) => 0.5 - 0.5 * Math.tanh((Math.min(k, angles - k) / highest - cutoff) / softness),
  );
  const weightAt = (i: number): number =>
    gains.reduce((sum, gain, k) => sum + gain * Math.cos((2 * Math.PI * ((k * i) % angles)) / angles), 0) / angles;
  return { weights: indices(angles).map((i) => weightAt(Math.min(i, angles - i))), offset: 0 };
}

/** Every sample is the same sum in the same order, so a constant profile stays exactly constant. */
const kernel = defineKernel(import.meta.url, 'sliSmooth', ({ inputs, outputs, weights, offset }: ProfileArgs<Taps>) => {
  const angles = inputs.length;
  using chunk = new Chunk(angles, inputs[0].length);
  const rowAt = (z: number): number => (((z % angles) + angles) % angles) * chunk.stride;
  const rows = chunk.hold(
    Block.from(
      'uint32',
      indices(2 * angles).map((i) => rowAt(i + offset)),
    ),
  );
  const factors = chunk.hold(Block.from('float64', weights));
  const zeros = chunk.hold(Block.zeros('float64', angles));
  const [sums, nanUnlessFinite] = [chunk.rows(), chunk.rows()];
  while (chunk.next()) {
    chunk.load(inputs);
    vectors().weightedSum(8, nanUnlessFinite, chunk.pixels, chunk.samples, rows, zeros, angles);
    for (let z = 0; z < angles; z++) {
      vectors().weightedSum(8, sums, chunk.pixels, chunk.samples, rows + 4 * z, factors, weights.length);
      chunk.store(outputs[0], chunk.evaluate('a + b', sums, sums, nanUnlessFinite), 1, z);
    }
  }
});

export function smoothed(image: Image, method: (typeof SMOOTHINGS)[number], given: Smoothing, work: Work): Image {
  const { shape, dtype } = image.description;
  const taps = (method === 'savgol' ? savgolTaps : fourierTaps)(given, shape.z);
  return mapProfiles(
    { inputs: [image], outputs: [stackLike(image, computedType(dtype))], kernel, params: () => taps },
    work,
  )[0];
}
