import { type Column, columnOf, isNumeric, numbersOf, rowCount } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { percentileInPlace } from '../../engine/math/order-statistics.js';
import { defineNode } from '../../engine/node/define.js';
import { list } from '../../engine/node/params.js';
import { atRows } from '../../engine/tables/cells.js';
import { groupsOf, membersOf } from '../../engine/tables/groups.js';
import { quote } from '../../engine/text/suggest.js';

const STATISTICS = ['mean', 'std', 'median', 'min', 'max', 'sum'] as const;

/** Of values without NaN, which it reorders. Groups may be millions and tiny, so this needs no blocks. */
function statisticsIn(values: Float64Array): Record<(typeof STATISTICS)[number], number> {
  const count = values.length;
  let [sum, squares, min, max] = [0, 0, values[0] ?? NaN, values[0] ?? NaN];
  for (let i = 0; i < count; i++) {
    sum += values[i];
    min = Math.min(min, values[i]);
    max = Math.max(max, values[i]);
  }
  // Rounding must not give equal values a spread.
  const mean = min === max ? min : sum / count;
  for (let i = 0; i < count; i++) squares += (values[i] - mean) * (values[i] - mean);
  return {
    mean,
    std: count > 1 ? Math.sqrt(squares / (count - 1)) : NaN,
    median: percentileInPlace(values, 50),
    min,
    max,
    sum,
  };
}

function summaryOf(
  { name, unit }: Column,
  values: Float64Array,
  groups: number,
  rowsOf: (group: number) => Int32Array,
): Column[] {
  const results = STATISTICS.map(() => new Float64Array(groups));
  const present = new Float64Array(values.length);
  for (let group = 0; group < groups; group++) {
    let count = 0;
    for (const row of rowsOf(group)) if (!Number.isNaN(values[row])) present[count++] = values[row];
    const statistics = statisticsIn(present.subarray(0, count));
    STATISTICS.forEach((statistic, index) => (results[index][group] = statistics[statistic]));
  }
  return STATISTICS.map((statistic, index) => ({ name: `${name}_${statistic}`, unit, values: results[index] }));
}

export const summarise = defineNode({
  type: 'table.summarise',
  summary: 'Gives statistics of columns, for each group of rows.',
  help: `One row for each group, in order of first appearance: the columns of \`by\`, \`count\` (its rows), and for each column
\`<column>_mean\`, \`_std\` (divided by n − 1), \`_median\`, \`_min\`, \`_max\` and \`_sum\`, in that column's unit. Missing values
are left out of the statistics; in \`by\` they form a group of their own.`,
  inputs: { table: 'table' },
  outputs: { table: 'table' },
  params: {
    by: list('text', { help: 'The columns whose values make a group; by default all rows are one' }),
    columns: list('text', { help: 'The columns to summarise; by default every other numeric one' }),
  },
  run({ table }, { by = [], columns }) {
    const keys = [...new Set(by)].map((name) => columnOf(table, name));
    const measured = columns
      ? [...new Set(columns)].map((name) => columnOf(table, name))
      : table.columns.filter((column) => isNumeric(column) && !keys.includes(column));
    const groups = groupsOf(keys, rowCount(table));
    const rowsOf = membersOf(groups);
    const firsts = new Int32Array(groups.count).map((_, group) => rowsOf(group)[0]);
    const made = [
      { name: 'count', values: new Float64Array(groups.count).map((_, group) => rowsOf(group).length) },
      ...measured.flatMap((column) => summaryOf(column, numbersOf(table, column.name), groups.count, rowsOf)),
    ];
    const clash = made.find(({ name }) => by.includes(name));
    if (clash)
      throw new ScopeflowError(
        `the summary has a column ${quote(clash.name)} of its own; group by a copy of it under another name`,
      );
    return { table: { columns: [...keys.map((column) => atRows(column, firsts)), ...made] } };
  },
});
