import { indices } from '../../engine/compute/concurrency.js';
import { ScopeflowError } from '../../engine/errors.js';
import { tidy } from '../../engine/math/decimals.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, number } from '../../engine/node/params.js';
import { checkRowCount } from '../../hardware/plan/complete.js';
import { RIG } from '../../hardware/rig/facility.js';
import type { Rig } from '../../hardware/rig/rig.js';
import { checkNames } from '../../hardware/rig/vocabulary.js';
import { planAt, STACK_SETTINGS, Z_RANGE } from './settings.js';

/** The width or height of the field, in µm. */
function fieldOf(rig: Rig, zoom: string, edge: 'width' | 'height'): number {
  checkNames(rig, { zoom });
  const pixelSize = rig.zoom?.zooms.get(zoom)?.pixelSize;
  if (rig.camera && pixelSize !== undefined) return rig.camera[edge] * pixelSize;
  const part = rig.camera ? 'zoom' : 'camera';
  throw new ScopeflowError(`the rig has no "${part}", so the size of a field is not known; give stepX and stepY`);
}

/** Evenly spaced centres that reach from the start to the end, or past it. */
function fieldsAlong(start: number, end: number, step: number): { count: number; at: (index: number) => number } {
  const count = Math.ceil(Math.abs(end - start) / step - 1e-9) + 1;
  return { count, at: (index) => tidy(start + Math.sign(end - start) * index * step) };
}

export const tiles = defineNode({
  type: 'plan.tiles',
  summary: 'Plans overlapping stacks that cover a rectangle.',
  help: `The step along x is the width of a field at this zoom times 1 − overlap/100, and likewise along y, unless it is
given. There are ⌈|end − start| / step⌉ + 1 fields along each, from the start towards the end, so the last may lie beyond
it. y runs fastest. [Planning a run](plans.md) describes the columns.`,
  outputs: { table: 'table' },
  params: {
    xStart: number({ required: true, unit: 'µm', help: 'The centre of the first field' }),
    xEnd: number({ required: true, unit: 'µm', help: 'The centre of the field in the opposite corner' }),
    yStart: number({ required: true, unit: 'µm', help: 'The centre of the first field' }),
    yEnd: number({ required: true, unit: 'µm', help: 'The centre of the field in the opposite corner' }),
    ...Z_RANGE,
    overlap: number({ default: 10, minimum: 0, exclusiveMaximum: 100, unit: '%', help: 'Of neighbouring fields' }),
    stepX: number({ exclusiveMinimum: 0, unit: 'µm', help: 'Between fields; by default from overlap' }),
    stepY: number({ exclusiveMinimum: 0, unit: 'µm', help: 'Between fields; by default from overlap' }),
    snake: boolean({ default: false, help: 'Reverse y in every second column, which shortens the moves' }),
    loop: choice(['tile', 'channel'], {
      default: 'tile',
      help: 'Take all channels and sides of a tile together, or all tiles for each of them in turn',
    }),
    ...STACK_SETTINGS,
  },
  async run(_, params, work) {
    const rig = await work.facilities.use(RIG);
    const { zStart, zEnd, overlap, snake, zoom = rig.defaults.zoom } = params;
    const stepOf = (edge: 'width' | 'height'): number => fieldOf(rig, zoom, edge) * (1 - overlap / 100);
    const xs = fieldsAlong(params.xStart, params.xEnd, params.stepX ?? stepOf('width'));
    const ys = fieldsAlong(params.yStart, params.yEnd, params.stepY ?? stepOf('height'));
    checkRowCount(xs.count * ys.count, 'check that the corners and the steps are in µm');
    const places = indices(xs.count).flatMap((column) =>
      indices(ys.count).map((row) => ({
        x_pos: xs.at(column),
        y_pos: ys.at(snake && column % 2 === 1 ? ys.count - 1 - row : row),
        z_start: zStart,
        z_end: zEnd,
      })),
    );
    return { table: planAt(places, params, rig, params.loop) };
  },
});
