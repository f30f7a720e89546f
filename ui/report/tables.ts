import { nameWithUnit } from '../../engine/figure/lettering.js';
import { type Content, counted, formatCount, markup } from './html.js';

export const MOST_ROWS = 12;
const MOST_COLUMNS = 40;
/** Paper cannot scroll. */
export const MOST_PRINTED_COLUMNS = 13;
const MOST_CELL_CHARACTERS = 120;

export interface ShownColumn {
  readonly name: string;
  readonly unit?: string;
  readonly values: ArrayLike<number | string>;
}

export const formatNumber = (value: number): string =>
  Number.isSafeInteger(value) || (Math.abs(value) >= 1e5 && Math.abs(value) < 1e15)
    ? String(Math.round(value))
    : String(Number(value.toPrecision(5)));

function cellOf(value: number | string): Content {
  if (typeof value === 'number') return markup`<td class="n">${formatNumber(value)}</td>`;
  return markup`<td>${value.length > MOST_CELL_CHARACTERS ? `${value.slice(0, MOST_CELL_CHARACTERS)}…` : value}</td>`;
}

/** The top of a table that has `total` rows, if that is known. */
export function tableOf(columns: readonly ShownColumn[], total: number | undefined): Content {
  const shown = columns.slice(0, MOST_COLUMNS);
  const count = Math.min(shown[0]?.values.length ?? 0, MOST_ROWS);
  const heads = shown.map(
    (column) => markup`<th${typeof column.values[0] === 'number' && markup` class="n"`}>${nameWithUnit(column)}</th>`,
  );
  const rows = Array.from(
    { length: count },
    (_, row) => markup`<tr>${shown.map(({ values }) => cellOf(values[row]))}</tr>`,
  );
  const notes = [
    total === 0 && 'No rows',
    total === undefined && `The first ${counted(count, 'row')}`,
    total !== undefined && total > count && `The first ${count} of ${formatCount(total)} rows`,
    columns.length > shown.length && `${shown.length} of ${formatCount(columns.length)} columns`,
  ].filter(Boolean);
  return markup`<div class="scroll"><table class="data"><thead><tr>${heads}</tr></thead><tbody>${rows}</tbody></table></div>
${notes.length > 0 && markup`<p class="aside">${notes.join('; ')}</p>`}
${shown.length > MOST_PRINTED_COLUMNS && markup`<p class="aside printed">Only ${MOST_PRINTED_COLUMNS} columns are printed.</p>`}`;
}
