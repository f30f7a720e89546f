import type { Column } from '../data/table.js';

/** Rows sorted into groups, which are numbered in order of first appearance. */
export interface Groups {
  readonly count: number;
  /** For each row, its group. */
  readonly codes: Int32Array;
}

/** A `Map` holds at most 2²⁴ entries. */
const MOST_IN_MAP = 2 ** 23;

function numbered(length: number, valueAt: (row: number) => number | string): Groups {
  const maps = [new Map<number | string, number>()];
  const codes = new Int32Array(length);
  let count = 0;
  for (let row = 0; row < length; row++) {
    const value = valueAt(row);
    let code: number | undefined;
    for (let i = 0; i < maps.length && code === undefined; i++) code = maps[i].get(value);
    if (code === undefined) {
      if (maps[0].size === MOST_IN_MAP) maps.unshift(new Map());
      maps[0].set(value, (code = count++));
    }
    codes[row] = code;
  }
  return { count, codes };
}

/** Groups the rows that agree in all these columns. Missing values agree. Without columns, all rows are one group. */
export function groupsOf(columns: readonly Column[], length: number): Groups {
  const each = columns.map(({ values }) => numbered(length, (row) => values[row]));
  if (each.length === 0) return { count: 1, codes: new Int32Array(length) };
  return each.reduce((a, b) =>
    numbered(length, (row) =>
      a.count * b.count < 2 ** 53 ? a.codes[row] * b.count + b.codes[row] : `${a.codes[row]},${b.codes[row]}`,
    ),
  );
}

/** Gives the rows of any group, in order. */
export function membersOf({ count, codes }: Groups): (group: number) => Int32Array {
  const starts = new Int32Array(count + 1);
  for (let row = 0; row < codes.length; row++) starts[codes[row] + 1]++;
  for (let group = 0; group < count; group++) starts[group + 1] += starts[group];
  const [rows, next] = [new Int32Array(codes.length), starts.slice()];
  for (let row = 0; row < codes.length; row++) rows[next[codes[row]]++] = row;
  return (group) => rows.subarray(starts[group], starts[group + 1]);
}
