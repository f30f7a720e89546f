import { type Column, isNumeric, type Table } from '../../data/table.js';
import { messageOf, ScopeflowError } from '../../errors.js';
import { formatBytes } from '../../text/bytes.js';
import { quote } from '../../text/suggest.js';
import { checkRoom, checkTextColumns, distinctNames } from './columns.js';
import type { Reader, ReadOptions, TableFormat } from './format.js';
import { numberList } from './lines.js';
import { formatNumber } from './numbers.js';

const MOST_BYTES = 2 ** 28;
const VALUES_AT_ONCE = 2 ** 15;
const SHAPES = 'a table is a list of records, [{"a": 1}, {"a": 2}], or of columns, {"a": [1, 2]}';

/** Put before keys that are whole numbers, which an object would otherwise move to its front. */
const MARK = '\uffff';
const NEEDS_CARE = /NaN|Infinity|"\d+"\s*:|[:,[]\s*-?\d{16,}\s*[,\]}]/;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"(?:\s*:)?|-?Infinity|NaN|-?\d[\d.eE+-]*/g;

/** Rewrites what `JSON.parse` would refuse (Python's NaN and Infinity), reorder or round. */
function mended(token: string): string {
  if (token.startsWith('"')) return /^"\d+"\s*:$/.test(token) ? `"${MARK}${token.slice(1)}` : token;
  if (/^-?\d{16,}$/.test(token)) return BigInt(token.replace('-', '')) > 2n ** 53n ? `"${token}"` : token;
  return token === 'NaN' ? 'null' : token.replace('Infinity', '1e999');
}

function parse(text: string): unknown {
  if (text.trim() === '') throw new ScopeflowError(`the file is empty; ${SHAPES}`);
  const source = NEEDS_CARE.test(text) ? text.replace(TOKEN, mended) : text;
  try {
    return JSON.parse(source);
  } catch (error) {
    const [cause, position] = messageOf(error).split(/(?: in JSON)? at position /);
    const line = position && ` at line ${source.slice(0, parseInt(position)).split('\n').length}`;
    throw new ScopeflowError(
      `corrupt: the JSON does not parse${line ?? ''} (${cause.replace(/\s+/g, ' ')}); mend it, or check that the file is whole`,
    );
  }
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function cellsOf(document: unknown, reader: Reader): Map<string, unknown[]> {
  if (Array.isArray(document)) {
    const columns = new Map<string, unknown[]>();
    for (const [row, record] of document.entries()) {
      if (!isRecord(record)) throw new ScopeflowError(`entry ${row + 1} of the list is not a record; ${SHAPES}`);
      for (const name in record) {
        if (!columns.has(name)) {
          checkRoom((columns.size + 1) * document.length, reader);
          columns.set(name, []);
        }
        (columns.get(name) as unknown[])[row] = record[name];
      }
    }
    for (const cells of columns.values()) cells.length = document.length;
    return columns;
  }
  if (!isRecord(document)) throw new ScopeflowError(`it holds a single value; ${SHAPES}`);
  const columns = Object.entries(document) as [string, unknown[]][];
  for (const [name, cells] of columns) {
    if (!Array.isArray(cells)) throw new ScopeflowError(`${quote(unmarked(name))} is not a list of values; ${SHAPES}`);
    if (cells.length === columns[0][1].length) continue;
    throw new ScopeflowError(
      `column ${quote(unmarked(name))} has ${cells.length} values, but the first has ${columns[0][1].length}; put null where one is missing`,
    );
  }
  return new Map(columns);
}

const unmarked = (text: string): string => text.replaceAll(MARK, '');

function valuesOf(cells: readonly unknown[], asText: boolean): Column['values'] {
  const isNumber = (cell: unknown): boolean => cell === null || typeof cell === 'number' || typeof cell === 'boolean';
  if (!asText && cells.every(isNumber)) return new Float64Array(Array.from(cells, (cell) => Number(cell ?? NaN)));
  return Array.from(cells, (cell) => {
    if (typeof cell === 'string' || typeof cell === 'number') return String(cell);
    return cell === null || cell === undefined ? '' : unmarked(JSON.stringify(cell));
  });
}

function read(bytes: Buffer, { text = [] }: ReadOptions, reader: Reader): Table {
  if (bytes.length > MOST_BYTES)
    throw new ScopeflowError(`too large: ${formatBytes(bytes.length)} is over the limit of 256 MiB for JSON; use CSV`);
  const cells = cellsOf(parse(bytes.toString()), reader);
  const names = distinctNames([...cells.keys()].map(unmarked));
  checkTextColumns(text, names);
  return {
    columns: [...cells.values()].map((own, index) => ({
      name: names[index],
      values: valuesOf(own, text.includes(names[index])),
    })),
  };
}

const unusual = (value: number): string => (Number.isFinite(value) ? formatNumber(value) : 'null');

function* write(table: Table): Generator<string> {
  yield '{';
  for (const [index, column] of table.columns.entries()) {
    yield `${index > 0 ? ',' : ''}\n  ${quote(column.name)}: [`;
    for (let first = 0; first < column.values.length; first += VALUES_AT_ONCE) {
      const part = column.values.slice(first, first + VALUES_AT_ONCE);
      const cells = isNumeric(column) ? numberList(part as Float64Array, unusual) : JSON.stringify(part).slice(1, -1);
      yield (first > 0 ? ',' : '') + cells;
    }
    yield ']';
  }
  yield '\n}\n';
}

export const json: TableFormat = { read, write };
