import { readFile } from 'node:fs/promises';
import { isNumeric, type Table } from '../../data/table.js';
import { textsOf } from '../../tables/cells.js';
import { knownName } from '../../tables/typed.js';
import { detectEncoding } from '../../text/decode.js';
import { displayPath } from '../../text/paths.js';
import { quote } from '../../text/suggest.js';
import type { Reader } from './format.js';
import { readTable } from './index.js';

/**
 * Reads a table whose columns have a fixed meaning. Those in `texts` stay as written, even if they look like numbers.
 * The caller refuses text where it needs numbers.
 */
export async function readTypedTable(path: string, texts: readonly string[], reader: Reader): Promise<Table> {
  const quiet = { signal: reader.signal, checkMemory: reader.checkMemory.bind(reader), warn: () => {} };
  const warn = (message: string): void => {
    // The remedies name options of `table.read`.
    if (!/read as text/.test(message)) reader.warn(message.replace(/; [^;]*$/, ''));
  };
  const table = await readTable(path, {}, { ...quiet, warn });
  const named = table.columns.filter(({ name }) => knownName(name, texts));
  const accented = named.flatMap(textsOf).find((text) => /\P{ASCII}/u.test(text));
  if (accented !== undefined && detectEncoding(await readFile(path)) === 'windows-1252') {
    reader.warn(
      `${displayPath(path)}: it is not Unicode, and is read as Windows-1252; if ${quote(accented)} is wrong, save it as UTF-8`,
    );
  }
  const text = named.filter(isNumeric).map(({ name }) => name);
  return text.length > 0 ? readTable(path, { text }, quiet) : table;
}
