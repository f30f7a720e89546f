import { toSample } from '../data/dtype.js';
import { bounded } from './arithmetic.js';
import { PREVIOUS, type Shader } from './device.js';
import type { BlurOffer, RowsOffer } from './offer.js';
import { loaded, partOfSpan, placesOf, stored, type Task } from './task.js';

const FILTER_PARAMS = { samples: 'Input', places: 'Array', weights: 'Array', taps: 'Integer' } as const;

const blurAlong = (sample: string): Shader => ({
  params: FILTER_PARAMS,
  body: `let sum = 0;
    for (let k = 0; k < taps; k++) sum = weigh(sum, weights[k], ${sample});
    return sum;`,
});

const ALONG = {
  z: blurAlong('samples[places[k]][this.thread.y][this.thread.x]'),
  y: blurAlong('samples[places[this.thread.y + k]][this.thread.x]'),
  x: blurAlong('samples[this.thread.y][places[this.thread.x + k]]'),
};

/** One pass for each axis, in the CPU's order. */
export function blurTask({ inputs, z, y, x }: BlurOffer): Task {
  const taps = (weights: readonly number[]): [Float32Array, number] => [Float32Array.from(weights), weights.length];
  return {
    sources: inputs,
    areaFor(tile) {
      const [down, across] = [partOfSpan(y, tile.y, tile.height), partOfSpan(x, tile.x, tile.width)];
      return { y: down.start - y.start, height: down.size, x: across.start - x.start, width: across.size };
    },
    passesFor({ height, width, ...tile }, planes) {
      const [down, across] = [partOfSpan(y, tile.y, height), partOfSpan(x, tile.x, width)];
      const isDeep = z.weights.length > 1;
      const blend = [planes, Float32Array.from(z.planes), ...taps(z.weights)];
      const flat = isDeep ? PREVIOUS : planes;
      return [
        ...(isDeep ? [{ shader: ALONG.z, width: across.size, height: down.size, args: blend }] : []),
        { shader: ALONG.x, width, height: down.size, args: [flat, placesOf(across), ...taps(x.weights)] },
        { shader: ALONG.y, width, height, args: [PREVIOUS, placesOf(down), ...taps(y.weights)] },
      ];
    },
  };
}

/** The weights may be of any sign, so the sum keeps a bound. A place of −1 is a zero beyond the row's end. */
export function rowsTask({ inputs: [source], output, x, beyond }: RowsOffer): Task {
  const body = `let sum = pair(0, 0);
    for (let k = 0; k < taps; k++) {
      const place = places[this.thread.x + k];
      let value = pair(0, 0);
      if (place >= 0) value = ${loaded('samples[this.thread.y][place]', source.dtype)};
      sum = add(sum, multiply(pair(weights[2 * k], weights[2 * k + 1]), value));
    }
    return result(${stored('sum', output.dtype)});`;
  const weights = Float32Array.from(x.weights.flatMap(bounded));
  const placesFor = (from: number, count: number): Float32Array => {
    const span = partOfSpan(x, from, count);
    const isBeyond = (i: number): boolean => span.first + i < 0 || span.first + i >= x.length;
    return placesOf(span).map((place, i) => (beyond === 'zero' && isBeyond(i) ? -1 : place));
  };
  const places = placesFor(0, x.count);
  return {
    sources: [source],
    areaFor(tile) {
      const { start, size } = partOfSpan(x, tile.x, tile.width);
      return { ...tile, x: start - x.start, width: size };
    },
    passesFor: ({ height, width, ...tile }, planes) => [
      {
        shader: { params: FILTER_PARAMS, body },
        width,
        height,
        args: [planes, placesFor(tile.x, width), weights, x.weights.length],
      },
    ],
    mend(row, first, count) {
      const valueAt = (place: number): number => (place < 0 ? 0 : source.data[row * source.width + place]);
      for (let i = first; i < first + count; i++) {
        const sum = x.weights.reduce((total, weight, tap) => total + weight * valueAt(places[i + tap]), 0);
        output.data[row * output.width + i] = toSample(sum, output.dtype);
      }
    },
  };
}
