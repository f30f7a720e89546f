import { indices } from '../../compute/concurrency.js';
import type { Table } from '../../data/table.js';
import { checkTextColumns, distinctNames, readTexts } from './columns.js';
import { readCells } from './csv-cells.js';
import { doubtsAbout } from './csv-doubts.js';
import { DELIMITERS, findTop } from './csv-header.js';
import type { Reader, ReadOptions, TableFormat, WriteOptions } from './format.js';
import { inQuotes, linesOf } from './lines.js';
import { COMMA, formatNumber, LEADING_ZERO, NOT_A_NUMBER, POINT, TOO_LONG } from './numbers.js';
import { Rows } from './rows.js';

const TEXT = NOT_A_NUMBER | LEADING_ZERO | TOO_LONG;

/** A spreadsheet runs a cell that starts as a formula does, unless it has an apostrophe in front. */
const guarded = (text: string): string => (/^'*[=+\-@\t\r]/.test(text) ? `'${text}` : text);
const unguarded = (text: string): string => (/^'+[=+\-@\t\r]/.test(text) ? text.slice(1) : text);

async function read(bytes: Buffer, options: ReadOptions, reader: Reader): Promise<Table> {
  const { header = true, text = [] } = options;
  const top = findTop(bytes, options, reader);
  const first = new Rows(bytes, top.offset, top);
  first.next();
  const written = first.texts().map((name) => (header ? unguarded(name) : ''));
  const names = distinctNames(written);
  checkTextColumns(text, names);

  const body = (): Rows => new Rows(bytes, header ? first.offset : top.offset, top);
  const { numbers, surveys } = await readCells(body(), names.length, reader, unguarded);
  const anywhere = surveys.reduce((all, { found }, column) => (text.includes(names[column]) ? all : all | found), 0);
  const decimal = options.decimal ?? (top.delimiter !== ',' && anywhere & COMMA && !(anywhere & POINT) ? ',' : '.');
  const otherMark = decimal === '.' ? COMMA : POINT;
  const kept = indices(1 + written.findLastIndex((name, column) => name !== '' || surveys[column].filled > 0));
  const asText = kept.filter((column) => surveys[column].found & (TEXT | otherMark) || text.includes(names[column]));
  const texts = await readTexts(
    body(),
    asText.filter((column) => !surveys[column].texts),
    reader.signal,
    unguarded,
  );
  const columns = kept.map((column) => ({
    name: names[column],
    values: surveys[column].texts ?? texts.get(column) ?? numbers[column],
  }));
  const surveyed = columns.map((column, index) => ({ ...column, survey: surveys[index] }));
  for (const doubt of doubtsAbout(surveyed, bytes, top.delimiter, options)) reader.warn(doubt);
  return { columns };
}

function* write(table: Table, options: WriteOptions): Generator<string | Buffer> {
  const { decimal = '.', delimiter = decimal === ',' ? ';' : ',', bom } = options;
  // Any usual delimiter is quoted, as the reader would otherwise take it for the file's own.
  const special = [...DELIMITERS, delimiter].map((mark) => `\\x${mark.charCodeAt(0).toString(16).padStart(2, '0')}`);
  const needsQuotes = new RegExp(`^$|^[#\\s]|^sep=|\\s$|["\\r\\n${special.join('')}]`, 'i');
  const text = (cell: string): string => (needsQuotes.test(cell) ? inQuotes(guarded(cell)) : guarded(cell));
  if (bom) yield '\ufeff';
  yield* linesOf(table, { delimiter, decimal, text, unusual: formatNumber });
}

export const csv: TableFormat = { read, write };
export const tsv: TableFormat = {
  read,
  write: (table, options) => write(table, { ...options, delimiter: options.delimiter ?? '\t' }),
};
