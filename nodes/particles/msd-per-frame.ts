import { defineNode } from '../../engine/node/define.js';
import { text } from '../../engine/node/params.js';
import { stacked } from '../../engine/tables/partition.js';
import { quote } from '../../engine/text/suggest.js';
import { ABOUT_POINTS, framesOf, pointsOf, position } from './points.js';
import { particle, squaredMove, squaredUnit, tracksOf } from './tracks.js';

export const msdPerFrame = defineNode({
  type: 'particles.msd-per-frame',
  summary: 'Gives the mean square move from each frame to the next.',
  help: `There is a row for each \`t\` from the first frame to the last but one. \`msd\` is over the \`count\` particles that are in both t
and t + 1, and NaN if there is none. Two rows of a particle in one frame are refused.

${ABOUT_POINTS}`,
  inputs: { table: 'table' },
  outputs: { table: { type: 'table', help: 't, count, msd' } },
  params: { position, particle, frame: text({ default: 't', help: 'The column of whole frame numbers' }) },
  run({ table }, { position, particle, frame }, work) {
    const points = pointsOf(table, position, work);
    const { keys, channels } = tracksOf(points, particle, framesOf(points.table, frame), work);
    const results = channels.map(({ starts, times, places }) => {
      const first = times.reduce((least, time) => Math.min(least, time), Infinity);
      const length = times.reduce((most, time) => Math.max(most, time - first), 0);
      const remedy = `check that column ${quote(frame)} counts frames`;
      work.checkMemory(64 * length * channels.length, `a table of ${length} frames`, remedy);
      const [count, sums] = [new Float64Array(length), new Float64Array(length)];
      for (let track = 0; track + 1 < starts.length; track++) {
        for (let i = starts[track]; i + 1 < starts[track + 1]; i++) {
          if (times[i + 1] !== times[i] + 1) continue;
          count[times[i] - first]++;
          sums[times[i] - first] += squaredMove(places, i, i + 1);
        }
      }
      return { t: count.map((_, k) => first + k), count, msd: sums.map((sum, k) => sum / count[k]) };
    });
    return { table: stacked(keys, results, { t: undefined, count: undefined, msd: squaredUnit(points.unit) }) };
  },
});
