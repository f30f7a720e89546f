import { type Column, isNumeric } from '../data/table.js';

/** A column's cells as text. A missing number is empty. */
export const textsOf = (column: Column): readonly string[] =>
  isNumeric(column)
    ? Array.from(column.values, (value) => (Number.isNaN(value) ? '' : `${value}`))
    : (column.values as string[]);

/** A column's cells at these rows. Row −1 gives a missing value. */
export function atRows(column: Column, rows: ArrayLike<number>): Column {
  if (!isNumeric(column))
    return { ...column, values: Array.from(rows, (row) => (row < 0 ? '' : (column.values[row] as string))) };
  const values = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) values[i] = rows[i] < 0 ? NaN : column.values[rows[i]];
  return { ...column, values };
}
