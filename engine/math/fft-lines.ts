import { Block, holding } from '../compute/block.js';
import { bytesOf, type FloatType } from '../data/dtype.js';
import fft from './fft.wasm.js';

/** An element of a line: a vector of real parts, then one of imaginary parts. Each lane is a line of its own. */
export const ELEMENT = 32;
export const lanesOf = (dtype: FloatType): number => 16 / bytesOf(dtype);

/** A larger prime factor costs more as a stage of its own than the whole line does as a convolution. */
const LARGEST_RADIX = 97;
const MOST_TABLES = 32;

export const lineOf = (elements: number): Block => Block.of('uint8', elements * ELEMENT);

/** exp(i·angle) for each index, as pairs of floats. */
export function phases(count: number, angleOf: (index: number) => number): Float64Array {
  const table = new Float64Array(2 * count);
  for (let index = 0; index < count; index++) {
    const angle = angleOf(index);
    table[2 * index] = Math.cos(angle);
    table[2 * index + 1] = Math.sin(angle);
  }
  return table;
}

const tables = new Map<string, Float64Array>();

/** Keeps a table of sines or indices from one plane to the next. */
export function tableFor(key: string, make: () => Float64Array): Float64Array {
  const table = tables.get(key) ?? make();
  if (tables.size >= MOST_TABLES) tables.clear();
  tables.set(key, table);
  return table;
}

function radicesOf(length: number): number[] {
  const radices: number[] = [];
  for (; length % 4 === 0; length /= 4) radices.push(4);
  for (let factor = 2; length > 1; factor++) for (; length % factor === 0; length /= factor) radices.unshift(factor);
  return radices;
}

/** The discrete Fourier transform of lines of one length. Neither direction is scaled. */
export interface LineTransform extends Disposable {
  /** Elements are `stride` bytes apart. `to` may be `from`. */
  run(to: number, from: number, stride: number, isInverse?: boolean): void;
}

/** Mixed radix, in a line of its own that stays in the first cache. An inverse is a forward with re and im exchanged. */
function byStages(length: number, dtype: FloatType): LineTransform {
  const radices = radicesOf(length);
  // The stages leave frequency k at the index whose digits are those of k reversed.
  const placeOf = (k: number): number => {
    let place = 0;
    for (const radix of radices) [place, k] = [place * radix + (k % radix), Math.floor(k / radix)];
    return place * ELEMENT;
  };
  const held = holding<Block>([
    lineOf(length),
    lineOf(LARGEST_RADIX + 1),
    Block.from(
      dtype,
      tableFor(`roots ${length}`, () => phases(length, (k) => (-2 * Math.PI * k) / length)),
    ),
    Block.from(
      'uint32',
      tableFor(`order ${length}`, () => Float64Array.from({ length }, (_, k) => placeOf(k))),
    ),
  ]);
  const [line, spare, roots, order] = held.map((block) => block.address);
  const simd = fft();
  return {
    run(to, from, stride, isInverse = false) {
      simd.collect(line, from, stride, length, isInverse ? 16 : 0);
      let span = length;
      for (const radix of radices) {
        simd.stage(bytesOf(dtype), line, length, span, radix, roots, spare);
        span /= radix;
      }
      simd.spread(to, stride, line, order, length, isInverse ? 16 : 0);
    },
    [Symbol.dispose]: held[Symbol.dispose],
  };
}

/** The spectrum of the chirp that Bluestein's method convolves with, divided by its length. */
function chirpSpectrum(chirp: Float64Array, padded: number): Float64Array {
  using transform = byStages(padded, 'float64');
  using line = Block.zeros('float64', 4 * padded);
  for (let k = 0; 2 * k < chirp.length; k++) {
    for (const place of [k, (padded - k) % padded])
      [line.data[4 * place], line.data[4 * place + 2]] = [chirp[2 * k], -chirp[2 * k + 1]];
  }
  transform.run(line.address, line.address, ELEMENT);
  return Float64Array.from({ length: 2 * padded }, (_, i) => line.data[2 * i] / padded);
}

/** Bluestein's method: a transform of any length as a convolution of a length that suits the stages. */
function byChirp(length: number, dtype: FloatType): LineTransform {
  const padded = Math.min(...[1, 3, 5].map((odd) => odd * 2 ** Math.ceil(Math.log2((2 * length - 1) / odd))));
  const chirpTable = tableFor(`chirp ${length}`, () =>
    phases(length, (k) => (-Math.PI * ((k * k) % (2 * length))) / length),
  );
  const held = holding<Block>([
    lineOf(padded),
    Block.from(dtype, chirpTable),
    Block.from(
      dtype,
      tableFor(`filter ${length}`, () => chirpSpectrum(chirpTable, padded)),
    ),
    Block.from(
      'uint32',
      Array.from({ length }, (_, k) => k * ELEMENT),
    ),
  ]);
  const [line, chirp, filter, order] = held.map((block) => block.address);
  const [simd, size, inner] = [fft(), bytesOf(dtype), byStages(padded, dtype)];
  return {
    run(to, from, stride, isInverse = false) {
      simd.collect(line, from, stride, length, isInverse ? 16 : 0);
      simd.turn(size, line, chirp, length);
      simd.clear(line + length * ELEMENT, padded - length);
      inner.run(line, line, ELEMENT);
      simd.turn(size, line, filter, padded);
      inner.run(line, line, ELEMENT, true);
      simd.turn(size, line, chirp, length);
      simd.spread(to, stride, line, order, length, isInverse ? 16 : 0);
    },
    [Symbol.dispose]() {
      held[Symbol.dispose]();
      inner[Symbol.dispose]();
    },
  };
}

export function lineTransform(length: number, dtype: FloatType): LineTransform {
  return radicesOf(length).some((radix) => radix > LARGEST_RADIX) ? byChirp(length, dtype) : byStages(length, dtype);
}
