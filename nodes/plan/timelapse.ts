import { indices } from '../../engine/compute/concurrency.js';
import { tidy } from '../../engine/math/decimals.js';
import { defineNode } from '../../engine/node/define.js';
import { integer, number } from '../../engine/node/params.js';
import { atRows } from '../../engine/tables/cells.js';
import { checkRowCount } from '../../hardware/plan/complete.js';
import { otherColumns, planRows, planTable } from '../../hardware/plan/table.js';
import { RIG } from '../../hardware/rig/facility.js';

export const timelapse = defineNode({
  type: 'plan.timelapse',
  summary: 'Repeats a plan at regular times.',
  help: `\`t\` counts the time points from 0, and \`start_s\` is t · interval. Each name ends in \`_Time000\`, \`_Time001\` …, in
place of any such ending. A time point that is late starts at once, with a warning; none is skipped. The interval runs from
start to start, whereas mesoSPIM-control waits from the end of one to the start of the next.`,
  inputs: { table: { type: 'table', help: 'The plan of one time point' } },
  outputs: { table: 'table' },
  params: {
    count: integer({ required: true, minimum: 1, help: 'The number of time points' }),
    interval: number({ default: 0, minimum: 0, unit: 's', help: 'From the start of one to the start of the next' }),
  },
  async run({ table }, { count, interval }, work) {
    const once = planRows(table, (await work.facilities.use(RIG)).defaults);
    checkRowCount(once.length * count, 'lower count');
    const sources = indices(once.length * count).map((index) => index % once.length);
    const rows = sources.map((source, index) => {
      const t = Math.floor(index / once.length);
      const name = `${once[source].name.replace(/_Time\d+$/, '')}_Time${String(t).padStart(3, '0')}`;
      return { ...once[source], t, start_s: tidy(t * interval), name };
    });
    const others = otherColumns(table).map((column) => atRows(column, sources));
    return { table: planTable(rows, others) };
  },
});
