import { isNumeric, rowCount, type Table } from '../../data/table.js';

const CELLS_AT_ONCE = 2 ** 15;
const [LF, COMMA, DOT] = [10, 44, 46];

export interface Spelling {
  readonly delimiter: string;
  readonly decimal?: string;
  readonly text: (text: string) => string;
  /** Writes the numbers that JSON would write otherwise or not at all: −0, NaN, and those beyond 2⁵³. */
  readonly unusual: (value: number, column: number) => string;
}

/** The cells of a column for some rows. Each is followed by one byte that is not part of it. */
interface Cells {
  readonly bytes: Buffer;
  /** Of text. Numbers end at a comma. */
  readonly lengths?: readonly number[];
}

export const inQuotes = (text: string): string => `"${text.replaceAll('"', '""')}"`;

/** Numbers with commas between them. `JSON.stringify` makes no string of each, and so is three times as fast. */
export function numberList(values: Float64Array, unusual: (value: number) => string): string {
  const list: number[] = [];
  const others: string[] = [];
  for (let i = 0; i < values.length; i++) {
    const isUsual = Math.abs(values[i]) <= 2 ** 53 && !Object.is(values[i], -0);
    list.push(isUsual ? values[i] : NaN);
    if (!isUsual) others.push(unusual(values[i]));
  }
  const text = JSON.stringify(list).slice(1, -1);
  let next = 0;
  return others.length === 0 ? text : text.replace(/null/g, () => others[next++]);
}

function textCells(texts: readonly string[]): Cells {
  const joined = `${texts.join('\n')}\n`;
  const bytes = Buffer.from(joined);
  return {
    bytes,
    lengths: texts.map((text) => (bytes.length === joined.length ? text.length : Buffer.byteLength(text))),
  };
}

function interleaved(columns: readonly Cells[], rows: number, delimiter: number, decimal: number): Buffer {
  const lines = Buffer.allocUnsafe(columns.reduce((sum, { bytes }) => sum + bytes.length, 0));
  const reached = new Int32Array(columns.length);
  let at = 0;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns.length; column++) {
      const { bytes, lengths } = columns[column];
      let from = reached[column];
      if (lengths) for (const end = from + lengths[row]; from < end; from++) lines[at++] = bytes[from];
      else
        for (let byte = bytes[from]; byte !== COMMA; byte = bytes[++from]) lines[at++] = byte === DOT ? decimal : byte;
      reached[column] = from + 1;
      lines[at++] = delimiter;
    }
    lines[at - 1] = LF;
  }
  return lines;
}

/** The header and rows of delimited text, many lines at a time. */
export function* linesOf(
  table: Table,
  { delimiter, decimal = '.', text, unusual }: Spelling,
): Generator<string | Buffer> {
  yield `${table.columns.map(({ name }) => text(name)).join(delimiter)}\n`;
  const [count, step] = [rowCount(table), Math.ceil(CELLS_AT_ONCE / table.columns.length)];
  for (let first = 0; first < count; first += step) {
    const end = Math.min(first + step, count);
    const columns = table.columns.map((column, index): Cells => {
      if (!isNumeric(column)) return textCells((column.values as string[]).slice(first, end).map(text));
      const list = numberList(column.values.subarray(first, end), (value) => unusual(value, index));
      return { bytes: Buffer.from(`${list},`, 'latin1') };
    });
    yield interleaved(columns, end - first, delimiter.charCodeAt(0), decimal.charCodeAt(0));
  }
}
