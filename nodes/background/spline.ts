import { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { rowLoop } from '../../engine/expression/rows.js';
import { foldIndex } from '../../engine/math/convolve.js';

/** Solves (c[i − 1] + 4c[i] + c[i + 1])/6 = values[i] in place, with c reflected at its ends. */
function solveLine(values: Float64Array, start: number, step: number, count: number): void {
  const pivots = new Float64Array(count);
  for (let i = 0, at = start; i < count; i++, at += step) {
    pivots[i] = 4 + Number(i === 0) + Number(i === count - 1) - (i > 0 ? 1 / pivots[i - 1] : 0);
    values[at] = 6 * values[at] - (i > 0 ? values[at - step] / pivots[i - 1] : 0);
  }
  for (let i = count - 1, at = start + i * step; i >= 0; i--, at -= step)
    values[at] = (values[at] - (i < count - 1 ? values[at + step] : 0)) / pivots[i];
}

/** Turns a mesh into the coefficients of the cubic B-spline through it. */
export function fitSpline({ data, width, height }: Block<'float64'>): void {
  for (let y = 0; y < height; y++) solveLine(data, y * width, 1, width);
  for (let x = 0; x < width; x++) solveLine(data, x, width, height);
}

/** The first of the four coefficients that a pixel reads, and their weights. */
function tapsAt(pixel: number, box: number): { first: number; weights: number[] } {
  const place = (pixel + 0.5) / box - 0.5;
  const u = place - Math.floor(place);
  const far = (v: number): number => (v * v * v) / 6;
  const near = (v: number): number => 2 / 3 - (v * v * (2 - v)) / 2;
  return { first: Math.floor(place) - 1, weights: [far(1 - u), near(u), near(1 - u), far(u)] };
}

interface Drawing {
  readonly output: Block;
  readonly spline: Block<'float64'>;
  readonly limits: Block<'float64'>;
  /** The pixels from one coefficient to the next. */
  readonly box: { y: number; x: number };
  readonly top: number;
  readonly left: number;
}

export const drawSpline = defineKernel(
  import.meta.url,
  'drawSpline',
  ({ output, spline, limits, box, top, left }: Drawing) => {
    const { width } = output;
    const [columns, shares] = [new Int32Array(4 * width), new Float64Array(4 * width)];
    for (let x = 0; x < width; x++) {
      const { first, weights } = tapsAt(left + x, box.x);
      shares.set(weights, 4 * x);
      for (let k = 0; k < 4; k++) columns[4 * x + k] = foldIndex(first + k, spline.width, 'reflect');
    }
    // The four rows of coefficients in use, each drawn along X once.
    using rows = Block.of('float64', width, 4);
    const held = [-1, -1, -1, -1];
    const rowAt = (index: number): number => {
      const [slot, row] = [index & 3, foldIndex(index, spline.height, 'reflect')];
      if (held[slot] !== row) {
        for (let x = 0; x < width; x++) {
          let sum = 0;
          for (let k = 4 * x; k < 4 * x + 4; k++) sum += shares[k] * spline.data[row * spline.width + columns[k]];
          rows.data[slot * width + x] = sum;
        }
      }
      held[slot] = row;
      return rows.at(slot);
    };
    using blend = rowLoop(
      'clamp(a * p + b * q + c * r + d * s, low, high)',
      { a: 'float64', b: 'float64', c: 'float64', d: 'float64' },
      output.dtype,
      ['p', 'q', 'r', 's', 'low', 'high'],
    );
    for (let y = 0; y < output.height; y++) {
      const { first, weights } = tapsAt(top + y, box.y);
      blend(output.at(y), width, ...weights.map((_, k) => rowAt(first + k)), ...weights, ...limits.data);
    }
  },
);
