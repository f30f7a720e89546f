import { type Column, isNumeric } from '../data/table.js';
import { naturalOrder } from '../text/natural-order.js';

/** The different texts in some lists, in natural order: `A2` before `A10`. */
export function sortedTexts(lists: readonly (readonly string[])[]): string[] {
  const texts = new Set<string>();
  for (const list of lists) for (const text of list) texts.add(text);
  return [...texts].sort(naturalOrder);
}

/** Gives the place of each text among the sorted ones. */
export function ranksOf(sorted: readonly string[]): (texts: readonly string[]) => Float64Array {
  const ranks = new Map<string, number>();
  sorted.forEach((text, rank) => ranks.set(text, rank));
  return (texts) => new Float64Array(texts.length).map((_, row) => ranks.get(texts[row]) as number);
}

function sortKeys(column: Column): Float64Array {
  if (isNumeric(column)) return column.values;
  const texts = column.values as string[];
  return ranksOf(sortedTexts([texts]))(texts).map((rank, row) => (texts[row] === '' ? NaN : rank));
}

/** Row numbers, sorted by the first column and then the next. Ties keep their order, and missing values come last. */
export function sortedRows(columns: readonly Column[], count: number, descending: boolean): Int32Array {
  const [keys, sign] = [columns.map(sortKeys), descending ? -1 : 1];
  const rows = new Int32Array(count).map((_, row) => row);
  if (keys.length === 0) return rows;
  return rows.sort((first, second) => {
    for (let i = 0; i < keys.length; i++) {
      const a = keys[i][first];
      const b = keys[i][second];
      const order = a < b ? -sign : a > b ? sign : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
      if (order !== 0) return order;
    }
    return first - second;
  });
}
