import { type Column, columnOf, findColumn, isNumeric, type Table } from '../data/table.js';
import { ScopeflowError } from '../errors.js';
import { listOf, quote } from '../text/suggest.js';

/** A column of whole numbers, or of text that ends in one, as numbers: `RT27` is 27, and `005` is 5. */
export function serialNumbersOf(column: Column): Float64Array {
  const numbers = isNumeric(column)
    ? column.values
    : Float64Array.from(column.values as string[], (text) => Number(/(?<!\d)(\d+)\s*$/.exec(text)?.[1]));
  const odd = numbers.findIndex((value) => !Number.isInteger(value));
  if (odd < 0) return numbers;
  const cell = column.values[odd];
  throw new ScopeflowError(
    `column ${quote(column.name)} must hold whole numbers, or text that ends in one such as RT27, but row ${odd} has ` +
      `${typeof cell === 'string' ? quote(cell) : cell}; leave such rows out with table.filter`,
  );
}

/** The barcode of each row: from the named column, by default `barcode` or else `cycle`. */
export function barcodesOf(table: Table, name?: string): Float64Array {
  const column =
    name === undefined ? (findColumn(table, 'barcode') ?? findColumn(table, 'cycle')) : columnOf(table, name);
  if (column) return serialNumbersOf(column);
  const known = listOf(table.columns.map((other) => quote(other.name)));
  throw new ScopeflowError(
    `there is no column "barcode" or "cycle" among ${known}; capture {cycle} in the files' pattern and gather with table.concat`,
  );
}
