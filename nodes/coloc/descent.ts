/*
 * Pearson's r below each of a falling series of threshold pairs, from one scan. A voxel leaves the low set at one
 * step, so its sums are binned by that step, and the low set of a step is the bins after it.
 */
import { defineScan, type Scanner } from './analysis.js';
import type { Covariance } from './covariance.js';
import type { Voxels } from './voxels.js';

/** A bin holds n, Σa, Σb, Σa², Σb², Σab; then the greatest a, −a, b and −b, since sums cannot tell a constant. */
const SUMS = 6;
const FIELDS = 10;

interface Steps {
  /** Neither ever rises. */
  readonly levelsA: Float64Array;
  readonly levelsB: Float64Array;
  /** Subtracted before summing. The minima keep whole numbers exact, and lie near the low voxels. */
  readonly originA: number;
  readonly originB: number;
}

/** The first step whose level is below the value, or their number. The search widens from a guess, mostly right. */
function stepBelow(levels: Float64Array, value: number, scale: number): number {
  const count = levels.length;
  let high = Math.min(Math.max((levels[0] - value) * scale + 1, 0), count) | 0;
  let low = high - 1;
  for (let reach = 1; high < count && levels[high] >= value; reach *= 2) {
    low = high;
    high = Math.min(high + reach, count);
  }
  for (let reach = 1; low >= 0 && levels[low] < value; reach *= 2) {
    high = low;
    low = Math.max(low - reach, -1);
  }
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (levels[middle] < value) high = middle;
    else low = middle;
  }
  return high;
}

function emptyBins(count: number): Float64Array {
  const bins = new Float64Array(count * FIELDS);
  for (let at = 0; at < bins.length; at += FIELDS) for (let k = SUMS; k < FIELDS; k++) bins[at + k] = -Infinity;
  return bins;
}

function binBySteps({ a, b }: Voxels, { levelsA, levelsB, originA, originB }: Steps): Float64Array {
  const last = levelsA.length - 1;
  const bins = emptyBins(last + 2);
  const [scaleA, scaleB] = [levelsA, levelsB].map((levels) =>
    levels[0] > levels[last] ? last / (levels[0] - levels[last]) : 0,
  );
  for (let i = 0; i < a.length; i++) {
    const at = FIELDS * Math.max(stepBelow(levelsA, a[i], scaleA), stepBelow(levelsB, b[i], scaleB));
    const u = a[i] - originA;
    const v = b[i] - originB;
    bins[at]++;
    bins[at + 1] += u;
    bins[at + 2] += v;
    bins[at + 3] += u * u;
    bins[at + 4] += v * v;
    bins[at + 5] += u * v;
    if (u > bins[at + 6]) bins[at + 6] = u;
    if (-u > bins[at + 7]) bins[at + 7] = -u;
    if (v > bins[at + 8]) bins[at + 8] = v;
    if (-v > bins[at + 9]) bins[at + 9] = -v;
  }
  return bins;
}

function addBin(to: Float64Array, at: number, from: Float64Array, start: number): void {
  for (let k = 0; k < SUMS; k++) to[at + k] += from[start + k];
  for (let k = SUMS; k < FIELDS; k++) to[at + k] = Math.max(to[at + k], from[start + k]);
}

const scanSteps = defineScan(import.meta.url, 'scanSteps', binBySteps, (earlier, later) => {
  for (let at = 0; at < earlier.length; at += FIELDS) if (later[at] > 0) addBin(earlier, at, later, at);
  return earlier;
});

function correlationOfBin(bin: Float64Array): number {
  if (!(bin[6] > -bin[7] && bin[8] > -bin[9])) return NaN;
  const n = bin[0];
  return (n * bin[5] - bin[1] * bin[2]) / Math.sqrt((n * bin[3] - bin[1] ** 2) * (n * bin[4] - bin[2] ** 2));
}

/** For each step, r over the voxels that are not above both its levels. */
export async function correlationsBelow(
  scan: Scanner,
  { a, b }: Covariance,
  levelsA: Float64Array,
  levelsB: Float64Array,
): Promise<Float64Array> {
  const bins = await scan(scanSteps, { levelsA, levelsB, originA: a.min, originB: b.min });
  const [low, correlations] = [emptyBins(1), new Float64Array(levelsA.length)];
  for (let step = levelsA.length - 1, r = NaN; step >= 0; step--) {
    if (bins[(step + 1) * FIELDS] > 0) {
      addBin(low, 0, bins, (step + 1) * FIELDS);
      r = correlationOfBin(low);
    }
    correlations[step] = r;
  }
  return correlations;
}
