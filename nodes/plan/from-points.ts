import { tidy } from '../../engine/math/decimals.js';
import { defineNode } from '../../engine/node/define.js';
import { integer, number } from '../../engine/node/params.js';
import { RIG } from '../../hardware/rig/facility.js';
import { imagePoints, stagePoints, thinned } from './points.js';
import { planAt, STACK_SETTINGS } from './settings.js';

export const fromPoints = defineNode({
  type: 'plan.from-points',
  summary: 'Plans a stack around each object that an overview showed.',
  help: `With \`image\`, the columns \`x\`, \`y\` and \`z\` (0 if absent) are its pixels, and its position, pixel size and
direction of travel turn them into stage positions. Without it, \`x_um\`, \`y_um\` and \`z_um\` are stage positions; a table
that also has \`x\` and \`y\` was measured in an image, and is refused.

All items are gathered into one plan, each table with the image of the same keys. In the tables' order, a point is dropped
if it has a NaN or is nearer than \`minDistance\` to one that was kept. No points give an empty plan, which takes nothing.
[Planning a run](plans.md) describes the columns.`,
  inputs: {
    table: { type: 'table', gathers: true, help: 'A row for each point' },
    image: { type: 'image', gathers: true, optional: true, help: 'What the points were measured in' },
  },
  outputs: { table: 'table' },
  params: {
    depth: number({ default: 100, minimum: 0, unit: 'µm', help: 'Of each stack, with the point in its middle' }),
    minDistance: number({ default: 0, minimum: 0, unit: 'µm', help: 'Between the points that are kept, in 3-D' }),
    limit: integer({ default: 100, minimum: 0, help: 'Keep only the first so many, with a warning' }),
    ...STACK_SETTINGS,
  },
  gather: (_, keys) => keys,
  async run({ table, image = [] }, { depth, minDistance, limit, ...settings }, work) {
    const found = table.flatMap((member) =>
      image.length > 0 ? imagePoints(member, image) : stagePoints(member.value),
    );
    const points = thinned(
      found.filter(({ x, y, z }) => ![x, y, z].some(Number.isNaN)),
      minDistance,
    );
    if (points.length > limit)
      work.warn(`only the first ${limit} of ${points.length} points are planned; raise limit to take more`);
    const places = points.slice(0, limit).map(({ x, y, z }) => ({
      x_pos: tidy(x),
      y_pos: tidy(y),
      z_start: tidy(z - depth / 2),
      z_end: tidy(z + depth / 2),
    }));
    return { table: planAt(places, settings, await work.facilities.use(RIG)) };
  },
});
