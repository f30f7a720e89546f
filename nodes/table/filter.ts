import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { expression } from '../../engine/node/params.js';
import { atRows } from '../../engine/tables/cells.js';
import { evaluateRows } from '../../engine/tables/evaluate.js';

export const filter = defineNode({
  type: 'table.filter',
  summary: 'Keeps the rows that meet a condition.',
  help: `Keeps the rows where the expression is neither 0 nor NaN, which may be none. Names are columns, in backticks if they
have spaces, and text can be compared: \`\` well != "A1" and \`mean intensity\` > 95 \`\`.`,
  inputs: { table: 'table' },
  outputs: { table: 'table' },
  params: { expression: expression({ help: 'The condition' }) },
  run({ table }, { expression }) {
    const holds = evaluateRows(expression, table) as Float64Array;
    if (Array.isArray(holds))
      throw new ScopeflowError(
        'the expression gives text, not a condition; compare it with something, as in well == "A1"',
      );
    const rows = new Int32Array(holds.length);
    let count = 0;
    for (let row = 0; row < holds.length; row++) if (holds[row]) rows[count++] = row;
    return { table: { columns: table.columns.map((column) => atRows(column, rows.subarray(0, count))) } };
  },
});
