import { type Column, findColumn, numbersOf, rowCount, type Table } from '../data/table.js';
import { atRows } from './cells.js';

/** A table with more columns. One of the same name is replaced where it stands. */
export function withColumns(table: Table, columns: readonly Column[]): Table {
  const kept = table.columns.map((column) => findColumn({ columns }, column.name) ?? column);
  return { columns: [...kept, ...columns.filter(({ name }) => !findColumn(table, name))] };
}

/** These rows of a table, in this order. */
export const withRows = (table: Table, rows: ArrayLike<number>): Table => ({
  columns: table.columns.map((column) => atRows(column, rows)),
});

/** The numbers of a column, or one value for every row if there is no such column. */
export const numbersOr = (table: Table, name: string, absent: number): Float64Array =>
  findColumn(table, name) ? numbersOf(table, name) : new Float64Array(rowCount(table)).fill(absent);

/** The numbers of the rows that pass a test. */
export const rowsWhere = (table: Table, passes: (row: number) => boolean): Int32Array =>
  new Int32Array(rowCount(table)).map((_, row) => row).filter((row) => passes(row));
