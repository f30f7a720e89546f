import { writerFor } from '../../engine/formats/write.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, path } from '../../engine/node/params.js';
import { passedRows, preflight } from '../../hardware/plan/preflight.js';
import { otherColumns, planRows, planTable } from '../../hardware/plan/table.js';
import { RIG } from '../../hardware/rig/facility.js';

export const check = defineNode({
  type: 'plan.check',
  summary: 'Finds every problem of a plan before anything moves, and its size and duration.',
  help: `This is the preflight that \`acquire.stacks\` makes. It writes nothing. A row has at most one problem for each check:

| \`check\` | A problem when |
| --- | --- |
| \`value\` | A z column or \`start_s\` is not finite, \`z_step\` is 0, \`intensity\` is outside [0, 100], \`exposure\` is outside (0, the sweep's duration], or a name in the path holds a slash |
| \`unknown\` | The rig has no such laser, filter, zoom or side |
| \`limit\` | \`x_pos\`, \`y_pos\`, \`rot\`, or the z or f of the first or last plane, is outside the axis's limits |
| \`etl\` | An ETL value is missing, and no row of the ETL table fits |
| \`voltage\` | offset ± amplitude of either lens or galvo leaves its range |
| \`duplicate\` | An earlier row has the same path, in any letter case; but one BigDataViewer \`.xml\` holds many stacks |
| \`exists\` | A file or folder is at the path, or its sidecar or \`.h5\` is, and there is no \`--overwrite-acquired\` |
| \`disk\` | Free space is under 1.1 × \`bytes\`, or the folder cannot be written to. Its row is −1 |`,
  inputs: { table: { type: 'table', help: 'Any table with z_start, z_end and z_step' } },
  outputs: {
    table: { type: 'table', help: 'The complete plan, with the ETL values filled in' },
    problems: { type: 'table', help: 'row (from 0), check, message' },
    planes: { type: 'number', help: 'In all the stacks' },
    bytes: { type: 'number', help: 'At two for each pixel' },
    seconds: { type: 'number', help: 'A lower bound: a sweep for each plane, and the waits for start_s' },
  },
  params: {
    path: path({ help: 'Where the stacks would go, as in acquire.stacks; without it, nothing on disk is checked' }),
    etlTable: path({ help: "An ETL table in place of the rig's" }),
    binning: choice([1, 2, 4], { default: 1, help: 'Of the camera' }),
    strict: boolean({ default: true, help: 'Fail the run if there is any problem, and list them all' }),
  },
  check({ path }) {
    if (path !== undefined) writerFor(path, { compression: 'none', pyramid: 1, bigtiff: 'auto', imagej: false });
  },
  async run({ table }, { strict, ...options }, work) {
    const rig = await work.facilities.use(RIG);
    const { overwriteAcquired } = work.facilities.premises;
    const found = await preflight(rig, planRows(table, rig.defaults), { ...options, overwriteAcquired }, work);
    const { planes, bytes, seconds, problems } = found;
    const columns = [
      { name: 'row', values: Float64Array.from(problems, ({ row }) => row) },
      { name: 'check', values: problems.map(({ check }) => check) },
      { name: 'message', values: problems.map(({ message }) => message) },
    ];
    const rows = strict ? passedRows(found) : found.rows;
    return { table: planTable(rows, otherColumns(table)), problems: { columns }, planes, bytes, seconds };
  },
});
