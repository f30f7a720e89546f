import { numbersOf } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { integer, text } from '../../engine/node/params.js';

export const value = defineNode({
  type: 'table.value',
  summary: 'Takes one number from a table.',
  help: 'The number can be wired to any numeric parameter. A missing value gives NaN; a row that is not there is refused.',
  inputs: { table: 'table' },
  outputs: { value: 'number' },
  params: {
    column: text({ required: true, help: 'A numeric column' }),
    row: integer({ default: 0, help: 'From 0; −1 is the last' }),
  },
  run({ table }, { column, row }) {
    const values = numbersOf(table, column);
    const value = values.at(row);
    if (value !== undefined) return { value };
    const remedy =
      values.length === 0 ? 'check the nodes that make it' : `choose from ${-values.length} to ${values.length - 1}`;
    throw new ScopeflowError(`there is no row ${row}, as the table has ${values.length || 'none'}; ${remedy}`);
  },
});
