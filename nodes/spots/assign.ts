import type { Shape } from '../../engine/data/description.js';
import { numbersOf, tableOfRows } from '../../engine/data/table.js';
import { END, firstRunFrom, objectsOf, RUN, type Runs, START, VALUE } from '../../engine/math/runs.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, number } from '../../engine/node/params.js';
import { readRuns } from '../../engine/pixels/map-runs.js';
import { mapParts } from '../../engine/pixels/parts.js';
import { numbersOr, rowsWhere, withColumns, withRows } from '../../engine/tables/edit.js';
import { indexAlong, rowsByVolume } from './places.js';

/** The label of the closest labelled pixel of a plane within `reach` of a pixel, the lowest on a tie; or 0. */
function labelNear(runs: Runs, shape: Shape, [z, y, x]: readonly number[], reach: number): number {
  const { data } = runs;
  let [label, least] = [0, reach];
  // Rows are taken outwards: 0, 1, −1, 2, …
  for (let dy = 0; Math.abs(dy) <= Math.min(least, shape.y); dy = dy > 0 ? -dy : 1 - dy) {
    if (y + dy < 0 || y + dy >= shape.y) continue;
    const row = z * shape.y + y + dy;
    for (let run = firstRunFrom(runs, row), end = firstRunFrom(runs, row + 1); run < end; run++) {
      const dx = Math.max(data[run * RUN + START] - x, x - data[run * RUN + END] + 1, 0);
      const [distance, value] = [Math.sqrt(dy * dy + dx * dx), data[run * RUN + VALUE]];
      if (distance < least || (distance === least && (label === 0 || value < label)))
        [label, least] = [value, distance];
    }
  }
  return label;
}

export const assign = defineNode({
  type: 'spots.assign',
  summary: 'Gives each spot the label of the object that it lies in.',
  help: `\`label\` is the value at the spot's nearest pixel, and 0 outside the image or for NaN. \`z\` is ignored if the labels
have one plane, and \`t\` and \`c\` likewise. A spot inside the image but on the background takes the label of the closest labelled
pixel of its plane, if that is within \`maxDistance\` of its nearest pixel; on a tie, the lowest.`,
  inputs: { table: 'table', labels: 'labels' },
  outputs: {
    table: 'table',
    counts: { type: 'table', help: 'A row for every object: t, c if the labels have several channels, label, count' },
  },
  params: {
    maxDistance: number({ default: 0, minimum: 0, unit: 'px', help: 'How far outside an object a spot may lie' }),
    unassigned: choice(['keep', 'drop'], { default: 'keep', help: 'What becomes of spots with label 0' }),
  },
  async run({ table, labels }, { maxDistance, unassigned }, work) {
    const { shape } = labels.description;
    const [y, x] = [numbersOf(table, 'y'), numbersOf(table, 'x')];
    const z = shape.z > 1 ? numbersOr(table, 'z', 0) : undefined;
    const volumes = rowsByVolume(table, shape);
    const values = new Float64Array(y.length);
    const objects = await mapParts(labels.description, 'volume', work, async (part, inner) => {
      using runs = await readRuns(labels, part, 'volume', inner);
      const counts = new Map(Array.from(objectsOf(runs).labels, (label) => [label, 0]));
      for (const row of volumes.get(part.t * shape.c + part.c)?.rows ?? []) {
        const pixel = [z ? indexAlong(shape.z, z[row]) : 0, indexAlong(shape.y, y[row]), indexAlong(shape.x, x[row])];
        const label = (values[row] = pixel.includes(-1) ? 0 : labelNear(runs, shape, pixel, maxDistance));
        if (label > 0) counts.set(label, (counts.get(label) as number) + 1);
      }
      return Array.from(counts, ([label, count]) => ({ ...part, label, count }));
    });
    const all = withColumns(table, [{ name: 'label', values }]);
    return {
      table:
        unassigned === 'keep'
          ? all
          : withRows(
              all,
              rowsWhere(all, (row) => values[row] > 0),
            ),
      counts: tableOfRows(
        ['t', ...(shape.c > 1 ? (['c'] as const) : []), 'label', 'count'],
        objects.flatMap(({ result }) => result),
      ),
    };
  },
});
