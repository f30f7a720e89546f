import { type Column, findColumn, isNumeric, rowCount, type Table } from '../data/table.js';
import { ScopeflowError } from '../errors.js';
import type { Member } from '../node/define.js';
import { quote } from '../text/suggest.js';
import { textsOf } from './cells.js';

const isWhole = (text: string): boolean => /^(0|-?[1-9]\d*)$/.test(text) && Number.isSafeInteger(Number(text));

/** A member's columns, led by its keys. A key takes the place of a column of its name that holds only 0. */
function withKeys({ keys, value: table }: Member<Table>, numeric: ReadonlySet<string>): Column[] {
  const count = rowCount(table);
  const keyColumn = (name: string): Column => ({
    name,
    values: numeric.has(name)
      ? new Float64Array(count).fill(Number(keys[name]))
      : new Array<string>(count).fill(keys[name]),
  });
  const own = table.columns.map((column) => {
    if (!Object.hasOwn(keys, column.name)) return column;
    if (column.values.every((value) => value === 0)) return keyColumn(column.name);
    throw new ScopeflowError(
      `the key ${quote(column.name)} cannot become a column, as the table has one of that name; ` +
        'give the key another name, as in "{sample}.csv", or leave the column out with table.select',
    );
  });
  return [
    ...Object.keys(keys)
      .filter((name) => !findColumn(table, name))
      .map(keyColumn),
    ...own,
  ];
}

/** One column from its parts, each with the row it starts at. It is text if any part is. */
function joined(name: string, parts: readonly (readonly [Column, number])[], count: number): Column {
  const units = [...new Set(parts.flatMap(([{ unit }]) => unit || []))];
  if (units.length > 1) {
    throw new ScopeflowError(
      `column ${quote(name)} is in ${units[0]} in one table and in ${units[1]} in another; convert one with table.compute`,
    );
  }
  if (parts.every(([column]) => isNumeric(column))) {
    const values = new Float64Array(count).fill(NaN);
    for (const [column, start] of parts) values.set(column.values as Float64Array, start);
    return { name, unit: units[0], values };
  }
  const values = new Array<string>(count).fill('');
  for (const [column, start] of parts) textsOf(column).forEach((text, row) => (values[start + row] = text));
  return { name, unit: units[0], values };
}

/** The rows of gathered tables, one below the other, with their keys as columns. */
export function concatenated(members: readonly Member<Table>[]): Table {
  const keys = [...new Set(members.flatMap((member) => Object.keys(member.keys)))];
  if (members.length === 1 && keys.length === 0) return members[0].value;
  const numeric = new Set(
    keys.filter((key) => members.every(({ keys: own }) => !Object.hasOwn(own, key) || isWhole(own[key]))),
  );
  const parts = new Map<string, [Column, number][]>();
  let count = 0;
  for (const member of members) {
    for (const column of withKeys(member, numeric)) {
      if (!parts.has(column.name)) parts.set(column.name, []);
      parts.get(column.name)?.push([column, count]);
    }
    count += rowCount(member.value);
  }
  return { columns: [...parts].map(([name, own]) => joined(name, own, count)) };
}
