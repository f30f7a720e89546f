import { NumberColumns, textReader } from './columns.js';
import type { Reader } from './format.js';
import { COMMA, NOT_A_NUMBER, scanNumber } from './numbers.js';
import type { Rows } from './rows.js';

const MISSING = ['', 'nan', '-nan', 'na', 'n/a', 'null', '#n/a', '#div/0!'];
const WORDS = new Map<string, number>([
  ...MISSING.map((word) => [word, NaN] as const),
  ...['inf', '+inf', 'infinity', '+infinity'].map((word) => [word, Infinity] as const),
  ...['-inf', '-infinity'].map((word) => [word, -Infinity] as const),
  ['true', 1],
  ['false', 0],
]);
const LONGEST_WORD = 9;

/** What the cells of a column turned out to be. */
export class Survey {
  /** The bits of `scanNumber`. */
  found = 0;
  /** How many are not empty, and how many of those are numbers. */
  filled = 0;
  numbers = 0;
  /** The first that is no number, and the first number with a comma. */
  word?: Cell;
  comma?: Cell;
  /** Whether a comma stands where one between thousands could not. */
  hasDecimalComma = false;
  /** Its cells, if the very first showed it to be text. Other columns of text need a second pass. */
  texts?: string[];
}

export interface Cell {
  readonly text: string;
  readonly offset: number;
}

/** The slow way, for `NA` and its like, and for numbers with a true minus sign or no-break spaces around them. */
export function scanWord(rows: Rows, cell: number, values: Float64Array, row: number): number {
  const { bytes, starts, ends } = rows;
  const isPlain = bytes[starts[cell]] < 128 && bytes[ends[cell] - 1] < 128;
  if (isPlain && ends[cell] - starts[cell] > LONGEST_WORD) return NOT_A_NUMBER;
  const text = isPlain ? rows.text(cell) : rows.text(cell).trim().replaceAll('−', '-');
  const value = WORDS.get(text.toLowerCase());
  if (value !== undefined) values[row] = value;
  if (value !== undefined || isPlain) return value === undefined ? NOT_A_NUMBER : 0;
  const mended = Buffer.from(text);
  return scanNumber(mended, 0, mended.length, values, row);
}

/** `1,234` might be a thousand and more; `0,234`, `1,23` and `1234,567` cannot. */
const mightBeThousands = (text: string): boolean => /^\D?[1-9]\d{0,2},\d{3}$/.test(text);

/** Reads every cell as a number, with either decimal mark, and notes for each column what it found. */
export async function readCells(
  rows: Rows,
  width: number,
  reader: Reader,
  clean: (text: string) => string,
): Promise<{ numbers: Float64Array[]; surveys: Survey[] }> {
  const { bytes, starts, ends } = rows;
  const columns = new NumberColumns(width, rows, reader);
  const textAt = textReader(rows, clean);
  const surveys = Array.from({ length: width }, () => new Survey());
  const count = await rows.forEach(reader.signal, (row) => {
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
        surveys[cell].texts?.push('');
        continue;
      }
      const survey = surveys[cell];
      let kind = scanNumber(bytes, starts[cell], ends[cell], values, row);
      if (kind !== NOT_A_NUMBER) survey.numbers++;
      else if (!survey.word) kind = scanWord(rows, cell, values, row);
      survey.found |= kind;
      survey.filled++;
      if (kind === NOT_A_NUMBER) survey.word ??= { text: rows.text(cell), offset: starts[cell] };
      if (kind === NOT_A_NUMBER && row === 0) survey.texts = [];
      survey.texts?.push(textAt(cell));
      if (!(kind & COMMA) || survey.hasDecimalComma) continue;
      survey.comma ??= { text: rows.text(cell), offset: starts[cell] };
      survey.hasDecimalComma = !mightBeThousands(rows.text(cell));
    }
  });
  return { numbers: columns.values.map((values) => values.subarray(0, count)), surveys };
}
