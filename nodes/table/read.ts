import { ScopeflowError } from '../../engine/errors.js';
import { listFiles } from '../../engine/files/pattern.js';
import { isTableFile, readTable } from '../../engine/formats/tables/index.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, integer, list, param, path } from '../../engine/node/params.js';
import { quote } from '../../engine/text/suggest.js';
import { delimiter } from './delimiter.js';

function knownEncoding(name: string): string | undefined {
  try {
    return name === 'auto' ? undefined : new TextDecoder(name).encoding;
  } catch {
    throw new ScopeflowError(
      `unknown encoding ${quote(name)}; give one such as utf-8, utf-16le, windows-1250, macintosh or shift_jis`,
    );
  }
}

export const read = defineNode({
  type: 'table.read',
  summary: 'Reads a table from CSV, TSV, ECSV or JSON.',
  help: `The encoding, the delimiter and the decimal mark are found from the file, and comments and title lines above
the header are passed over. A column is numeric if every cell is a number, \`true\`, \`false\` or missing; whole numbers
with a leading zero, such as \`007\`, make it text. A pattern or a folder gives an item for each file.
[Tables](tables.md) has the rules and the limits.`,
  outputs: { table: 'table' },
  params: {
    path: path({ required: true, help: 'File, folder or pattern' }),
    delimiter: delimiter('What parts the cells: one sign, `tab` or `space`'),
    decimal: choice(['auto', '.', ','], { default: 'auto', help: 'The decimal mark' }),
    encoding: param(
      { type: 'string' },
      { default: 'auto', help: 'Such as `utf-8`, `windows-1250` or `shift_jis`' },
      knownEncoding,
    ),
    skip: integer({ default: 0, minimum: 0, help: 'Lines to pass over at the top' }),
    header: boolean({ default: true, help: 'Whether the first row names the columns' }),
    text: list('text', { help: 'Columns to keep as text even if they look like numbers' }),
  },
  list: ({ path }, _, ignores) => Promise.resolve(listFiles(path, { accepts: isTableFile, ignores })),
  run: async (_, { decimal, ...options }, work, item) => ({
    table: await work.timed(() =>
      readTable(item.file as string, { ...options, decimal: decimal === 'auto' ? undefined : decimal }, work),
    ),
  }),
});
