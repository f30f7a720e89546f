import { parseDocument } from 'yaml';
import { isNumeric, type Table } from '../../data/table.js';
import { messageOf, ScopeflowError } from '../../errors.js';
import { listOf, quote } from '../../text/suggest.js';
import { fromAstropy, toAstropy } from './astropy-units.js';
import { checkTextColumns, NumberColumns, readTexts } from './columns.js';
import type { Reader, ReadOptions, TableFormat, WriteOptions } from './format.js';
import { inQuotes, linesOf } from './lines.js';
import { COMMA, EXPONENT, formatNumber, NOT_A_NUMBER, POINT, scanNumber, TOO_LONG } from './numbers.js';
import { nextLine, Rows } from './rows.js';

const LONGEST_HEADER = 5e6;
const DATATYPE = /^(string|bool|u?int(8|16|32|64)|float(16|32|64|128))$/;
const SPECIAL_FLOATS = new Map([
  ['nan', NaN],
  ['inf', Infinity],
  ['+inf', Infinity],
  ['-inf', -Infinity],
]);
const BOOLEANS = new Map([
  ['True', 1],
  ['False', 0],
  ['1', 1],
  ['0', 0],
]);

interface Declared {
  readonly name: string;
  readonly datatype: string;
  readonly unit?: string;
}

const corrupt = (cause: string): ScopeflowError =>
  new ScopeflowError(`corrupt: the ECSV header ${cause}; mend it, or write the file again`);

/** The YAML in the leading comment lines, with every value as text and no tag acted on. */
function headerOf(bytes: Buffer): { yaml: Record<string, unknown>; offset: number } {
  if (!/^# ?%ECSV/.test(bytes.toString('latin1', 0, 8))) {
    const cause = bytes.length === 0 ? 'the file is empty' : 'line 1 is not "# %ECSV 1.0"';
    throw new ScopeflowError(`not a recognised ECSV file: ${cause}; if it is plain CSV, name it .csv`);
  }
  const lines = [''];
  let offset = nextLine(bytes, 0);
  for (let end; [35, 10, 13].includes(bytes[offset]); offset = end) {
    end = nextLine(bytes, offset);
    if (end > LONGEST_HEADER)
      throw new ScopeflowError('too large: the ECSV header is over the limit of 5 MB; remove its "meta"');
    const line = bytes.toString('utf8', offset, end).replace(/[\r\n]+$/, '');
    lines.push(line.replace(/^# ?/, ''));
  }
  const document = parseDocument(lines.join('\n'), { schema: 'failsafe', resolveKnownTags: false, uniqueKeys: false });
  const [error] = document.errors;
  if (error) throw corrupt(`does not parse at line ${error.linePos?.[0].line}: ${error.message.split(' at line')[0]}`);
  try {
    return { yaml: (document.toJS({ maxAliasCount: 10_000 }) ?? {}) as Record<string, unknown>, offset };
  } catch (error) {
    throw corrupt(`cannot be read: ${messageOf(error)}`);
  }
}

function declaredIn(entries: unknown): Declared[] {
  if (!Array.isArray(entries) || entries.length === 0) throw corrupt('lists no columns under "datatype"');
  const seen = new Set<string>();
  return entries.map((entry: Record<string, unknown> | null, index) => {
    const { name, datatype, unit, subtype } = entry ?? {};
    if (typeof name !== 'string' || typeof datatype !== 'string')
      throw corrupt(`gives column ${index + 1} no name or no datatype`);
    if (seen.has(name)) throw corrupt(`names two columns ${quote(name)}`);
    seen.add(name);
    // Older pyHiM and astropy files have "object" and "str" for text.
    const isText = subtype !== undefined || datatype === 'object' || datatype === 'str';
    if (!isText && !DATATYPE.test(datatype))
      throw corrupt(`gives column ${quote(name)} the unknown datatype ${quote(datatype)}`);
    return {
      name,
      datatype: isText ? 'string' : datatype,
      unit: typeof unit === 'string' && unit ? fromAstropy(unit) : undefined,
    };
  });
}

/** Reads a cell into `values[row]`, and gives the bits of `scanNumber`: `NOT_A_NUMBER` if it does not fit the type. */
function cellReader(rows: Rows, cell: number, datatype: string): (values: Float64Array, row: number) => number {
  const { bytes, starts, ends } = rows;
  const word = (value: number | undefined, values: Float64Array, row: number): number => {
    values[row] = value ?? NaN;
    return value === undefined ? NOT_A_NUMBER : 0;
  };
  if (datatype === 'string') return () => 0;
  if (datatype === 'bool') return (values, row) => word(BOOLEANS.get(rows.text(cell)), values, row);
  if (datatype.startsWith('float')) {
    return (values, row) =>
      scanNumber(bytes, starts[cell], ends[cell], values, row) & (NOT_A_NUMBER | COMMA)
        ? word(SPECIAL_FLOATS.get(rows.text(cell).toLowerCase()), values, row)
        : 0;
  }
  const count = 2 ** Number(datatype.replace(/\D+/, ''));
  const lowest = datatype.startsWith('u') ? 0 : -count / 2;
  // At 64 bits the highest value rounds up to the next power of two.
  const highest = lowest + count - 1;
  return (values, row) => {
    const found = scanNumber(bytes, starts[cell], ends[cell], values, row);
    return found & (POINT | COMMA | EXPONENT) || values[row] < lowest || values[row] > highest ? NOT_A_NUMBER : found;
  };
}

async function read(bytes: Buffer, { text = [] }: ReadOptions, reader: Reader): Promise<Table> {
  const { yaml, offset } = headerOf(bytes);
  const declared = declaredIn(yaml.datatype);
  const names = declared.map(({ name }) => name);
  checkTextColumns(text, names);
  const { delimiter = ' ' } = yaml;
  if (delimiter !== ' ' && delimiter !== ',')
    throw corrupt(`has the delimiter ${JSON.stringify(delimiter)}, which is neither " " nor ","`);
  const dialect = { delimiter, comments: true, keepsEmpty: true };
  const rows = new Rows(bytes, offset, dialect);
  if (!rows.next())
    throw rows.refusal('truncated: the row of names is missing after the header; write the file again', bytes.length);
  if (rows.width !== names.length || rows.texts().some((name, cell) => name !== names[cell]))
    throw rows.refusal(`the names are not those of the header, ${listOf(names.map(quote))}; make them agree`);

  const body = rows.offset;
  const columns = new NumberColumns(names.length, rows, reader);
  const readers = declared.map(({ datatype }, cell) => cellReader(rows, cell, datatype));
  const found = new Int32Array(names.length);
  const count = await rows.forEach(reader.signal, (row) => {
    if (rows.width !== names.length)
      throw rows.refusal(
        `the row has ${rows.width} cells, but the table has ${names.length} columns; write "" for a missing one`,
      );
    columns.reach(row);
    for (let cell = 0; cell < names.length; cell++) {
      if (rows.starts[cell] === rows.ends[cell]) columns.values[cell][row] = NaN;
      else if ((found[cell] |= readers[cell](columns.values[cell], row)) & NOT_A_NUMBER) {
        const { name, datatype } = declared[cell];
        throw rows.refusal(
          `${quote(rows.text(cell).slice(0, 60))} in column ${quote(name)} is not ${datatype}; mend the cell or the datatype`,
        );
      }
    }
  });
  const asText = [...names.keys()].filter((cell) => {
    if (found[cell] & TOO_LONG)
      reader.warn(`column ${quote(names[cell])} is kept as text, as it has whole numbers beyond 2⁵³`);
    return declared[cell].datatype === 'string' || found[cell] & TOO_LONG || text.includes(names[cell]);
  });
  const texts = await readTexts(new Rows(bytes, body, dialect), asText, reader.signal);
  return {
    columns: declared.map(({ name, unit }, cell) => ({
      name,
      unit,
      values: texts.get(cell) ?? columns.values[cell].subarray(0, count),
    })),
  };
}

/** Bare only where YAML 1.1, which astropy reads, could take it for nothing else. */
function yamlText(text: string): string {
  if (/^[a-z_][\w]*$/i.test(text) && !/^(yes|no|on|off|true|false|null)$/i.test(text)) return text;
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return /^[ -~]*$/.test(text)
    ? `'${text.replaceAll("'", "''")}'`
    : quote(text).replace(/[\x7f-\xa0\u2028\u2029\ufeff\ufffe\uffff]/g, escape);
}

const isWhole = (value: number): boolean => Number.isInteger(value) && Math.abs(value) <= 2 ** 53;

function* write(table: Table, { provenance }: WriteOptions): Generator<string | Buffer> {
  const datatypes = table.columns.map((column) =>
    !isNumeric(column) ? 'string' : column.values.length > 0 && column.values.every(isWhole) ? 'int64' : 'float64',
  );
  const entries = table.columns.map(
    ({ name, unit }, index) =>
      `# - {name: ${yamlText(name)}, ${unit ? `unit: ${yamlText(toAstropy(unit))}, ` : ''}datatype: ${datatypes[index]}}\n`,
  );
  const meta = provenance ? `# meta: {scopeflow: '${provenance}'}\n` : '';
  yield `# %ECSV 1.0\n# ---\n# datatype:\n${entries.join('')}${meta}# schema: astropy-2.0\n`;
  yield* linesOf(table, {
    delimiter: ' ',
    text: (text) => (/^$|^#|[\s"\x85]/.test(text) ? inQuotes(text) : text),
    unusual: (value, column) => (datatypes[column] === 'int64' ? '0' : formatNumber(value).toLowerCase()),
  });
}

export const ecsv: TableFormat = { read, write };
