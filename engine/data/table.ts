import { ScopeflowError } from '../errors.js';
import { listOf, quote } from '../text/suggest.js';

/** A missing number is NaN; missing text is empty. */
export interface Column<V = Float64Array | readonly string[]> {
  readonly name: string;
  readonly unit?: string;
  readonly values: V;
}

/** Columns of equal length, with different names. */
export interface Table {
  readonly columns: readonly Column[];
}

export const isNumeric = (column: Column): column is Column<Float64Array> => !Array.isArray(column.values);
export const rowCount = (table: Table): number => table.columns[0]?.values.length ?? 0;
export const findColumn = (table: Table, name: string): Column | undefined =>
  table.columns.find((column) => column.name === name);

/** A column that must exist. */
export function columnOf(table: Table, name: string): Column {
  const column = findColumn(table, name);
  if (column) return column;
  const known = listOf(table.columns.map((other) => quote(other.name)));
  throw new ScopeflowError(`there is no column ${quote(name)}; the columns are ${known}`);
}

/** The values of a column that must exist and hold numbers. */
export function numbersOf(table: Table, name: string): Float64Array {
  const column = columnOf(table, name);
  if (isNumeric(column)) return column.values;
  throw new ScopeflowError(`column ${quote(name)} holds text where numbers are needed; check its cells`);
}

/** A numeric table from records. `names` fixes the columns, so that a table without rows has them too. */
export function tableOfRows<Name extends string>(
  names: readonly Name[],
  rows: readonly Readonly<Record<Name, number>>[],
  units: Partial<Record<Name, string>> = {},
): Table {
  return {
    columns: names.map((name) => ({ name, unit: units[name], values: Float64Array.from(rows, (row) => row[name]) })),
  };
}

/** A table as `run --json` gives it: `{ column: [values] }`. */
export function columnsOf(table: Table): Record<string, (number | string)[]> {
  return Object.fromEntries(table.columns.map(({ name, values }) => [name, Array.from<number | string>(values)]));
}
