import { ScopeflowError } from '../../errors.js';
import { quote } from '../../text/suggest.js';
import type { Reader, ReadOptions } from './format.js';
import { NOT_A_NUMBER, scanNumber } from './numbers.js';
import { lineAt, nextLine, Rows } from './rows.js';

/** In order of preference: a name is likelier to hold a comma than a tab. */
export const DELIMITERS = ['\t', ';', ','];
const MOST_TITLES = 10;
const LONGEST_HEADER = 2 ** 24;

/** Where a table's first row is, and what parts its cells. */
export interface Top {
  readonly offset: number;
  readonly delimiter: string;
}

interface Line extends Top {
  /** Its cells that are not empty. */
  readonly cells: readonly string[];
  readonly hasNumber: boolean;
}

/** The first of the usual delimiters that the row at `offset` has outside quotes. */
function delimiterAt(bytes: Buffer, offset: number): string {
  const seen = new Set<string>();
  let [inQuotes, mayOpen] = [false, true];
  for (let at = offset; at < Math.min(bytes.length, offset + LONGEST_HEADER); at++) {
    const character = String.fromCharCode(bytes[at]);
    if (character === '"' && (inQuotes || mayOpen)) [inQuotes, mayOpen] = [!inQuotes, true];
    else if (inQuotes || character === ' ') continue;
    else if (character === '\n' || character === '\r') break;
    else if ((mayOpen = DELIMITERS.includes(character))) seen.add(character);
  }
  return DELIMITERS.find((delimiter) => seen.has(delimiter)) ?? '';
}

/** The rows at the top of a file, each cut by its own delimiter, without blank lines, comments and `sep=`. */
function* linesFrom(bytes: Buffer, offset: number, given: string | undefined): Generator<Line, undefined> {
  const scratch = new Float64Array(1);
  let declared: string | undefined;
  while (offset < bytes.length) {
    const end = nextLine(bytes, offset);
    const start = bytes.toString('latin1', offset, Math.min(end, offset + 256));
    const separator = /^sep=([\t -~])[\t;, ]*[\r\n]*$|^"sep=([\t -~])"[\t;, ]*[\r\n]*$/i.exec(start);
    if (separator) declared = separator[1] ?? separator[2];
    const delimiter = given ?? declared ?? delimiterAt(bytes, offset);
    const isBlank = bytes.subarray(offset, end).every((byte) => byte <= 32 || byte === delimiter.charCodeAt(0));
    if (separator || start.startsWith('#') || isBlank) {
      offset = end;
      continue;
    }
    const rows = new Rows(bytes, offset, { delimiter });
    if (!rows.next()) return;
    const isNumber = (start: number, cell: number): boolean =>
      scanNumber(bytes, start, rows.ends[cell], scratch, 0) !== NOT_A_NUMBER;
    yield { offset, delimiter, cells: rows.texts().filter(Boolean), hasNumber: rows.starts.some(isNumber) };
    offset = rows.offset;
  }
}

/** The lines after the first. One that cannot be cut by its own delimiter is no title or header, and ends them. */
function following(lines: Iterator<Line, undefined>): Line[] {
  const found: Line[] = [];
  try {
    for (let line; found.length <= MOST_TITLES && (line = lines.next().value);) found.push(line);
  } catch (error) {
    if (!(error instanceof ScopeflowError)) throw error;
  }
  return found;
}

/** Whether a line's commas are a title's, as in `Nuclei, plate 2`: the table below has another delimiter. */
function isProse(lines: readonly Line[], index: number): boolean {
  const header = lines.findIndex(({ cells, delimiter }) => cells.length > 1 && delimiter !== ',');
  if (header <= index || lines[header].hasNumber || lines[header].cells.some((cell) => cell.includes(',')))
    return false;
  return (
    lines[header + 1]?.delimiter === lines[header].delimiter &&
    lines.slice(0, header).every(({ hasNumber }) => !hasNumber)
  );
}

/** Finds the header below whatever people and programs put above it. */
export function findTop(bytes: Buffer, { delimiter, skip = 0, header = true }: ReadOptions, reader: Reader): Top {
  let offset = 0;
  for (let line = 0; line < skip && offset < bytes.length; line++) offset = nextLine(bytes, offset);
  const source = linesFrom(bytes, offset, delimiter);
  const first = source.next().value;
  if (!first) {
    const where =
      skip > 0 ? `after the ${skip} lines that "skip" passes over; lower it` : 'and has no header; check the path';
    throw new ScopeflowError(`the file is empty ${where}`);
  }
  if (!header || (first.cells.length > 1 && first.delimiter !== ',')) return first;
  const lines = [first, ...following(source)];
  const titles = lines.findIndex(({ cells }, index) => cells.length > 1 && !isProse(lines, index));
  if (titles === 0) return first;
  if (titles < 0 || titles > MOST_TITLES || lines[titles].hasNumber) return first;
  const title = lines.slice(0, titles).flatMap(({ cells }) => cells)[0] ?? '';
  const line = lineAt(bytes, lines[titles].offset);
  reader.warn(
    `took line ${line} as the header, and ${quote(title.slice(0, 60))} above it as a title; "skip: ${line - 1}" says so`,
  );
  return lines[titles];
}
