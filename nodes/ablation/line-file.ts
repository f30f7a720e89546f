/** A text file that holds one line: a header, and then a row for each sample. */
import { indices } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import { ScopeflowError } from '../../engine/errors.js';
import { distinctNames } from '../../engine/formats/tables/columns.js';
import type { Rows } from '../../engine/formats/tables/rows.js';
import { NO_TRACE, type Trace } from './scan.js';
import {
  about,
  badCell,
  findRow,
  isEmpty,
  namesIn,
  readNumber,
  rowsFrom,
  textIn,
  type TextRow,
  textRows,
} from './text.js';

const isBlank = (text: string): boolean => /^[\s,;]*$/.test(text);
const TIME = ['a row that starts with "Time"', (text: string): boolean => /^\s*["']?Time\b/i.test(text)] as const;
const FIRST = ['a row of names', (text: string): boolean => !isBlank(text) && !/^\s*"?#|^sep=.$/.test(text)] as const;

/** For each layout, what its header is, and the test for it. */
export const HEADERS = {
  agilent: TIME,
  perkinelmer: ['a second row', (text: string, index: number): boolean => index > 0 && !isBlank(text)],
  nu: ['a row that starts with "Cycle time"', (text: string): boolean => /^\s*["']?Cycle time/i.test(text)],
  'thermo-ldr': TIME,
  tofwerk: FIRST,
  lines: FIRST,
} as const;

export type LineLayout = keyof typeof HEADERS;

const isTime = (name: string): boolean => /^(t_elapsed_Buf$|time|cycle time)/i.test(name);
const stageAxisOf = (name: string): string | undefined => /^([xy]) \[[uµ]m\]$/i.exec(name)?.[1].toLowerCase();

/** The numbers in these cells of the remaining rows. A row without any is passed over. */
function readColumns(rows: Rows, cells: readonly number[]): Float64Array[] {
  const [count, width] = [cells.length, rows.width];
  let [table, used] = [new Float64Array(256 * count), 0];
  const spare = new Float64Array(1);
  while (rows.next()) {
    if (used === table.length) {
      const full = table;
      (table = new Float64Array(2 * used)).set(full);
    }
    let [numbers, bad] = [0, -1];
    for (let k = 0; k < count; k++) {
      if (isEmpty(rows, cells[k])) table[used + k] = NaN;
      else if (readNumber(rows, cells[k], table, used + k)) numbers++;
      else if (bad < 0) bad = cells[k];
    }
    if (numbers === 0) continue;
    if (bad >= 0) throw badCell(rows, bad);
    // Decimal commas between commas would otherwise put each value in the wrong channel.
    if (rows.count > width && readNumber(rows, rows.count - 1, spare, 0))
      throw rows.refusal(
        `the row has ${rows.count} cells, but the header ${width}; if commas are decimal marks, export with ";" ` +
          'between cells, and if the header is a title, start it with "#"',
      );
    used += count;
  }
  return cells.map((_, k) => {
    const column = new Float64Array(used / count);
    for (let row = 0; row < column.length; row++) column[row] = table[row * count + k];
    return column;
  });
}

/** A first row with one name is a title if a row of several names follows before the numbers. */
function belowTitle(bytes: Buffer, first: TextRow): TextRow {
  const spare = new Float64Array(1);
  let [header, most] = [first, 1];
  for (const row of textRows(bytes, first.offset)) {
    if (!FIRST[1](row.text)) continue;
    const rows = rowsFrom(bytes, row);
    const cells = indices(rows.count).filter((cell) => !isEmpty(rows, cell));
    if (cells.some((cell) => readNumber(rows, cell, spare, 0)) || (row.offset === first.offset && cells.length > 1))
      break;
    if (cells.length > most) [header, most] = [row, cells.length];
  }
  return header;
}

function traceIn(bytes: Buffer, layout: LineLayout): Trace {
  const [wanted, isHeader] = HEADERS[layout];
  const header = findRow(bytes, isHeader);
  if (!header) {
    // A file that was cut off before its samples is a missing line.
    if (!findRow(bytes, (text) => /^[\s"]*[-+.\d][-+.\deE\s",;]*$/.test(text))) return NO_TRACE;
    throw new ScopeflowError(`it has no header, which for ${layout} is ${wanted}; export it again, or set "format"`);
  }
  const rows = rowsFrom(bytes, isHeader === FIRST[1] ? belowTitle(bytes, header) : header);
  const written = namesIn(rows).map((name) => (layout === 'agilent' ? name.replace(/\s*->\s*/g, '->') : name));
  const cells = indices(written.length).filter((cell) => written[cell] !== '');
  if (cells.every((cell) => readNumber(rows, cell, new Float64Array(1), 0)))
    throw rows.refusal('there are only numbers where the header should be; add a row that names the channels');
  const names = distinctNames(cells.map((cell) => written[cell]));
  const columns = readColumns(rows, cells).map((values, k) => ({ name: names[k], values }));
  const axisOf = (name: string): string | undefined => (layout === 'nu' ? stageAxisOf(name) : undefined);
  const channels = columns.filter(({ name }) => !isTime(name) && !axisOf(name));
  const time = columns.find(({ name }) => isTime(name));
  const [x, y] = ['x', 'y'].map((axis) => columns.find(({ name }) => axisOf(name) === axis)?.values);
  const times = time && /\(ms\)|\[ms\]/i.test(time.name) ? time.values.map((ms) => ms / 1000) : time?.values;
  return { names: channels.map(({ name }) => name), values: channels.map(({ values }) => values), times, x, y };
}

const parseLine = defineKernel(
  import.meta.url,
  'parseAblationLine',
  ({ file, layout }: { file: string; layout: LineLayout }) => about(file, () => traceIn(textIn(file), layout)),
  { slow: true },
);

export const readerOf =
  (file: string, layout: LineLayout) =>
  (work: Work): Promise<Trace> =>
    work.compute(parseLine, { file, layout });
