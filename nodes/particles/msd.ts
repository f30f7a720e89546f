import { indices, mapAtOnce } from '../../engine/compute/concurrency.js';
import { columnOf, numbersOf } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { plotFigure } from '../../engine/figure/plot.js';
import { Random } from '../../engine/math/random.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, integer, list, number, text } from '../../engine/node/params.js';
import { stacked } from '../../engine/tables/partition.js';
import { quote } from '../../engine/text/suggest.js';
import { ABOUT_CALIBRATION, CALIBRATING, frameClock, inMicrometres } from './calibration.js';
import { meanSquares } from './lags.js';
import { ABOUT_POINTS, pointsOf, position } from './points.js';
import { particle, squaredUnit, tracksOf } from './tracks.js';

const USUAL_BINS = 20;

function chosen(tracks: Int32Array[], most: number | undefined, random?: Random): Int32Array[] {
  if (most === undefined || tracks.length <= most) return tracks;
  const ranks = tracks.map((rows) => random?.uniform() ?? -rows.length);
  const order = indices(tracks.length).sort((a, b) => ranks[a] - ranks[b] || a - b);
  return order.slice(0, most).map((track) => tracks[track]);
}

export const msd = defineNode({
  type: 'particles.msd',
  summary: 'Gives the mean square displacement of tracks against the time lag.',
  help: `Each track is sorted by time; two rows at one time are refused. Its rows i and i + k form a pair of step k, with a lag (the
time between them, so a gap shifts nothing) and a squared distance. \`count\` is the number of pairs in a bin, \`msd\` their mean squared
distance and \`lag\` their mean lag; those two are NaN for an empty bin. A bin holds its start, and the last its end too. Without \`bins\` and
\`binEdges\`, each lag that occurs gets a row if all times are whole numbers; otherwise there are ${USUAL_BINS} bins. No pairs give no rows.
The work grows with the square of a track's length, unless \`maxStep\` or \`maxLag\` is set.

${ABOUT_POINTS} ${ABOUT_CALIBRATION}`,
  inputs: { table: 'table', image: CALIBRATING },
  outputs: {
    table: { type: 'table', help: 'lag, lag_start, lag_end, count, msd' },
    figure: { type: 'figure', help: 'On logarithmic axes' },
  },
  params: {
    position,
    particle,
    time: text({ default: 't', help: 'The column of frames or times' }),
    timeStep: number({
      default: 1,
      exclusiveMinimum: 0,
      help: 'Multiplies every lag, to turn frames into seconds. The limits and bins apply after it',
    }),
    minStep: integer({ default: 1, minimum: 1, help: 'The lowest k' }),
    maxStep: integer({ minimum: 1, help: 'The highest k; by default there is no limit' }),
    overlap: boolean({ default: true, help: 'Without it, only the pairs (0, k), (k, 2k), … count for step k' }),
    minLag: number({ help: 'Pairs with a shorter lag are dropped' }),
    maxLag: number({ help: 'Pairs with a longer lag are dropped' }),
    bins: integer({
      minimum: 1,
      maximum: 1e6,
      help: 'Equal bins from minLag to maxLag, by default the lowest and highest lag; ∓ 0.5 if those are equal',
    }),
    binEdges: list('number', { minItems: 2, help: 'A rising list, which overrules bins' }),
    maxParticles: integer({ minimum: 1, help: 'Uses only so many tracks of a channel; by default all' }),
    pick: choice(['longest', 'random'], {
      default: 'longest',
      help: 'Which those are. longest has most rows, and the lower id on a tie',
    }),
    seed: integer({ default: 0, help: 'The same seed gives the same random choice' }),
  },
  check({ minStep, maxStep = Infinity, minLag = -Infinity, maxLag = Infinity, binEdges }) {
    if (minStep > maxStep) throw new ScopeflowError(`minStep (${minStep}) is above maxStep (${maxStep}); swap them`);
    if (minLag > maxLag) throw new ScopeflowError(`minLag (${minLag}) is above maxLag (${maxLag}); swap them`);
    if (binEdges?.some((edge, k) => k > 0 && edge <= binEdges[k - 1]))
      throw new ScopeflowError('binEdges must rise; sort them, and give each once');
  },
  async run(inputs, { position, particle, time, timeStep, binEdges, maxParticles, pick, seed, ...limits }, work) {
    const image = inputs.image?.description;
    const points = inMicrometres(pointsOf(inputs.table, position, work), image, work);
    const [given, { unit }] = [numbersOf(points.table, time), columnOf(points.table, time)];
    if (!given.every(Number.isFinite))
      throw new ScopeflowError(`column ${quote(time)} lacks a time in some rows; leave those out with table.filter`);
    const isWhole = given.every(Number.isInteger);
    const clock =
      time === 't' && isWhole && !unit
        ? frameClock(given, timeStep, image, work)
        : { times: given, step: timeStep, unit: timeStep === 1 ? unit : undefined };
    const { keys, channels } = tracksOf(points, particle, clock.times, work, (tracks) =>
      chosen(tracks, maxParticles, pick === 'random' ? new Random(seed) : undefined),
    );
    const bins = binEdges ?? limits.bins ?? (isWhole ? undefined : USUAL_BINS);
    const curves = await mapAtOnce(channels, work, (tracks) =>
      work.compute(meanSquares, { ...limits, tracks, bins, timeStep: clock.step }),
    );
    const table = stacked(keys, curves, {
      lag: clock.unit,
      lag_start: clock.unit,
      lag_end: clock.unit,
      count: undefined,
      msd: squaredUnit(points.unit),
    });
    const colour = channels.length > 1 ? 'c' : undefined;
    return {
      table,
      figure: () => plotFigure(table, { kind: 'scatter', x: 'lag', y: ['msd'], colour, logX: true, logY: true }),
    };
  },
});
