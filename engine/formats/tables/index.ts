import { open, readFile, stat } from 'node:fs/promises';
import { extname } from 'node:path';
import type { Table } from '../../data/table.js';
import { fileError, ScopeflowError } from '../../errors.js';
import { allowed } from '../../files/confine.js';
import { formatBytes } from '../../text/bytes.js';
import { asUtf8, detectEncoding, strayByteLine } from '../../text/decode.js';
import { displayPath } from '../../text/paths.js';
import type { Reader, ReadOptions, TableFormat, WriteOptions } from './format.js';

interface Entry {
  readonly extension: string;
  /** How a file of this format starts, whatever its name. */
  readonly signature?: RegExp;
  readonly load: () => Promise<TableFormat>;
}

/** A file that no entry claims is read as the first. */
const FORMATS: readonly Entry[] = [
  { extension: '.csv', load: async () => (await import('./csv.js')).csv },
  { extension: '.tsv', load: async () => (await import('./csv.js')).tsv },
  { extension: '.ecsv', signature: /^# ?%ECSV/, load: async () => (await import('./ecsv.js')).ecsv },
  { extension: '.json', load: async () => (await import('./json.js')).json },
];

const MOST_BYTES = 2 ** 30;

/** What people may take for a table, by its first bytes. */
const NOT_TEXT: readonly (readonly [RegExp, string])[] = [
  [/^PK\x03\x04|^\xd0\xcf\x11\xe0/, 'it is a workbook or an archive; save the sheet as CSV'], // eslint-disable-line no-control-regex
  [/^\x1f\x8b/, 'it is compressed with gzip; unpack it first'], // eslint-disable-line no-control-regex
  [/^PAR1.*\0/s, 'it is Parquet; export it as CSV'],
  [
    /^(II[*+]\0|MM\0[*+]|\x89PNG|\x89HDF|\xff\xd8\xff|ZISRAWFILE)/,
    'it is an image; give a CSV, TSV, ECSV or JSON file here, or read it with image.read',
  ],
];

const formatNamed = (path: string): Entry | undefined =>
  FORMATS.find(({ extension }) => extension === extname(path).toLowerCase());

/** Whether a file in a folder that is read as a batch is a table. */
export const isTableFile = (path: string): boolean => formatNamed(path) !== undefined;

async function textOf(path: string, given: string | undefined, warn: Reader['warn']): Promise<Buffer> {
  const { size } = await stat(allowed(path));
  if (size > MOST_BYTES)
    throw new ScopeflowError(`too large: ${formatBytes(size)} is over the limit of 1 GiB for a table; split the file`);
  const raw = await readFile(path);
  const known = NOT_TEXT.find(([signature]) => signature.test(raw.toString('latin1', 0, 256)));
  const encoding = given ?? detectEncoding(raw);
  const bytes = known ? undefined : asUtf8(raw, encoding);
  if (bytes && !bytes.subarray(0, 4096).includes(0)) {
    const stray = given ? undefined : strayByteLine(raw, encoding);
    if (stray !== undefined)
      warn(
        `line ${stray} is not UTF-8, though other text is, so all is read as Windows-1252 and some letters will be wrong; mend that line, or set "encoding" to utf-8`,
      );
    return bytes;
  }
  const cause =
    known?.[1] ?? 'it holds zero bytes, as text does not; give a CSV, TSV, ECSV or JSON file, or set "encoding"';
  throw new ScopeflowError(`not a recognised table: ${cause}`);
}

export async function readTable(path: string, options: ReadOptions, reader: Reader): Promise<Table> {
  try {
    const warn = (message: string): void => reader.warn(`${displayPath(path)}: ${message}`);
    const bytes = await textOf(path, options.encoding, warn);
    const start = bytes.toString('latin1', 0, 16);
    const entry = FORMATS.find(({ signature }) => signature?.test(start)) ?? formatNamed(path) ?? FORMATS[0];
    return await (
      await entry.load()
    ).read(bytes, options, { signal: reader.signal, warn, checkMemory: reader.checkMemory.bind(reader) });
  } catch (error) {
    throw fileError(error, 'read', path);
  }
}

/** The format that a path asks for. Refuses a path that asks for none. */
export function formatToWrite(path: string): Entry {
  const entry = formatNamed(path);
  if (entry) return entry;
  const known = FORMATS.map(({ extension }) => extension).join(', ');
  throw new ScopeflowError(`the path does not say which format of table to write; end it in one of ${known}`);
}

export async function writeTable(
  path: string,
  table: Table,
  options: WriteOptions,
  signal: AbortSignal,
): Promise<void> {
  const format = await formatToWrite(path).load();
  const file = await open(path, 'w');
  try {
    for (const piece of format.write(table, options)) {
      signal.throwIfAborted();
      await file.writeFile(piece);
    }
  } finally {
    await file.close();
  }
}
