import type { Block } from '../../compute/block.js';
import type { Work } from '../../compute/work.js';
import type { DType } from '../../data/dtype.js';

/** A part of an array: along each axis, `counts` samples from `starts`. */
export interface Box {
  readonly starts: readonly number[];
  readonly counts: readonly number[];
}

/** Samples along 1 to 5 axes that have no names yet, slowest first. */
export interface StoredArray {
  readonly lengths: readonly number[];
  readonly dtype: DType;
  /** The lengths of the pieces that are decoded whole. Without them, a read costs no more than a copy. */
  readonly chunks?: readonly number[];
  /** Fortran order: to users, the axes run the other way round. */
  readonly isReversed?: boolean;
  /** Set if the file ends early: how many samples are there, and words for that which say "truncated". */
  readonly cut?: { readonly samples: number; readonly cause: string };
  /** The box's samples in C order, as a block of any width and height, for the caller to release. */
  read(box: Box, work: Work): Promise<Block>;
}

export const productOf = (lengths: readonly number[]): number => lengths.reduce((all, length) => all * length, 1);

/** How many samples apart the neighbours along each axis are, in C order. */
export const stridesOf = (lengths: readonly number[]): number[] =>
  lengths.map((_, axis) => productOf(lengths.slice(axis + 1)));

/** The unbroken runs that a box is made of, in order: where each starts in the array. All have one `length`. */
export function runsOf(lengths: readonly number[], { starts, counts }: Box): { firsts: number[]; length: number } {
  const strides = stridesOf(lengths);
  const partial = Math.max(
    0,
    counts.findLastIndex((count, axis) => count < lengths[axis]),
  );
  let firsts = [starts.reduce((index, start, axis) => index + start * strides[axis], 0)];
  for (let axis = 0; axis < partial; axis++) {
    if (counts[axis] === 1) continue;
    firsts = firsts.flatMap((first) => Array.from({ length: counts[axis] }, (_, step) => first + step * strides[axis]));
  }
  return { firsts, length: productOf(counts.slice(partial)) };
}
