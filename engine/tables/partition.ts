import { type Column, findColumn, rowCount, type Table } from '../data/table.js';
import { atRows } from './cells.js';
import { groupsOf, membersOf } from './groups.js';
import { sortedRows } from './order.js';

/** A table's rows, parted by the values in some columns. */
export interface Partition {
  /** Those columns, with a row for each part, rising. */
  readonly keys: readonly Column[];
  /** The rows of each part, in order. */
  readonly parts: readonly Int32Array[];
}

/** Names that the table lacks are passed over. Without any, all rows are one part, even if there are none. */
export function partitionOf(table: Table, names: readonly string[]): Partition {
  const columns = names.flatMap((name) => findColumn(table, name) ?? []);
  const groups = groupsOf(columns, rowCount(table));
  const rowsOf = membersOf(groups);
  const firsts = new Int32Array(groups.count).map((_, group) => rowsOf(group)[0]);
  const keys = columns.map((column) => atRows(column, firsts));
  const order = sortedRows(keys, groups.count, false);
  return { keys: keys.map((key) => atRows(key, order)), parts: Array.from(order, rowsOf) };
}

/** The results of the parts, one below the other and led by their keys. `units` names the columns, in order. */
export function stacked<Name extends string>(
  keys: readonly Column[],
  results: readonly Readonly<Record<NoInfer<Name>, ArrayLike<number>>>[],
  units: Readonly<Record<Name, string | undefined>>,
): Table {
  const names = Object.keys(units) as Name[];
  const starts = [0];
  for (const result of results) starts.push(starts[starts.length - 1] + result[names[0]].length);
  const owners = new Int32Array(starts[results.length]);
  results.forEach((_, part) => owners.fill(part, starts[part], starts[part + 1]));
  const columns = names.map((name) => {
    const values = new Float64Array(owners.length);
    results.forEach((result, part) => values.set(result[name], starts[part]));
    return { name, unit: units[name], values };
  });
  return { columns: [...keys.map((key) => atRows(key, owners)), ...columns] };
}
