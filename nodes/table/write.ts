import { ScopeflowError } from '../../engine/errors.js';
import { keysOutside } from '../../engine/files/pattern.js';
import { formatToWrite, readTable, writeTable } from '../../engine/formats/tables/index.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, outputPath } from '../../engine/node/params.js';
import { concatenated } from '../../engine/tables/concat.js';
import { delimiter } from './delimiter.js';

export const write = defineNode({
  type: 'table.write',
  summary: 'Writes a table as CSV, TSV, ECSV or JSON.',
  help: `The path's extension chooses the format; only ECSV keeps types and units. In a batch, items that differ only in
keys that the path does not use go into one file, with those keys as columns: \`cells.csv\` holds all rows, and
\`{name}.csv\` those of one input. Numbers read back exactly. In CSV and TSV, text that a spreadsheet would run as a formula
gets an apostrophe in front, which \`table.read\` takes off. [Tables](tables.md) has the details.`,
  inputs: { table: { type: 'table', gathers: true } },
  outputs: { table: { type: 'table', help: 'The file, read back' } },
  params: {
    path: outputPath({ required: true, help: 'Ends in `.csv`, `.tsv`, `.ecsv` or `.json`' }),
    delimiter: delimiter('Of CSV and TSV. `auto` is a tab in TSV; in CSV a comma, or `;` with a decimal comma'),
    decimal: choice(['.', ','], { default: '.', help: 'The decimal mark of CSV and TSV' }),
    bom: boolean({ default: false, help: 'Starts CSV and TSV with a byte-order mark, which Excel needs to show `µ`' }),
  },
  check({ path, delimiter, decimal }) {
    formatToWrite(path);
    if (delimiter === decimal)
      throw new ScopeflowError('a comma cannot part both cells and decimals; set "delimiter" to ";"');
  },
  gather: ({ path }, keys) => keysOutside(path, keys),
  reopen: ({ path, ...options }, work) => ({ table: () => readTable(path, options, work) }),
  async run({ table }, { path, ...options }, work, item) {
    const whole = concatenated(table);
    await work.timed(() =>
      item.save(path, (staged, provenance) => writeTable(staged, whole, { ...options, provenance }, work.signal)),
    );
    return { table: () => readTable(path, options, work) };
  },
});
