import { isNumeric, rowCount, type Table } from '../../data/table.js';

const CELLS_AT_ONCE = 2 ** 15;

export interface Spelling {
  readonly delimiter: string;
  readonly text: (text: string) => string;
  /** Gives the way to write the numbers of a column. */
  readonly numbers: (column: number) => (value: number) => string;
}

export const inQuotes = (text: string): string => `"${text.replaceAll('"', '""')}"`;

/** The header and rows of delimited text, many lines at a time. */
export function* linesOf(table: Table, { delimiter, text, numbers }: Spelling): Generator<string> {
  yield `${table.columns.map(({ name }) => text(name)).join(delimiter)}\n`;
  const cells = table.columns.map((column, index): ((row: number) => string) => {
    if (!isNumeric(column)) return (row) => text(column.values[row] as string);
    const [{ values }, number] = [column, numbers(index)];
    return (row) => number(values[row]);
  });
  const [count, step] = [rowCount(table), Math.ceil(CELLS_AT_ONCE / cells.length)];
  for (let first = 0; first < count; first += step) {
    let lines = '';
    for (let row = first; row < Math.min(first + step, count); row++) {
      lines += cells[0](row);
      for (let column = 1; column < cells.length; column++) lines += delimiter + cells[column](row);
      lines += '\n';
    }
    yield lines;
  }
}
