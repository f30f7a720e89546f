/**
 * The correlation on a fine grid around a shift, as small matrix products with the cross-power spectrum
 * (Guizar-Sicairos, Thurman and Fienup, Opt. Lett. 33, 156). The sum along Y touches every frequency and runs in
 * SIMD; it leaves so little that the sums along Z and X are plain loops in float64.
 *
 * Along an even axis, the highest frequency may be read as −n/2 or +n/2. Summing half a spectrum gives the sum over
 * the whole one, with −n/2 throughout, if both readings are taken and averaged.
 */
import { Block } from '../compute/block.js';
import { bytesOf, type FloatType } from '../data/dtype.js';
import correlation from './correlation.wasm.js';
import { frequencyCount, type PanelSource } from './fft.js';
import type { Extent } from './extent.js';
import { ELEMENT, lanesOf, lineOf, phases, tableFor } from './fft-lines.js';
import fft from './fft.wasm.js';
import vectors from './vectors.wasm.js';

export type Vector = readonly [z: number, y: number, x: number];

/** Along each axis longer than 1, the shifts centre + (j − ⌊points/2⌋)/upsample for j from 0 to points − 1. */
export interface FineGrid {
  readonly centre: Vector;
  readonly points: number;
  readonly upsample: number;
}

const READINGS = [-1, 1];

/** The angle of index k of n at a shift. */
const angleOf = (k: number, n: number, shift: number, reading: number): number =>
  (2 * Math.PI * shift * (2 * k === n ? reading * k : 2 * k < n ? k : k - n)) / n;

function stepsOf(length: number, points: number): number[] {
  return length === 1 ? [0] : Array.from({ length: points }, (_, j) => j - Math.floor(points / 2));
}

/** Sums lines of a panel over ky, for each step along Y. Steps m and −m share their products. */
class SumAlongY implements Disposable {
  readonly #held: Block[];
  readonly #groups: number;
  readonly #pairs: number;
  readonly #sums: Block<FloatType>;
  readonly #line: Block<FloatType>;

  constructor(
    private readonly height: number,
    private readonly dtype: FloatType,
    { centre, points, upsample }: FineGrid,
  ) {
    const pairs = (this.#pairs = Math.floor((height - 1) / 2));
    const groups = (this.#groups = Math.ceil((Math.floor(points / 2) + 1) / 4));
    const weights = (
      name: string,
      count: number,
      weight: (turn: number, m: number) => number,
      first: number,
      step: number,
    ): Block => {
      const entry = (_: unknown, i: number): number => {
        const [m, k] = [4 * Math.floor(i / (4 * count)) + (i % 4), first + step * (Math.floor(i / 4) % count)];
        return weight((2 * Math.PI * k * m) / (height * upsample), m);
      };
      return Block.from(
        dtype,
        tableFor(`${name} ${height} ${groups} ${upsample}`, () =>
          Float64Array.from({ length: 4 * count * groups }, entry),
        ),
      );
    };
    this.#sums = Block.of(dtype, 2 * lanesOf(dtype), 8 * groups);
    this.#line = Block.of(dtype, 2 * lanesOf(dtype), 1);
    this.#held = [
      Block.from(
        dtype,
        phases(height, (k) => (2 * k === height ? 0 : angleOf(k, height, centre[1], 0))),
      ),
      // Each sum is taken as its difference from that of the centre: float32 could not tell neighbours apart otherwise.
      weights('cosines', pairs + 1, (turn, m) => (m === 0 ? 1 : Math.cos(turn) - 1), 0, 1),
      weights('sines', pairs, Math.sin, pairs, -1),
    ];
  }

  /** Takes in the line at this address, spoiling it. */
  take(line: number): void {
    const { height, dtype } = this;
    const [size, pairs, simd] = [bytesOf(dtype), this.#pairs, correlation()];
    const [ramp, cosines, sines] = this.#held;
    fft().turn(size, line, ramp.address, height);
    simd.fold(size, line, height);
    for (let group = 0; group < this.#groups; group++) {
      simd.project(size, this.#sums.at(4 * group), line, cosines.at(0, 4 * (pairs + 1) * group), pairs + 1);
      simd.project(
        size,
        this.#sums.at(4 * (this.#groups + group)),
        line + (height - pairs) * ELEMENT,
        sines.at(0, 4 * pairs * group),
        pairs,
      );
    }
    if (height % 2 === 0) fft().collect(this.#line.address, line + (height / 2) * ELEMENT, ELEMENT, 1, 0);
    else this.#line.data.fill(0);
  }

  /** The real (`part` 0) or imaginary (1) part of a lane's sum at a step, without the highest frequency. */
  sum(step: number, lane: number, part: number): number {
    const { data, width } = this.#sums;
    const m = Math.abs(step);
    const [same, other] = [(part * width) / 2 + lane, ((1 - part) * width) / 2 + lane];
    if (m === 0) return data[same];
    return (
      data[same] +
      data[m * width + same] +
      Math.sign(step) * (2 * part - 1) * data[(4 * this.#groups + m) * width + other]
    );
  }

  /** The same of the highest frequency, which an odd axis lacks. */
  highest(lane: number, part: number): number {
    return this.#line.data[(part * this.#line.width) / 2 + lane];
  }

  [Symbol.dispose](): void {
    for (const block of [...this.#held, this.#sums, this.#line]) block.release();
  }
}

/** Adds what one kx and one kz give to each shift along Z and Y. `table` has a row for each of those shifts. */
function accumulate(
  table: Block<'float64'>,
  column: number,
  ofY: SumAlongY,
  lane: number,
  steps: number[],
  highest: Float64Array,
  alongZ: Float64Array,
): void {
  const { data, width } = table;
  const [highRe, highIm] = [ofY.highest(lane, 0), ofY.highest(lane, 1)];
  for (let j = 0; j < steps.length; j++) {
    const re = ofY.sum(steps[j], lane, 0) + highRe * highest[2 * j] - highIm * highest[2 * j + 1];
    const im = ofY.sum(steps[j], lane, 1) + highRe * highest[2 * j + 1] + highIm * highest[2 * j];
    for (let i = 0, at = j * width + 2 * column; i < alongZ.length; i += 2, at += steps.length * width) {
      data[at] += re * alongZ[i] - im * alongZ[i + 1];
      data[at + 1] += re * alongZ[i + 1] + im * alongZ[i];
    }
  }
}

/** The first highest value of Re Σ Q[k]·exp(2πi k·s/n) on a grid of shifts s. `source` gives the panels of Q. */
export function peakOnGrid(
  extent: Extent,
  dtype: FloatType,
  source: PanelSource,
  grid: FineGrid,
): { shift: Vector; value: number } {
  const { depth, height, width } = extent;
  const steps = [depth, height, width].map((length) => stepsOf(length, grid.points));
  const [zs, ys, xs] = steps.map((along, axis) =>
    along.map((step) => (grid.centre[axis] * grid.upsample + step) / grid.upsample),
  );
  const [frequencies, lanes] = [frequencyCount(extent), lanesOf(dtype)];
  // The highest kx of an even width has a column for each reading.
  const columnOf = (kx: number, reading: number): number => (2 * kx === width && reading > 0 ? frequencies : kx);
  using table = Block.zeros('float64', 2 * (frequencies + 1), zs.length * ys.length);
  using panel = lineOf(depth * height);
  using ofY = new SumAlongY(height, dtype, grid);
  const highest = READINGS.map((reading) => phases(ys.length, (j) => reading * Math.PI * ys[j]));
  const alongZ = READINGS.map((reading) =>
    Array.from({ length: depth }, (_, kz) => phases(zs.length, (j) => angleOf(kz, depth, zs[j], reading))),
  );
  for (let first = 0; first < frequencies; first += lanes) {
    source(first / lanes, panel.address);
    for (let kz = 0; kz < depth; kz++) {
      ofY.take(panel.address + kz * height * ELEMENT);
      for (let kx = first; kx < Math.min(first + lanes, frequencies); kx++) {
        for (let r = 0; r < 2; r++)
          accumulate(table, columnOf(kx, READINGS[r]), ofY, kx - first, steps[1], highest[r], alongZ[r][kz]);
      }
    }
  }

  using alongX = Block.of('float64', table.width, xs.length);
  xs.forEach((shift, j) => {
    for (let column = 0; column <= frequencies; column++) {
      const kx = Math.min(column, frequencies - 1);
      // Every other kx stands for its conjugate too, which makes up for the halving of the average.
      const weight = kx === 0 || 2 * kx === width ? 0.5 : 1;
      const angle = angleOf(kx, width, shift, column === frequencies ? 1 : -1);
      alongX.data[j * table.width + 2 * column] = weight * Math.cos(angle);
      alongX.data[j * table.width + 2 * column + 1] = -weight * Math.sin(angle);
    }
  });
  let best = { shift: grid.centre, value: -Infinity };
  for (let row = 0; row < table.height; row++) {
    for (let j = 0; j < xs.length; j++) {
      const value = vectors().dot(table.at(row), alongX.at(j), table.width);
      if (value > best.value) best = { shift: [zs[Math.floor(row / ys.length)], ys[row % ys.length], xs[j]], value };
    }
  }
  return best;
}
