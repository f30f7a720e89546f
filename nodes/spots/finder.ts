import type { Work } from '../../engine/compute/work.js';
import { type DType, type FloatType, isFloat } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { type RowFunction, rowLoop } from '../../engine/expression/rows.js';

/** What a spot is measured against. */
export interface Levels {
  readonly background: number;
  /** The response that a peak must exceed. */
  readonly least: number;
}

/** One method of finding spots. */
export interface Finder {
  /** ‖K‖: what its kernel makes of noise of standard deviation 1. */
  readonly norm: number;
  /** What it measures after `z`, `y`, `x`, `peak` and `response`. */
  readonly shapes: readonly string[];
  /** The spots of a single plane or volume, in storage order, as pieces of a list of all their numbers. */
  find(frame: Image, levels: Levels, work: Work): Promise<Float64Array[]>;
}

/** Loads samples less the background; what is not finite becomes 0. */
export const levelling = (dtype: DType, precision: FloatType): RowFunction & Disposable =>
  rowLoop(isFloat(dtype) ? 'a - a == 0 ? a - b : 0' : 'a - b', { a: dtype }, precision, ['b']);
