import { mapAtOnce } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import { findColumn, rowCount } from '../../engine/data/table.js';
import { defineNode } from '../../engine/node/define.js';
import { integer, number, text } from '../../engine/node/params.js';
import { withColumns, withRows } from '../../engine/tables/edit.js';
import { partitionOf } from '../../engine/tables/partition.js';
import { listOf } from '../../engine/text/suggest.js';
import { linkFrames, MOST_EACH, MOST_LINKS, MOST_TRIES, MOST_TRIES_EACH } from './linking.js';
import { ABOUT_POINTS, chained, framesOf, picked, placesOf, type Points, pointsOf, position, tiled } from './points.js';

function warnOfGaps(frames: Float64Array, memory: number, work: Work): void {
  const gaps: string[] = [];
  let longest = 0;
  for (let k = 1; k < frames.length; k++) {
    const [first, last] = [frames[k - 1] + 1, frames[k] - 1];
    if (last - first < memory) continue;
    gaps.push(first === last ? `${first}` : `${first} to ${last}`);
    longest = Math.max(longest, last - first + 1);
  }
  if (gaps.length > 0)
    work.warn(
      `there is no detection in frame ${listOf(gaps)}, so every track ends there; a memory of ${longest} bridges that`,
    );
}

/** Many links just short of the range mean that longer moves were lost, which lowers a diffusion coefficient. */
function warnOfLongLinks({ axes }: Points, previous: Int32Array, searchRange: number, work: Work): void {
  let [links, long] = [0, 0];
  for (let row = 0; row < previous.length; row++) {
    if (previous[row] < 0) continue;
    let squared = 0;
    for (const { values } of axes) squared += (values[row] - values[previous[row]]) ** 2;
    links++;
    if (squared > (0.9 * searchRange) ** 2) long++;
  }
  if (long >= 10 && long > 0.02 * links)
    work.warn(
      `${Math.round((100 * long) / links)} % of the links are within a tenth of searchRange (${searchRange}), ` +
        'so longer moves are probably lost; raise searchRange',
    );
}

export const link = defineNode({
  type: 'particles.link',
  summary: 'Links the detections of a time-lapse into tracks.',
  help: `Frames are taken in rising order, whatever the order of the rows. At frame f a track is open if its last row is in frame
f − 1 − \`memory\` or later; frames without rows count. Of all ways to give detections to open tracks, one each, the one is taken
that minimises Σ (d² − R²) over the links, d being the distance from the track's last position and R the \`searchRange\` (Crocker
and Grier, 1996). Detections that are left over start tracks. Tracks are numbered from 0 across all channels, by their first frame
and then by that row's place in the table.

The minimum is exact, also in a crowd. A frame with over ${MOST_LINKS.toLocaleString('en')} possible links, and over ${MOST_EACH} for each detection, is
refused at once, and any other as soon as its search has weighed over ${MOST_TRIES.toLocaleString('en')} links, and over ${MOST_TRIES_EACH} for each possible one.
Warnings name empty frames that \`memory\` does not bridge, and say if over 2 % of the links (at least ten) are longer than 0.9·R.

${ABOUT_POINTS}`,
  inputs: { table: 'table' },
  outputs: {
    table: { type: 'table', help: 'The same rows in the same order, with the column particle' },
    count: { type: 'number', help: 'Of tracks' },
    figure: { type: 'figure', help: 'The tracks, along the last two coordinates' },
  },
  params: {
    searchRange: number({ default: 5, exclusiveMinimum: 0, help: 'Links are shorter than this, also across gaps' }),
    memory: integer({ default: 0, minimum: 0, unit: 'frames', help: 'How long a particle may go unseen' }),
    minLength: integer({ default: 1, minimum: 1, help: 'Tracks with fewer rows are removed' }),
    frame: text({ default: 't', help: 'The column of whole frame numbers' }),
    position,
  },
  async run(inputs, { searchRange, memory, minLength, frame, position }, work) {
    const points = pointsOf(inputs.table, position, work);
    const count = rowCount(points.table);
    const frames = framesOf(points.table, frame);
    const byFrame = partitionOf(points.table, [frame]);
    warnOfGaps(byFrame.keys[0].values as Float64Array, memory, work);
    const order = chained(byFrame.parts);

    const previous = new Int32Array(count);
    const each = findColumn(points.table, 'c') ? partitionOf(points.table, ['c', frame]) : undefined;
    const channels = each
      ? partitionOf({ columns: each.keys }, ['c']).parts.map((own) => Array.from(own, (part) => each.parts[part]))
      : [byFrame.parts];
    await mapAtOnce(channels, work, async (own) => {
      const rows = chained(own.map((some) => tiled(points, some)));
      const linking = { places: placesOf(points, rows), frames: picked(frames, rows), searchRange, memory };
      const before = await work.compute(linkFrames, linking);
      for (let i = 0; i < rows.length; i++) previous[rows[i]] = before[i] < 0 ? -1 : rows[before[i]];
    });
    warnOfLongLinks(points, previous, searchRange, work);

    const [heads, lengths] = [new Int32Array(count), new Int32Array(count)];
    for (const row of order) lengths[(heads[row] = previous[row] < 0 ? row : heads[previous[row]])]++;
    const particle = new Float64Array(count);
    const kept = new Int32Array(count);
    let [tracks, keptCount] = [0, 0];
    for (const row of order) particle[row] = lengths[row] >= minLength ? tracks++ : particle[heads[row]];
    for (let row = 0; row < count; row++) if (lengths[heads[row]] >= minLength) kept[keptCount++] = row;
    const all = withColumns(points.table, [{ name: 'particle', values: particle }]);
    const rows = kept.subarray(0, keptCount);
    return {
      table: keptCount === count ? all : withRows(all, rows),
      count: tracks,
      figure: async () => {
        const { tracksFigure } = await import('./tracks-figure.js');
        const axes = points.axes.length > 1 ? points.axes.slice(-2) : [{ name: frame, values: frames }, ...points.axes];
        return tracksFigure({ axes, rows, previous, particle, isToScale: points.axes.length > 1, tracks });
      },
    };
  },
});
