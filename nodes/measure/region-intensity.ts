import { Block, holding } from '../../engine/compute/block.js';
import { type DType, exactFloat } from '../../engine/data/dtype.js';
import { between, percentileRanks, selectRank } from '../../engine/math/order-statistics.js';
import { packedOffsets, type Runs } from '../../engine/math/runs.js';
import vectors from '../../engine/math/vectors.wasm.js';
import loops from './region-intensity.wasm.js';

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

const TYPES: readonly DType[] = ['uint8', 'uint16', 'float32', 'float64'];

/** A type that can be measured and holds every value of this one. */
export const measurable = (dtype: DType): DType => (TYPES.includes(dtype) ? dtype : exactFloat(dtype));

/** Measures the samples under each object. */
export class Photometer implements Disposable {
  readonly #offsets: Block<'uint32'>;
  /** The present object's runs, and its samples that are not NaN. */
  readonly #own: Block<'uint32'>;
  readonly #values: Block<'float64'>;
  readonly #sums: Block<'float64'>;
  readonly #counts: Block<'uint32'>;

  /** `largest` is the size of the largest object. */
  constructor(
    private readonly runs: Runs,
    private readonly height: number,
    largest: number,
  ) {
    this.#values = Block.of('float64', largest + 4);
    this.#offsets = Block.from('uint32', packedOffsets(runs));
    this.#own = Block.of('uint32', runs.height);
    this.#sums = Block.of('float64', 8);
    this.#counts = Block.of('uint32', 256);
  }

  /** `samples` are those under all the runs, end to end, in a `measurable` type. */
  measure(samples: Block, own: Uint32Array): Intensity {
    const values = this.#values.address;
    const sums = this.#sums;
    this.#own.data.set(own);
    const count = loops().gather(
      TYPES.indexOf(samples.dtype),
      sums.address,
      values,
      samples.address,
      this.runs.address,
      this.#offsets.address,
      this.#own.address,
      own.length,
      this.height,
    );
    const padded = 4 * Math.ceil(count / 4);
    vectors().moments(sums.at(0, 4), values, padded);
    const sum = sums.data[0];
    const min = count > 0 ? sums.data[6] : NaN;
    const max = count > 0 ? sums.data[7] : NaN;
    return {
      mean: sum / count,
      std: Math.sqrt(vectors().squaredDeviations(values, padded, sum / count) / count),
      min,
      max,
      median: min < max ? this.#median(count, min, max) : min,
      sum,
      z_weighted: sums.data[1] / (sum || NaN),
      y_weighted: sums.data[2] / (sum || NaN),
      x_weighted: sums.data[3] / (sum || NaN),
    };
  }

  [Symbol.dispose](): void {
    holding<Block>([this.#offsets, this.#own, this.#values, this.#sums, this.#counts])[Symbol.dispose]();
  }

  /** Selecting among noise mispredicts every other branch, so a histogram first narrows it to a few values. */
  #median(count: number, min: number, max: number): number {
    const { low, high, share } = percentileRanks(count, 50);
    const scale = 255 / (max - min);
    const narrows = scale > 0 && scale < Infinity;
    const kept = narrows
      ? loops().narrow(this.#counts.address, this.#values.address, count, min, scale, low, high)
      : count;
    const below = narrows ? this.#counts.data[0] : 0;
    const near = this.#values.data.subarray(0, kept);
    return between(selectRank(near, low - below), selectRank(near, high - below), share);
  }
}
