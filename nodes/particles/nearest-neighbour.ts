import { defineKernel } from '../../engine/compute/kernel.js';
import { rowCount } from '../../engine/data/table.js';
import { KdTree } from '../../engine/math/kd-tree.js';
import { defineNode } from '../../engine/node/define.js';
import { withColumns } from '../../engine/tables/edit.js';
import { partitionOf } from '../../engine/tables/partition.js';
import { ABOUT_POINTS, mapFrames, placesOf, pointsOf, position, tiled } from './points.js';

const nearestDistances = defineKernel(
  import.meta.url,
  'nearestDistances',
  ({ frames }: { frames: Float64Array[][] }): Float64Array[] =>
    frames.map((places) => {
      const tree = new KdTree(places);
      const place = new Float64Array(places.length);
      return places[0].map((_, i) => {
        for (let axis = 0; axis < place.length; axis++) place[axis] = places[axis][i];
        return tree.nearest(place, i).distance;
      });
    }),
  { slow: true },
);

export const nearestNeighbour = defineNode({
  type: 'particles.nearest-neighbour',
  summary: 'Measures the distance from each point to the closest other one in its frame.',
  help: `\`nn_distance\` is to the closest other row of the same \`t\`: 0 for points that coincide, and NaN for one that is alone.

${ABOUT_POINTS}`,
  inputs: { table: 'table' },
  outputs: {
    table: { type: 'table', help: 'The same rows, with nn_distance' },
    mean: { type: 'number', help: 'Over all rows that have a neighbour' },
  },
  params: { position },
  async run({ table }, { position }, work) {
    const points = pointsOf(table, position, work);
    const parts = partitionOf(points.table, ['c', 't']).parts.map((rows) => tiled(points, rows));
    const distances = await mapFrames(parts, work, (some) =>
      work.compute(nearestDistances, { frames: some.map((rows) => placesOf(points, rows)) }),
    );
    const values = new Float64Array(rowCount(points.table));
    parts.forEach((rows, part) => rows.forEach((row, i) => (values[row] = distances[part][i])));
    const known = values.filter((distance) => !Number.isNaN(distance));
    return {
      table: withColumns(points.table, [{ name: 'nn_distance', unit: points.unit, values }]),
      mean: known.reduce((sum, distance) => sum + distance, 0) / known.length,
    };
  },
});
