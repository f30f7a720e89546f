import { chosenKeys } from '../../engine/files/keys.js';
import { defineNode } from '../../engine/node/define.js';
import { list } from '../../engine/node/params.js';
import { concatenated } from '../../engine/tables/concat.js';

export const concat = defineNode({
  type: 'table.concat',
  summary: 'Puts the rows of several tables, or of the items of a batch, into one table.',
  help: `Rows come wire by wire, and item by item in the natural order of the keys. The keys that are gathered become
the first columns: numeric if all their values are whole numbers without a leading zero. A key replaces a column of its
name that holds only 0, such as \`t\` after \`image.split\`; any other clash is refused, as is a column with two units.
Where a table lacks a column, its cells are missing.`,
  inputs: { table: { type: 'table', many: true, gathers: true } },
  outputs: { table: 'table' },
  params: { key: list('text', { help: 'The keys to gather across; by default every one' }) },
  gather: ({ key }, keys) => chosenKeys(key, keys),
  run: ({ table }) => ({ table: concatenated(table) }),
});
