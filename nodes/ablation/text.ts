/** The rules for text that all layouts share. */
import { fileError, ScopeflowError } from '../../engine/errors.js';
import { FileSource } from '../../engine/formats/bytes/source.js';
import { tooLarge } from '../../engine/formats/refusals.js';
import { scanWord } from '../../engine/formats/tables/csv-cells.js';
import { NOT_A_NUMBER, scanNumber } from '../../engine/formats/tables/numbers.js';
import { nextLine, Rows } from '../../engine/formats/tables/rows.js';
import { asUtf8 } from '../../engine/text/decode.js';
import { quote } from '../../engine/text/suggest.js';

const MOST_BYTES = 2 ** 31 - 1;

/** Runs a step whose errors are about this file. */
export function about<T>(file: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw fileError(error, 'read', file);
  }
}

export function bytesIn(file: string): Buffer {
  const source = new FileSource(file);
  if (source.size > MOST_BYTES)
    throw tooLarge(`it has ${source.size} bytes, and the limit is 2 GiB`, 'export a file for each line').locate({
      file,
    });
  return source.bytes(0, source.size);
}

/** A file's text as UTF-8. */
export const textIn = (file: string): Buffer => asUtf8(bytesIn(file));

export interface TextRow {
  readonly text: string;
  readonly offset: number;
}

export function* textRows(bytes: Buffer, start = 0): Generator<TextRow> {
  for (let offset = start, next: number; offset < bytes.length; offset = next) {
    next = nextLine(bytes, offset);
    yield { text: bytes.toString('utf8', offset, next).replace(/[\r\n]+$/, ''), offset };
  }
}

export function findRow(bytes: Buffer, fits: (text: string, index: number) => boolean): TextRow | undefined {
  let index = 0;
  for (const row of textRows(bytes)) if (fits(row.text, index++)) return row;
  return undefined;
}

/** A cursor on the header row, which alone decides the delimiter. */
export function rowsFrom(bytes: Buffer, { text, offset }: TextRow): Rows {
  const unquoted = text.replace(/"[^"]*"/g, '');
  const rows = new Rows(bytes, offset, { delimiter: ['\t', ';'].find((sign) => unquoted.includes(sign)) ?? ',' });
  rows.next();
  return rows;
}

export const namesIn = (rows: Rows): string[] =>
  rows.texts().map((text) =>
    text
      .trim()
      .replace(/^'(.*)'$/, '$1')
      .trim(),
  );

export const isEmpty = (rows: Rows, cell: number): boolean =>
  cell >= rows.count || rows.starts[cell] === rows.ends[cell];

/** Puts a cell that is not empty into `values`, if it is a number. */
export function readNumber(rows: Rows, cell: number, values: Float64Array, index: number): boolean {
  if (scanNumber(rows.bytes, rows.starts[cell], rows.ends[cell], values, index) !== NOT_A_NUMBER) return true;
  // Of the words that a table takes for numbers, `true` and `n/a` are none here.
  const text = rows.text(cell).trim();
  if (/\d|^[-+]?(nan|inf|infinity)$/i.test(text) && !text.startsWith('#')) {
    if (scanWord(rows, cell, values, index) !== NOT_A_NUMBER) return true;
    return scanNumber(Buffer.from(text), 0, Buffer.byteLength(text), values, index) !== NOT_A_NUMBER;
  }
  return false;
}

export const badCell = (rows: Rows, cell: number): ScopeflowError =>
  rows.refusal(
    `${quote(rows.text(cell).slice(0, 60))} in column ${cell + 1} is not a number; ` +
      'correct it or empty the cell, and export without thousands separators',
  );

/** NaN if it is empty. */
export function numberAt(rows: Rows, cell: number, spare = new Float64Array(1)): number {
  if (isEmpty(rows, cell)) return NaN;
  if (readNumber(rows, cell, spare, 0)) return spare[0];
  throw badCell(rows, cell);
}

/** A setting, with either decimal mark. */
export function numberFrom(text: string, what: string): number {
  const [bytes, value] = [Buffer.from(text.trim()), new Float64Array(1)];
  if (scanNumber(bytes, 0, bytes.length, value, 0) !== NOT_A_NUMBER) return value[0];
  throw new ScopeflowError(`${what} is ${quote(text.slice(0, 60))}, which is not a number; correct it`);
}
