import { addFields, defineScan } from './analysis.js';
import type { Voxels } from './voxels.js';

/** A channel is present where it is above its threshold. */
export interface Thresholds {
  readonly thresholdA: number;
  readonly thresholdB: number;
}

/** Counts and sums over all voxels, and over those where `a`, `b` or both are present. */
export type Overlap = Readonly<
  Record<`${'n' | 'a' | 'b'}${'' | 'InA' | 'InB' | 'InBoth'}` | 'aa' | 'bb' | 'ab' | 'negatives', number>
>;

function overlapOf({ a, b }: Voxels, { thresholdA, thresholdB }: Thresholds): Overlap {
  // The count and the two sums, for each of: neither present, only `a`, only `b`, both.
  const sums = new Float64Array(12);
  let [aa, bb, ab, negatives] = [0, 0, 0, 0];
  for (let i = 0; i < a.length; i++) {
    const at = 3 * Number(a[i] > thresholdA) + 6 * Number(b[i] > thresholdB);
    sums[at]++;
    sums[at + 1] += a[i];
    sums[at + 2] += b[i];
    aa += a[i] * a[i];
    bb += b[i] * b[i];
    ab += a[i] * b[i];
    if (a[i] < 0 || b[i] < 0) negatives++;
  }
  const sets = ['n', 'a', 'b'].flatMap((name, k) => [
    [name, sums[k] + sums[3 + k] + sums[6 + k] + sums[9 + k]],
    [`${name}InA`, sums[3 + k] + sums[9 + k]],
    [`${name}InB`, sums[6 + k] + sums[9 + k]],
    [`${name}InBoth`, sums[9 + k]],
  ]);
  return { ...Object.fromEntries(sets), aa, bb, ab, negatives } as Overlap;
}

export const scanOverlap = defineScan(import.meta.url, 'scanOverlap', overlapOf, addFields);

export const share = (part: number, whole: number): number => (whole === 0 ? NaN : part / whole);
