import { existsSync, readFileSync } from 'node:fs';
import { fileError, ScopeflowError } from '../../engine/errors.js';
import { allowed } from '../../engine/files/confine.js';
import { replaceFile } from '../../engine/files/replace.js';
import { findTop } from '../../engine/formats/tables/csv-header.js';
import { inQuotes } from '../../engine/formats/tables/lines.js';
import { Rows } from '../../engine/formats/tables/rows.js';
import { tidy } from '../../engine/math/decimals.js';
import { knownName, typedText } from '../../engine/tables/typed.js';
import { asUtf8, encodeLike } from '../../engine/text/decode.js';
import { quote } from '../../engine/text/suggest.js';
import {
  ETL_COLUMNS,
  ETL_FILE_COLUMNS,
  ETL_HEADINGS,
  type EtlRow,
  etlRowFits,
  QUIET,
  readEtlTable,
} from './etl-table.js';

const EMPTY_TABLE = Buffer.from(`${['Objective', ...ETL_FILE_COLUMNS].join(';')}\r\n`);

/** A line of the table: its cells, and the bytes that each takes up, with any quotes. */
interface Line {
  readonly cells: readonly string[];
  readonly spans: readonly (readonly [start: number, end: number])[];
}

function linesIn(bytes: Buffer): { lines: Line[]; delimiter: string } {
  const top = findTop(bytes, {}, QUIET);
  const rows = new Rows(bytes, top.offset, top);
  const lines: Line[] = [];
  while (rows.next()) {
    const cells = rows.texts();
    const spans = cells.map(
      (_, cell) => [rows.starts[cell] - +rows.quoted[cell], rows.ends[cell] + +rows.quoted[cell]] as const,
    );
    lines.push({ cells, spans });
  }
  return { lines, delimiter: top.delimiter };
}

/** A name is written as mesoSPIM-control compares it, so one that a spreadsheet would run is refused, not guarded. */
function nameCell(name: string, delimiter: string): string {
  if (/^'*[=+\-@\t\r]/.test(name))
    throw new ScopeflowError(`a spreadsheet would take the name ${quote(name)} for a formula; rename it in the rig`);
  return name.includes(delimiter) || /["\r\n]/.test(name) ? inQuotes(name) : name;
}

/** The text with the values in the last row that fits, or in a new row at the end. Every other byte stays. */
function withRow(bytes: Buffer, row: EtlRow): Buffer {
  const {
    lines: [header, ...body],
    delimiter,
  } = linesIn(bytes);
  const headings = header.cells.map((cell) => knownName(cell, ETL_FILE_COLUMNS));
  const cellIn = ({ cells }: Line, heading: string): string => typedText(cells.at(headings.indexOf(heading)) ?? '');
  const hasCommas = body.some((line) => ETL_COLUMNS.some((name) => cellIn(line, ETL_HEADINGS[name]).includes(',')));
  const changes = new Map<string | undefined, string>(
    ETL_COLUMNS.filter((name) => Number.isFinite(row[name])).map((name) => {
      const volts = `${tidy(row[name])}`;
      return [ETL_HEADINGS[name], hasCommas ? volts.replace('.', ',') : volts];
    }),
  );
  const slice = (start: number, end?: number): string => bytes.toString('utf8', start, end);
  const endOf = ({ spans }: Line): number => spans[spans.length - 1][1];

  const old = body.findLast((line) =>
    etlRowFits({ laser: cellIn(line, 'Wavelength'), zoom: cellIn(line, 'Zoom') }, row),
  );
  if (old) {
    const cells = headings.map((heading, cell) => {
      const span = old.spans.at(cell);
      const before = cell === 0 ? '' : span ? slice(old.spans[cell - 1][1], span[0]) : delimiter;
      return before + (changes.get(heading) ?? (span ? slice(...span) : ''));
    });
    const end = old.spans[Math.min(old.spans.length, headings.length) - 1][1];
    return Buffer.from(slice(0, old.spans[0][0]) + cells.join('') + slice(end));
  }
  changes.set('Wavelength', nameCell(row.laser, delimiter)).set('Zoom', nameCell(row.zoom, delimiter));
  const ending = /\r*\n|\r/.exec(slice(endOf(header)))?.[0] ?? '\r\n';
  const text = slice(0);
  const added = headings.map((heading) => changes.get(heading) ?? '').join(delimiter);
  return Buffer.from(`${text}${/[\r\n]$/.test(text) ? '' : ending}${added}${ending}`);
}

/**
 * Stores values in an ETL table, which is made if it does not exist. Its other rows and columns, its encoding, delimiter,
 * decimal mark and line ends stay as they are. A value that is NaN is not stored.
 */
export async function saveEtlRows(file: string, rows: readonly EtlRow[]): Promise<void> {
  try {
    // Refuses a file that is no ETL table.
    if (existsSync(allowed(file, 'write'))) await readEtlTable(file);
    // Nothing is awaited from here on, so two saves cannot undo each other.
    const old = existsSync(file) ? readFileSync(file) : EMPTY_TABLE;
    replaceFile(file, encodeLike(rows.reduce(withRow, asUtf8(old)).toString(), old));
  } catch (error) {
    throw fileError(error, 'write', file);
  }
}
