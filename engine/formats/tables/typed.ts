import { isNumeric, type Table } from '../../data/table.js';
import { knownName } from '../../tables/typed.js';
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
  const text = table.columns.flatMap((column) =>
    isNumeric(column) && knownName(column.name, texts) ? column.name : [],
  );
  return text.length > 0 ? readTable(path, { text }, quiet) : table;
}
