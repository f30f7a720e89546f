import { bytesOf, type DType } from '../data/dtype.js';
import type { Taps } from './convolve.js';

export type Interpolation = 'cubic' | 'linear' | 'nearest';

/** The coefficients of an interpolating cubic B-spline are its samples filtered with √3·POLE^|k|. */
const POLE = Math.sqrt(3) - 2;

/** How far that filter has to reach for the rest of it to vanish in the rounding of a sample type. */
const reachFor = (dtype: DType): number => (bytesOf(dtype) <= 2 ? 11 : dtype === 'float32' ? 15 : 27);

/**
 * The taps that sample a line at i + `offset`. The cubic ones give the interpolating B-spline when the line is
 * mirrored at its ends. As one filter of finite reach, it can be applied to any strip on its own.
 */
export function samplingTaps(offset: number, interpolation: Exclude<Interpolation, 'nearest'>, dtype: DType): Taps {
  const whole = Math.floor(offset);
  const [f, g] = [offset - whole, 1 - (offset - whole)];
  if (f === 0) return { weights: [1], offset: whole };
  if (interpolation === 'linear') return { weights: [g, f], offset: whole };
  const spline = [g ** 3 / 6, 2 / 3 - f ** 2 + f ** 3 / 2, 2 / 3 - g ** 2 + g ** 3 / 2, f ** 3 / 6];
  const reach = reachFor(dtype);
  const weights = Array.from({ length: 2 * reach + 4 }, (_, tap) =>
    spline.reduce((sum, weight, k) => sum + weight * POLE ** Math.abs(tap - reach - k), 0),
  );
  const total = weights.reduce((sum, weight) => sum + weight);
  return { weights: weights.map((weight) => weight / total), offset: whole - 1 - reach };
}
