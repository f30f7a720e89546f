import type { Column, Table } from '../../data/table.js';
import { quote } from '../../text/suggest.js';
import { checkTextColumns, distinctNames, NumberColumns, readTexts } from './columns.js';
import { DELIMITERS, findTop } from './csv-header.js';
import type { Reader, ReadOptions, TableFormat, WriteOptions } from './format.js';
import { inQuotes, linesOf } from './lines.js';
import { COMMA, formatNumber, LEADING_ZERO, NOT_A_NUMBER, POINT, scanNumber, TOO_LONG } from './numbers.js';
import { Rows } from './rows.js';

const MISSING = ['nan', '-nan', 'na', 'n/a', 'null', '#n/a', '#div/0!'];
const WORDS = new Map<string, number>([
  ...MISSING.map((word) => [word, NaN] as const),
  ...['inf', '+inf', 'infinity', '+infinity'].map((word) => [word, Infinity] as const),
  ...['-inf', '-infinity'].map((word) => [word, -Infinity] as const),
  ['true', 1],
  ['false', 0],
]);
const LONGEST_WORD = 9;
const TEXT = NOT_A_NUMBER | LEADING_ZERO | TOO_LONG;
/** Beside the bits of `scanNumber`: the column has a cell that is not empty. */
const FILLED = 1024;

/** A spreadsheet runs a cell that starts as a formula does, unless it has an apostrophe in front. */
const guarded = (text: string): string => (/^'*[=+\-@\t\r]/.test(text) ? `'${text}` : text);
const unguarded = (text: string): string => (/^'+[=+\-@\t\r]/.test(text) ? text.slice(1) : text);

/** Reads every cell as a number, with either decimal mark, and notes for each column what it found. */
async function readNumbers(
  rows: Rows,
  width: number,
  signal: AbortSignal,
): Promise<{ numbers: Float64Array[]; found: Int32Array }> {
  const { bytes, starts, ends } = rows;
  const columns = new NumberColumns(width, rows);
  const found = new Int32Array(width);
  const count = await rows.forEach(signal, (row) => {
    if (rows.count > width) {
      const remedy =
        row === 0
          ? 'if lines stand above the header, pass over them with "skip"; else check "delimiter"'
          : 'put quotes around a cell that holds the delimiter';
      throw rows.refusal(`the row has ${rows.count} cells, but the table has ${width} columns; ${remedy}`);
    }
    columns.reach(row);
    for (let cell = 0; cell < width; cell++) {
      const values = columns.values[cell];
      if (cell >= rows.count || starts[cell] === ends[cell]) {
        values[row] = NaN;
        continue;
      }
      let kind = scanNumber(bytes, starts[cell], ends[cell], values, row);
      if (kind === NOT_A_NUMBER && !(found[cell] & TEXT) && ends[cell] - starts[cell] <= LONGEST_WORD) {
        const value = WORDS.get(rows.text(cell).toLowerCase());
        if (value !== undefined) [values[row], kind] = [value, 0];
      }
      found[cell] |= kind | FILLED;
    }
  });
  return { numbers: columns.values.map((values) => values.subarray(0, count)), found };
}

async function read(bytes: Buffer, options: ReadOptions, reader: Reader): Promise<Table> {
  const { header = true, text = [] } = options;
  const top = findTop(bytes, options, reader);
  const first = new Rows(bytes, top.offset, top);
  first.next();
  const written = first.texts().map((name) => (header ? unguarded(name) : ''));
  const names = distinctNames(written);
  checkTextColumns(text, names);

  const body = (): Rows => new Rows(bytes, header ? first.offset : top.offset, top);
  const { numbers, found } = await readNumbers(body(), names.length, reader.signal);
  const anywhere = found.reduce((all, kind, column) => (text.includes(names[column]) ? all : all | kind), 0);
  const decimal = options.decimal ?? (top.delimiter !== ',' && anywhere & COMMA && !(anywhere & POINT) ? ',' : '.');
  const otherMark = decimal === '.' ? COMMA : POINT;
  const kept = [...names.keys()].slice(
    0,
    1 + written.findLastIndex((name, column) => name !== '' || found[column] !== 0),
  );
  const asText = kept.filter((column) => found[column] & (TEXT | otherMark) || text.includes(names[column]));
  const doubtful = asText.find((column) => !(found[column] & TEXT) && !text.includes(names[column]));
  if (doubtful !== undefined && options.decimal === undefined) {
    reader.warn(
      `column ${quote(names[doubtful])} is kept as text: its numbers have commas, which may part decimals or thousands; ` +
        'set "decimal" to "," if they part decimals',
    );
  }
  const texts = await readTexts(body(), asText, reader.signal, unguarded);
  return {
    columns: kept.map((column): Column => ({ name: names[column], values: texts.get(column) ?? numbers[column] })),
  };
}

function* write(table: Table, options: WriteOptions): Generator<string> {
  const { decimal = '.', delimiter = decimal === ',' ? ';' : ',', bom } = options;
  // Any usual delimiter is quoted, as the reader would otherwise take it for the file's own.
  const special = [...DELIMITERS, delimiter].map((mark) => `\\x${mark.charCodeAt(0).toString(16).padStart(2, '0')}`);
  const needsQuotes = new RegExp(`^$|^[#\\s]|^sep=|\\s$|["\\r\\n${special.join('')}]`, 'i');
  const text = (cell: string): string => (needsQuotes.test(cell) ? inQuotes(guarded(cell)) : guarded(cell));
  const number = decimal === '.' ? formatNumber : (value: number): string => formatNumber(value).replace('.', decimal);
  if (bom) yield '\ufeff';
  yield* linesOf(table, { delimiter, text, numbers: () => number });
}

export const csv: TableFormat = { read, write };
export const tsv: TableFormat = {
  read,
  write: (table, options) => write(table, { ...options, delimiter: options.delimiter ?? '\t' }),
};
