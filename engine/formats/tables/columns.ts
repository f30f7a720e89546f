import { ScopeflowError } from '../../errors.js';
import { unknownName } from '../../text/suggest.js';
import type { Reader } from './format.js';
import type { Rows } from './rows.js';

/** Short rows are padded, so even a small file can ask for any amount of memory. */
export function checkRoom(cells: number, reader: Reader): void {
  reader.checkMemory(8 * cells, 'the table', 'split the file');
}

/** Numbers for each column, with room that grows as rows are read. */
export class NumberColumns {
  readonly values: Float64Array[];

  constructor(
    count: number,
    private readonly rows: Rows,
    private readonly reader: Reader,
  ) {
    this.values = Array.from({ length: count }, () => new Float64Array(16));
  }

  /** Makes sure that each column has this row. The rows so far tell how many the file is likely to hold. */
  reach(row: number): void {
    const { values, rows } = this;
    if (row < values[0].length) return;
    const likely = Math.ceil((1.02 * row * rows.bytes.length) / rows.offset);
    const length = Math.ceil(Math.min(16 * row, Math.max(1.25 * row, likely)));
    checkRoom(length * values.length, this.reader);
    for (const [column, old] of values.entries()) (values[column] = new Float64Array(length)).set(old);
  }
}

const SLOTS = 1024;

/** Reads cells as text. Those of a column of wells or file names repeat, and then share one string. */
export function textReader(rows: Rows, clean: (text: string) => string = (text) => text): (cell: number) => string {
  const { bytes, starts, ends, quoted } = rows;
  const [knownStarts, knownLengths] = [new Int32Array(SLOTS), new Int32Array(SLOTS)];
  const known = new Array<string>(SLOTS).fill('');
  return (cell) => {
    if (cell >= rows.count) return '';
    const start = starts[cell];
    const length = ends[cell] - start;
    let hash = 0;
    for (let i = 0; i < length; i++) hash = (Math.imul(hash, 31) + bytes[start + i]) | 0;
    const slot = hash & (SLOTS - 1);
    const signed = quoted[cell] ? -length : length;
    let same = 0;
    if (knownLengths[slot] === signed)
      while (same < length && bytes[start + same] === bytes[knownStarts[slot] + same]) same++;
    if (knownLengths[slot] === signed && same === length) return known[slot];
    knownStarts[slot] = start;
    knownLengths[slot] = signed;
    return (known[slot] = clean(rows.text(cell)));
  };
}

/** The remaining rows' cells in the chosen columns, as text. */
export async function readTexts(
  rows: Rows,
  columns: readonly number[],
  signal: AbortSignal,
  clean?: (text: string) => string,
): Promise<Map<number, string[]>> {
  const texts = columns.map((): string[] => []);
  const read = textReader(rows, clean);
  if (columns.length > 0) {
    await rows.forEach(signal, () => {
      for (let i = 0; i < columns.length; i++) texts[i].push(read(columns[i]));
    });
  }
  return new Map(columns.map((column, i) => [column, texts[i]]));
}

/** Names as written, with `column_N` for an empty one and ` (2)`, ` (3)` after a repeated one. */
export function distinctNames(written: readonly string[]): string[] {
  const taken = new Set(written);
  const uses = new Map<string, number>();
  return written.map((given, index) => {
    const name = given || `column_${index + 1}`;
    let use = uses.get(name) ?? (given === '' && taken.has(name) ? 1 : 0);
    do use++;
    while (use > 1 && taken.has(`${name} (${use})`));
    uses.set(name, use);
    const distinct = use === 1 ? name : `${name} (${use})`;
    taken.add(distinct);
    return distinct;
  });
}

/** Refuses a column that is to be kept as text but is not there. */
export function checkTextColumns(text: readonly string[], names: readonly string[]): void {
  const unknown = text.find((name) => !names.includes(name));
  if (unknown !== undefined) throw new ScopeflowError(`in "text", ${unknownName('column', unknown, names)}`);
}
