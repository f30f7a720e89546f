import { findColumn } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { expression, text } from '../../engine/node/params.js';
import { evaluateRows } from '../../engine/tables/evaluate.js';

export const compute = defineNode({
  type: 'table.compute',
  summary: 'Adds or replaces a column, from an expression.',
  help: `Names in the expression are columns, in backticks if they have spaces. Text can be compared, in natural order, and
chosen: \`area > 50 ? "large" : "small"\`. A new column comes last, and a replaced one keeps its place.`,
  inputs: { table: 'table' },
  outputs: { table: 'table' },
  params: {
    column: text({ required: true, help: 'The name of the column' }),
    expression: expression({ help: 'Its value in each row' }),
    unit: text({ help: 'Its unit; by default none, unless it is a plain copy of a column' }),
  },
  check({ column }) {
    if (column === '') throw new ScopeflowError('"column" is empty; give the new column a name');
  },
  run({ table }, { column: name, expression, unit }) {
    const copied = expression.op === 'name' ? findColumn(table, expression.name) : undefined;
    const column = { name, unit: unit ?? copied?.unit, values: evaluateRows(expression, table) };
    const place = table.columns.findIndex((other) => other.name === name);
    return { table: { columns: place < 0 ? [...table.columns, column] : table.columns.with(place, column) } };
  },
});
