import { indices } from '../../engine/compute/concurrency.js';
import type { Figure } from '../../engine/data/figure.js';
import { fitLine, type Line } from '../../engine/math/line-fit.js';
import { defineNode } from '../../engine/node/define.js';
import { integer, number } from '../../engine/node/params.js';
import { stacked } from '../../engine/tables/partition.js';
import { ABOUT_CALIBRATION, CALIBRATING, frameClock, inMicrometres } from './calibration.js';
import { ABOUT_POINTS, framesOf, pointsOf, position } from './points.js';
import { particle, squaredMove, squaredUnit, type Tracks, tracksOf } from './tracks.js';

/** The tracks are dealt into at most this many lots, each of which the jackknife leaves out in turn. */
const LOTS = 100;
const NO_TRACKS: Tracks = { starts: Int32Array.of(0), times: new Float64Array(), places: [] };

/** For each lag from 1, the number of pairs and the sum of their squared distances. */
interface Totals {
  readonly counts: Float64Array;
  readonly sums: Float64Array;
}

/** The totals of each lot, and the number of tracks that have a pair. */
function lotsOf({ starts, times, places }: Tracks, lags: number): { lots: Totals[]; tracks: number } {
  const lots = indices(LOTS).map(() => ({ counts: new Float64Array(lags), sums: new Float64Array(lags) }));
  let tracks = 0;
  for (let track = 0; track + 1 < starts.length; track++) {
    const { counts, sums } = lots[tracks % LOTS];
    let hasPair = false;
    for (let from = starts[track], end = starts[track + 1]; from < end; from++) {
      for (let to = from + 1; to < end && times[to] - times[from] <= lags; to++) {
        counts[times[to] - times[from] - 1]++;
        sums[times[to] - times[from] - 1] += squaredMove(places, from, to);
        hasPair = true;
      }
    }
    if (hasPair) tracks++;
  }
  return { lots: lots.slice(0, tracks), tracks };
}

function fitOf(own: Tracks, lag: Float64Array): { line: Line; error: number; msd: Float64Array; tracks: number } {
  const { lots, tracks } = lotsOf(own, lag.length);
  const meansOf = (some: readonly Totals[]): { counts: Float64Array; msd: Float64Array } => {
    const counts = lag.map((_, k) => some.reduce((total, lot) => total + lot.counts[k], 0));
    return { counts, msd: lag.map((_, k) => some.reduce((total, lot) => total + lot.sums[k], 0) / counts[k]) };
  };
  const lineOf = ({ counts, msd }: ReturnType<typeof meansOf>): Line => fitLine(lag, msd, counts);
  const gradients = lots.map((left) => lineOf(meansOf(lots.filter((lot) => lot !== left))).gradient);
  const mean = gradients.reduce((sum, gradient) => sum + gradient, 0) / lots.length;
  const squares = gradients.reduce((sum, gradient) => sum + (gradient - mean) ** 2, 0);
  const all = meansOf(lots);
  return { line: lineOf(all), error: Math.sqrt((squares * (lots.length - 1)) / lots.length), msd: all.msd, tracks };
}

export const diffusion = defineNode({
  type: 'particles.diffusion',
  summary: 'Estimates the diffusion coefficient from tracks.',
  help: `Fits msd = 2·d·D·lag + \`offset\` to the mean square displacement at lags of 1 to \`lags\` frames of the column \`t\`, each weighted by
its number of pairs; d is the number of \`position\` columns. The offset takes up the error of localisation and the blur of motion,
which would bend a power law. \`diffusion_std\` is the standard error by the jackknife: the tracks are dealt into at most ${LOTS} lots,
and each is left out in turn. It is NaN for one track. With pairs at fewer than two lags, the row has NaN and \`fitted\` 0.
Drift is not taken out.

${ABOUT_POINTS} ${ABOUT_CALIBRATION}`,
  inputs: { table: 'table', image: CALIBRATING },
  outputs: {
    table: {
      type: 'table',
      help: 'A row for each c: diffusion, diffusion_std, unit, offset, dimensions, tracks, fitted',
    },
    diffusion: { type: 'number', help: 'Of the first row' },
    figure: { type: 'figure', help: 'The mean square displacement and the fit' },
  },
  params: {
    position,
    particle,
    timeStep: number({ default: 1, exclusiveMinimum: 0, unit: 's', help: 'The time from frame to frame' }),
    lags: integer({ default: 4, minimum: 2, maximum: 1000, unit: 'frames', help: 'The longest lag to fit' }),
  },
  run(inputs, { position, particle, timeStep, lags }, work) {
    const image = inputs.image?.description;
    const points = inMicrometres(pointsOf(inputs.table, position, work), image, work);
    const clock = frameClock(framesOf(points.table, 't'), timeStep, image, work);
    const found = tracksOf(points, particle, clock.times, work);
    // A table without rows has no channel, but still gets its answer.
    const isEmpty = found.channels.length === 0;
    const keys = isEmpty ? [{ name: 'c', values: Float64Array.of(NaN) }] : found.keys;
    const lag = new Float64Array(lags).map((_, k) => (k + 1) * clock.step);
    const fits = (isEmpty ? [NO_TRACKS] : found.channels).map((tracks) => fitOf(tracks, lag));

    const dimensions = points.axes.length;
    const area = squaredUnit(points.unit);
    const unit = area && `${area}/${clock.unit === 's' ? 's' : 'frame'}`;
    const results = fits.map(({ line, error, tracks }) => ({
      diffusion: [line.gradient / (2 * dimensions)],
      diffusion_std: [error / (2 * dimensions)],
      offset: [line.intercept],
      dimensions: [dimensions],
      tracks: [tracks],
      fitted: [Number(Number.isFinite(line.gradient))],
    }));
    const { columns } = stacked(keys, results, {
      diffusion: unit,
      diffusion_std: unit,
      offset: area,
      dimensions: undefined,
      tracks: undefined,
      fitted: undefined,
    });
    // CSV keeps no units, and this one depends on the file.
    const units = { name: 'unit', values: results.map(() => unit ?? '') };

    const figure = async (): Promise<Figure> => {
      const { fitsFigure, withError } = await import('../../engine/figure/fits.js');
      const lines = fits.map(({ line: { gradient, intercept } }, k) => {
        const { diffusion, diffusion_std: error, fitted } = results[k];
        if (!fitted[0]) return { note: 'Too few moves to fit' };
        return {
          note: `D = ${withError(diffusion[0], error[0])} ${unit ?? ''}`,
          ends: [0, lag[lags - 1]].map((at) => [at, gradient * at + intercept] as const),
        };
      });
      const curves = stacked(
        keys,
        fits.map(({ msd }) => ({ lag, msd })),
        { lag: clock.unit, msd: area },
      );
      return fitsFigure(curves, keys[0], lines, { x: 'lag', y: ['msd'] });
    };
    return {
      table: { columns: columns.toSpliced(keys.length + 2, 0, units) },
      diffusion: results[0].diffusion[0],
      figure,
    };
  },
});
