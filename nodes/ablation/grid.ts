/** A plain grid of numbers, with a line in each row. */
import { parse } from 'node:path';
import { ScopeflowError } from '../../engine/errors.js';
import { Rows } from '../../engine/formats/tables/rows.js';
import { type Line, lineHolding, type Scan } from './scan.js';
import { badCell, isEmpty, readNumber, textRows } from './text.js';

/** A spreadsheet's error is a bad cell. As a comment it would take the rest of its line along, or the whole. */
const COMMENT = /#(?!VALUE!|DIV\/0!|N\/A|REF!|NUM!|NAME\?|NULL!).*|^sep=.$/s;

export function openGrid(file: string, bytes: Buffer): Scan {
  if (bytes.subarray(0, 4096).includes(0))
    throw new ScopeflowError(
      'no lines found, as it is not text; give the folder of a scan, or open it with image.read',
    );
  const texts = Array.from(textRows(bytes), ({ text }) => text.replace(COMMENT, ''));
  const filled = texts.filter((text) => text.trim() !== '');
  const separators = filled.every((text) => /[;\t]/.test(text))
    ? /[;\t]/g
    : filled.some((text) => /[,;\t]/.test(text))
      ? /[,;\t]/g
      : /(?<=\S) +/g;
  // Blank rows stay, so that a message has the right line number.
  const plain = texts.map((text) => (text.trim() === '' ? '\n' : `${text.replace(separators, ';')}\n`));
  const rows = new Rows(Buffer.concat(plain.map((text) => Buffer.from(text))), 0, { delimiter: ';', keepsEmpty: true });
  const lines: Line[] = [];
  while (rows.next()) {
    let length = rows.count;
    while (length > 0 && isEmpty(rows, length - 1)) length--;
    const values = new Float64Array(length).fill(NaN);
    for (let cell = 0; cell < length; cell++)
      if (!isEmpty(rows, cell) && !readNumber(rows, cell, values, cell)) throw badCell(rows, cell);
    lines.push(lineHolding(`line ${lines.length + 1}`, { names: [parse(file).name], values: [values] }));
  }
  // Spreadsheets leave rows of separators below the data; only those above a line hold its place.
  const last = plain.filter((text) => text !== '\n').findLastIndex((text) => /[^\s;"]/.test(text));
  return { lines: lines.slice(0, last + 1) };
}
