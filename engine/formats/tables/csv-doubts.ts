import { type Column, isNumeric } from '../../data/table.js';
import { listOf, quote } from '../../text/suggest.js';
import type { Cell, Survey } from './csv-cells.js';
import type { ReadOptions } from './format.js';
import { LEADING_ZERO, TOO_LONG } from './numbers.js';
import { lineAt } from './rows.js';

const MOST_DOUBTS = 3;

/** A column as it was read. */
export type Surveyed = Column & { readonly survey: Survey };

type Place = (cell: Cell) => string;

function whyText({ name, survey }: Surveyed, { decimal }: ReadOptions, place: Place): (() => string) | undefined {
  const { word, comma, found, numbers, filled } = survey;
  const start = `column ${quote(name)} is read as text, as`;
  if (found & (LEADING_ZERO | TOO_LONG) || 2 * numbers < filled) return undefined;
  if (word) return () => `${start} ${place(word)} among its numbers; mend the cell, or name the column in "text"`;
  if (!comma || decimal !== undefined) return undefined;
  return () =>
    `${start} ${place(comma)}, whose comma may part decimals or thousands; set "decimal" to ",", or take the comma out`;
}

/** Warnings about what was read by the rules, but perhaps not as its author meant. */
export function doubtsAbout(
  columns: readonly Surveyed[],
  bytes: Buffer,
  delimiter: string,
  options: ReadOptions,
): string[] {
  const { text = [], decimal, header = true } = options;
  const place: Place = (cell) => `line ${lineAt(bytes, cell.offset)} has ${quote(cell.text.slice(0, 60))}`;
  const texts = columns.filter((column) => !isNumeric(column));
  const reasons = texts.flatMap((column) =>
    text.includes(column.name) ? [] : (whyText(column, options, place) ?? []),
  );
  const doubts = reasons.slice(0, MOST_DOUBTS).map((reason) => reason());
  if (reasons.length > MOST_DOUBTS)
    doubts.push(`${reasons.length - MOST_DOUBTS} more columns of mostly numbers are read as text`);

  // Semicolons come from places that write decimal commas, so there a comma is not in doubt.
  const commas = columns.flatMap((column) => (isNumeric(column) && column.survey.comma ? [column.survey] : []));
  if (
    decimal === undefined &&
    delimiter !== ';' &&
    commas.length > 0 &&
    !commas.some(({ hasDecimalComma }) => hasDecimalComma)
  )
    doubts.push(
      `${place(commas[0].comma as Cell)}, and its comma is read as a decimal mark; set "decimal" to "," if that is right`,
    );

  const names = columns.map(({ name }) => name);
  if (header && names.length > 0 && names.every((name) => /^[+-]?[\d.,]+(e[+-]?\d+)?( \(\d+\))?$/i.test(name)))
    doubts.push(
      `the columns' names are numbers (${listOf(names.slice(0, 3))}); if that row is data, set "header: false"`,
    );

  const last = texts[0]?.values.at(-1) as string | undefined;
  if (
    last &&
    /^(grand )?totals?:?$/i.test(last) &&
    (texts[0].values as string[]).indexOf(last) === texts[0].values.length - 1
  )
    doubts.push(`the last row, ${quote(last)}, is read as data; if it is a sum, leave it out with table.filter`);
  return doubts;
}
