import type { Samples } from '../../engine/data/dtype.js';
import { between, percentileInPlace, percentileRanks, selectRank } from '../../engine/math/order-statistics.js';
import { END, ROW, RUN, type Runs, START } from '../../engine/math/runs.js';

export interface Intensity {
  readonly mean: number;
  readonly std: number;
  readonly min: number;
  readonly max: number;
  readonly median: number;
  readonly sum: number;
  readonly z_weighted: number;
  readonly y_weighted: number;
  readonly x_weighted: number;
}

const BINS = 256;

/** Measures the samples under each object. */
export class Photometer {
  /** The present object's samples that are not NaN. */
  #values = new Float64Array(4096);
  readonly #counts = new Uint32Array(BINS + 1);

  /** `offsets` say where each run's samples lie among those that `measure` is given. */
  constructor(
    private readonly runs: Runs,
    private readonly offsets: Float64Array,
    private readonly height: number,
  ) {}

  measure(samples: Samples, own: Uint32Array, size: number): Intensity {
    if (size > this.#values.length) this.#values = new Float64Array(size);
    const values = this.#values;
    const { data } = this.runs;
    let count = 0;
    let min = Infinity;
    let max = -Infinity;
    let sum = 0;
    let sumZ = 0;
    let sumY = 0;
    let sumX = 0;
    for (let i = 0; i < own.length; i++) {
      const at = own[i] * RUN;
      const end = data[at + END];
      let part = 0;
      for (let x = data[at + START], from = this.offsets[own[i]] >>> 0; x < end; x++, from++) {
        const value = samples[from];
        if (value !== value) continue;
        values[count++] = value;
        part += value;
        sumX += value * x;
        if (value < min) min = value;
        if (value > max) max = value;
      }
      sum += part;
      sumZ += part * Math.floor(data[at + ROW] / this.height);
      sumY += part * (data[at + ROW] % this.height);
    }
    const [mean, weight] = [sum / count, sum || NaN];
    return {
      mean,
      std: Math.sqrt(this.#squaredDeviations(count, mean) / count),
      min: count > 0 ? min : NaN,
      max: count > 0 ? max : NaN,
      median: min === max ? min : this.#median(count, min, max),
      sum,
      z_weighted: sumZ / weight,
      y_weighted: sumY / weight,
      x_weighted: sumX / weight,
    };
  }

  #squaredDeviations(count: number, mean: number): number {
    const values = this.#values;
    let squares = 0;
    for (let i = 0; i < count; i++) squares += (values[i] - mean) * (values[i] - mean);
    return squares;
  }

  /** Selecting among noise mispredicts every other branch, so a histogram first narrows it to a few values. */
  #median(count: number, min: number, max: number): number {
    const [values, counts] = [this.#values, this.#counts];
    const scale = BINS / (max - min);
    if (count < 32 || !(scale > 0 && scale < Infinity)) return percentileInPlace(values.subarray(0, count), 50);
    counts.fill(0);
    for (let i = 0; i < count; i++) counts[((values[i] - min) * scale) | 0]++;
    const { low, high, share } = percentileRanks(count, 50);
    let first = 0;
    let below = 0;
    while (below + counts[first] <= low) below += counts[first++];
    let last = first;
    for (let seen = below + counts[first]; seen <= high; seen += counts[last]) last++;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      if (((((values[i] - min) * scale) | 0) - first) >>> 0 <= last - first) values[kept++] = values[i];
    }
    const near = values.subarray(0, kept);
    return between(selectRank(near, low - below), selectRank(near, high - below), share);
  }
}
