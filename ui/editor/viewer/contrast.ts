import { quantileSorted } from 'd3-array';
import type { Samples } from '../../../engine/data/dtype.js';

export type Limits = readonly [low: number, high: number];

const BINS = 128;
/** How many samples of the tiles on screen the histogram is made from. */
const SAMPLED = 20_000;

/** How the finite values on screen are spread. */
export interface Spread {
  /** The least and the greatest, between which the bins lie. */
  readonly range: Limits;
  readonly counts: readonly number[];
  /** As in figures: the 0.1 and 99.9 percentiles, or the extremes if those are equal. */
  readonly usual: Limits;
}

const extremes = new WeakMap<Samples, Limits>();

function extremesOf(samples: Samples): Limits {
  const known = extremes.get(samples);
  if (known) return known;
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < samples.length; i++) {
    const value = samples[i];
    if (value < low && value > -Infinity) low = value;
    if (value > high && value < Infinity) high = value;
  }
  extremes.set(samples, [low, high]);
  return [low, high];
}

export function spreadOf(tiles: readonly Samples[], isWhole: boolean): Spread {
  const least = Math.min(...tiles.map((tile) => extremesOf(tile)[0]));
  const most = Math.max(...tiles.map((tile) => extremesOf(tile)[1]));
  if (!(least < most)) {
    // A constant is shown as white if it is positive.
    const range: Limits = least === most && least !== 0 ? [Math.min(least, 0), Math.max(most, 0)] : [0, 1];
    return { range, counts: [], usual: range };
  }
  // Odd, so that it does not pick the same columns of every row.
  const stride = Math.floor(tiles.reduce((sum, { length }) => sum + length, 0) / SAMPLED) | 1;
  const picked: number[] = [];
  for (const tile of tiles)
    for (let i = 0; i < tile.length; i += stride) if (Number.isFinite(tile[i])) picked.push(tile[i]);
  const sorted = Float64Array.from(picked).sort();
  const counts = Array<number>(isWhole ? Math.min(BINS, most - least + 1) : BINS).fill(0);
  for (const value of sorted)
    counts[Math.min(Math.floor(((value - least) / (most - least)) * counts.length), counts.length - 1)]++;
  const [low, high] = [0.001, 0.999].map((share) => quantileSorted(sorted as unknown as number[], share) ?? NaN);
  const usual: Limits = isWhole ? [Math.floor(low), Math.ceil(high)] : [low, high];
  return { range: [least, most], counts, usual: low < high ? usual : [least, most] };
}
