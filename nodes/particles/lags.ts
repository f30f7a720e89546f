import { defineKernel } from '../../engine/compute/kernel.js';
import { binFinder, equalEdges } from '../../engine/math/bins.js';
import { squaredMove, type Tracks } from './tracks.js';

/** Three steps of 0.1 are within a limit of 0.3, although their product is not. */
const SLACK = 1e-12;
/** Whole lags below this find their row in an array, and longer ones in a map. */
const SHORT_LAGS = 2 ** 16;

interface Pairing {
  readonly tracks: Tracks;
  readonly timeStep: number;
  readonly minStep: number;
  readonly maxStep?: number;
  readonly overlap: boolean;
  readonly minLag?: number;
  readonly maxLag?: number;
  /** A number of equal bins, or their edges. Without them each lag has its own row. */
  readonly bins?: number | readonly number[];
}

export type Curve = Record<'lag' | 'lag_start' | 'lag_end' | 'count' | 'msd', Float64Array>;

/** Visits the pairs that are within the limits, with the time between them before `timeStep`. */
function forEachPair(pairing: Pairing, visit: (elapsed: number, from: number, to: number) => void): void {
  const { tracks, timeStep, minStep, maxStep = Infinity, overlap, minLag = 0, maxLag = Infinity } = pairing;
  const { starts, times } = tracks;
  const [least, most] = [(minLag / timeStep) * (1 - SLACK), (maxLag / timeStep) * (1 + SLACK)];
  for (let track = 0; track + 1 < starts.length; track++) {
    const first = starts[track];
    const end = starts[track + 1];
    for (let step = minStep, isOver = false; step <= maxStep && first + step < end && !isOver; step++) {
      for (let from = first; from + step < end; from += overlap ? 1 : step) {
        const elapsed = times[from + step] - times[from];
        if (elapsed >= least && elapsed <= most) visit(elapsed, from, from + step);
      }
      // Pairs of a longer step hold one of this step, so none is short enough once none of these is.
      isOver = true;
      for (let from = first; from + step < end && isOver; from++) isOver = times[from + step] - times[from] > most;
    }
  }
}

function byLag(pairing: Pairing): Curve {
  const { places } = pairing.tracks;
  const [counts, sums] = [new Float64Array(SHORT_LAGS), new Float64Array(SHORT_LAGS)];
  const totals = new Map<number, { count: number; sum: number }>();
  forEachPair(pairing, (elapsed, from, to) => {
    const squared = squaredMove(places, from, to);
    if (elapsed < SHORT_LAGS) {
      counts[elapsed]++;
      sums[elapsed] += squared;
      return;
    }
    let total = totals.get(elapsed);
    if (!total) totals.set(elapsed, (total = { count: 0, sum: 0 }));
    total.count++;
    total.sum += squared;
  });
  counts.forEach((count, elapsed) => count > 0 && totals.set(elapsed, { count, sum: sums[elapsed] }));
  const rows = [...totals].sort(([a], [b]) => a - b);
  // Fifteen digits make three steps of 0.1 the 0.3 that a limit downstream is typed as.
  const lag = Float64Array.from(rows, ([elapsed]) => Number((elapsed * pairing.timeStep).toPrecision(15)));
  return {
    lag,
    lag_start: lag,
    lag_end: lag,
    count: Float64Array.from(rows, ([, { count }]) => count),
    msd: Float64Array.from(rows, ([, { count, sum }]) => sum / count),
  };
}

function byBin(pairing: Pairing, bins: number | readonly number[]): Curve {
  const { tracks, timeStep, minLag, maxLag } = pairing;
  let [lowest, highest] = [Infinity, -Infinity];
  forEachPair(pairing, (elapsed) => {
    if (elapsed < lowest) lowest = elapsed;
    if (elapsed > highest) highest = elapsed;
  });
  if (lowest > highest) return byLag(pairing);
  const [low, high] = [minLag ?? lowest * timeStep, maxLag ?? highest * timeStep];
  const spare = high - low > SLACK * high ? 0 : 0.5;
  const edges = typeof bins === 'number' ? equalEdges(low - spare, high + spare, bins) : Float64Array.from(bins);
  const [first, last] = [edges[0], edges[edges.length - 1]];
  const binOf = binFinder(edges);
  const [count, lags, sums] = [0, 1, 2].map(() => new Float64Array(edges.length - 1));
  forEachPair(pairing, (elapsed, from, to) => {
    const lag = elapsed * timeStep;
    const inside = Math.min(Math.max(lag, first), last);
    if (Math.abs(inside - lag) > 2 * SLACK * lag) return;
    const bin = binOf(inside);
    count[bin]++;
    lags[bin] += lag;
    sums[bin] += squaredMove(tracks.places, from, to);
  });
  const mean = (sum: number, bin: number): number => sum / count[bin];
  return { lag: lags.map(mean), lag_start: edges.slice(0, -1), lag_end: edges.slice(1), count, msd: sums.map(mean) };
}

export const meanSquares = defineKernel(
  import.meta.url,
  'meanSquares',
  (pairing: Pairing): Curve => (pairing.bins === undefined ? byLag(pairing) : byBin(pairing, pairing.bins)),
  { slow: true },
);
