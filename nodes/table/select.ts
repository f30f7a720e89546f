import { type Column, columnOf, rowCount } from '../../engine/data/table.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, integer, list } from '../../engine/node/params.js';
import { atRows } from '../../engine/tables/cells.js';
import { sortedRows } from '../../engine/tables/order.js';

export const select = defineNode({
  type: 'table.select',
  summary: 'Sorts the rows, keeps the first ones, and picks columns.',
  help: `The steps come in that order, so a column that is sorted by need not be kept. Ties keep their order and missing
values come last, in either direction. Text sorts naturally: \`A2\` before \`A10\`.`,
  inputs: { table: 'table' },
  outputs: { table: 'table' },
  params: {
    columns: list('text', { minItems: 1, help: 'The columns to keep, in this order; by default all' }),
    sortBy: list('text', { help: 'The columns to sort by; a later one breaks ties' }),
    descending: boolean({ default: false, help: 'Puts the greatest first' }),
    limit: integer({ minimum: 0, help: 'The most rows to keep; by default all' }),
  },
  run({ table }, { columns, sortBy = [], descending, limit }) {
    const named = (name: string): Column => columnOf(table, name);
    const kept = columns ? [...new Set(columns)].map(named) : table.columns;
    if (sortBy.length === 0 && limit === undefined) return { table: { columns: kept } };
    const rows = sortedRows(sortBy.map(named), rowCount(table), descending).subarray(0, limit);
    return { table: { columns: kept.map((column) => atRows(column, rows)) } };
  },
});
