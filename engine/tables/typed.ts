import { distance } from 'fastest-levenshtein';
import { type Column, isNumeric, type Table } from '../data/table.js';
import { ScopeflowError } from '../errors.js';
import { nearest, quote } from '../text/suggest.js';

const plain = (name: string): string =>
  name
    .trim()
    .toLowerCase()
    .replace(/[\s_-]+/g, '_');

/** Which of the known names a column's is, as people type it: `Z start` for `z_start`. */
export const knownName = <Name extends string>(written: string, known: readonly Name[]): Name | undefined =>
  known.find((name) => plain(name) === plain(written));

/** The table with those columns renamed that differ from a known name only in case, spaces and hyphens. */
export function withKnownNames({ columns }: Table, known: readonly string[]): Table {
  const written = new Map<string, string>();
  return {
    columns: columns.map((column) => {
      // A reader numbers a name that is repeated.
      const name = knownName(column.name.replace(/ \(\d+\)$/, ''), known);
      if (name === undefined) return column;
      const other = written.get(name);
      if (other !== undefined)
        throw new ScopeflowError(`the columns ${quote(other)} and ${quote(column.name)} are both ${name}; remove one`);
      written.set(name, column.name);
      return { ...column, name };
    }),
  };
}

/** NaN for an empty cell, and undefined for any other text. A comma is too doubtful, unless the reader has taken it. */
function typedNumber(text: string): number | undefined {
  const cell = text.trim().replace('−', '-');
  if (/^(nan|none)?$/i.test(cell)) return NaN;
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(cell) ? Number(cell) : undefined;
}

/** The cells of a column that must hold numbers. Text among them is refused with its row. */
export function typedNumbers(column: Column): Float64Array {
  if (isNumeric(column)) return column.values;
  return Float64Array.from(column.values as string[], (text, row) => {
    const value = typedNumber(text);
    if (value !== undefined) return value;
    const remedy = /\d,\d/.test(text)
      ? 'its comma may part decimals or thousands, so write numbers like 1250.5'
      : 'mend the cell';
    throw new ScopeflowError(
      `column ${quote(column.name)} has ${quote(text.slice(0, 60))} where a number belongs, in row ${row} (counted from 0); ${remedy}`,
    );
  });
}

/** Text that is pasted from a page or a spreadsheet may bring no-break spaces along. */
export const typedText = (text: string): string => text.replace(/[\u00a0\u202f]/g, ' ').trim();

/** The known name that a column was probably meant to have: it has a slip, or a unit in brackets. */
export function meantName(written: string, known: readonly string[]): string | undefined {
  const bare = plain(written.replace(/[([].*/s, ''));
  const slipsIn = (name: string): number => (name.length < 5 ? 0 : /_|.{8}/.test(name) ? 2 : 1);
  const near = nearest(bare, known);
  return near !== undefined && distance(bare, near) <= slipsIn(near) ? near : undefined;
}
