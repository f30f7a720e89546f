import { defineNode } from '../../engine/node/define.js';
import { number } from '../../engine/node/params.js';
import { RIG } from '../../hardware/rig/facility.js';
import { planAt, STACK_SETTINGS, Z_RANGE } from './settings.js';

export const stack = defineNode({
  type: 'plan.stack',
  summary: 'Plans a stack at one position, with a row for each channel and side.',
  help: `There are round(|zEnd − zStart| / zStep) + 1 planes, and the focus moves in step with z. Like every plan node, it
reads the rig and touches no device. [Planning a run](plans.md) describes the columns.`,
  outputs: { table: 'table' },
  params: {
    x: number({ unit: 'µm', help: 'The centre of the field; by default the stage stays' }),
    y: number({ unit: 'µm', help: 'The centre of the field; by default the stage stays' }),
    ...Z_RANGE,
    ...STACK_SETTINGS,
  },
  async run(_, { x = NaN, y = NaN, zStart, zEnd, ...settings }, work) {
    const place = { x_pos: x, y_pos: y, z_start: zStart, z_end: zEnd };
    return { table: planAt([place], settings, await work.facilities.use(RIG)) };
  },
});
