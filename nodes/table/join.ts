import { columnOf, rowCount, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, list } from '../../engine/node/params.js';
import { atRows } from '../../engine/tables/cells.js';
import { concatenated } from '../../engine/tables/concat.js';
import { groupsOf, membersOf } from '../../engine/tables/groups.js';

const NONE = new Int32Array();
const UNMATCHED = Int32Array.of(-1);

function keysOf(table: Table, on: readonly string[], port: string): Table {
  try {
    return { columns: on.map((name) => columnOf(table, name)) };
  } catch (error) {
    throw new ScopeflowError(`in the input "${port}", ${(error as ScopeflowError).reason}`);
  }
}

/** Gives the rows of `other` that agree with a row of `table`. */
function matcher(table: Table, other: Table, on: readonly string[]): (row: number) => Int32Array {
  const both = concatenated(
    Object.entries({ table, other }).map(([name, own]) => ({ keys: {}, name, value: keysOf(own, on, name) })),
  );
  const { count, codes } = groupsOf(both.columns, rowCount(both));
  const rowsOf = membersOf({ count, codes: codes.subarray(rowCount(table)) });
  const isMissing = (row: number): boolean =>
    both.columns.some(({ values }) => values[row] === '' || Number.isNaN(values[row]));
  return (row) => (isMissing(row) ? NONE : rowsOf(codes[row]));
}

export const join = defineNode({
  type: 'table.join',
  summary: 'Adds the columns of another table to the rows that agree with it.',
  help: `Rows come in the order of \`table\`, once for each row of \`other\` that has the same values in \`on\`. A missing value
matches nothing. A column of \`other\` whose name is taken gets \`_other\` after it.`,
  inputs: { table: 'table', other: 'table' },
  outputs: { table: 'table' },
  params: {
    on: list('text', { required: true, minItems: 1, help: 'The columns that must agree' }),
    how: choice(['inner', 'left'], {
      default: 'inner',
      help: '`left` also keeps the rows without a match, with missing values',
    }),
  },
  run({ table, other }, { on, how }, work) {
    const matchesOf = matcher(table, other, on);
    const partnersOf = (row: number): Int32Array => {
      const matches = matchesOf(row);
      return matches.length === 0 && how === 'left' ? UNMATCHED : matches;
    };
    const added = other.columns.filter(({ name }) => !on.includes(name));
    let count = 0;
    for (let row = 0; row < rowCount(table); row++) count += partnersOf(row).length;
    const bytes = 8 * count * (1 + table.columns.length + added.length);
    work.checkMemory(bytes, `a joined table of ${count} rows`, 'add columns to "on", so that fewer rows match');

    const [left, right] = [new Int32Array(count), new Int32Array(count)];
    for (let row = 0, at = 0; at < count; row++) {
      for (const partner of partnersOf(row)) {
        left[at] = row;
        right[at++] = partner;
      }
    }
    const own = new Set(table.columns.map(({ name }) => name));
    const taken = new Set([...own, ...added.map(({ name }) => name)]);
    const renamed = added.map((column) => {
      let { name } = column;
      while (own.has(column.name) && taken.has(name)) name += '_other';
      taken.add(name);
      return { ...atRows(column, right), name };
    });
    return { table: { columns: [...table.columns.map((column) => atRows(column, left)), ...renamed] } };
  },
});
