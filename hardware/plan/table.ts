import { type Column, findColumn, rowCount, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { textsOf } from '../../engine/tables/cells.js';
import { typedNumbers, typedText, withKnownNames } from '../../engine/tables/typed.js';
import { listOf, quote } from '../../engine/text/suggest.js';
import type { Optics } from '../rig/rig.js';
import { checkRowCount, completeRows } from './complete.js';
import type { DraftRow, PlanRow } from './row.js';

const TEXT = null;

/** The columns in their order, each with its unit. */
const UNITS: Readonly<Record<keyof PlanRow, string | typeof TEXT>> = {
  x_pos: 'µm',
  y_pos: 'µm',
  z_start: 'µm',
  z_end: 'µm',
  z_step: 'µm',
  planes: '',
  rot: '°',
  f_start: 'µm',
  f_end: 'µm',
  laser: TEXT,
  intensity: '%',
  filter: TEXT,
  zoom: TEXT,
  side: TEXT,
  exposure: 's',
  tile: '',
  channel: TEXT,
  name: TEXT,
  etl_l_offset: 'V',
  etl_l_amplitude: 'V',
  etl_r_offset: 'V',
  etl_r_amplitude: 'V',
  t: '',
  start_s: 's',
};
const REQUIRED = ['z_start', 'z_end', 'z_step'];

export const PLAN_COLUMNS = Object.keys(UNITS) as readonly (keyof PlanRow)[];
export const isTextColumn = (name: keyof PlanRow): boolean => UNITS[name] === TEXT;

const isOwn = ({ name }: Column): boolean => Object.hasOwn(UNITS, name);

/** What a table gives of each row. */
export function draftsOf(written: Table): DraftRow[] {
  const table = withKnownNames(written, PLAN_COLUMNS);
  const missing = REQUIRED.filter((name) => !findColumn(table, name));
  if (missing.length > 0) {
    const found = listOf(table.columns.map(({ name }) => quote(name)));
    throw new ScopeflowError(`a plan needs the column ${missing.map(quote).join(', ')}; this table has ${found}`);
  }
  checkRowCount(rowCount(table), 'split it');
  const given = table.columns.filter((column) => isOwn(column) && column.name !== 'planes');
  const cells = given.map((column) =>
    isTextColumn(column.name as keyof PlanRow) ? textsOf(column).map(typedText) : typedNumbers(column),
  );
  // Every draft has the same keys in the same order, which keeps a long plan quick.
  const blank = Object.fromEntries<number | string>(given.map(({ name }) => [name, '']));
  return Array.from({ length: rowCount(table) }, (_, row) => {
    const draft = { ...blank };
    for (let column = 0; column < given.length; column++) draft[given[column].name] = cells[column][row];
    return draft;
  });
}

/** The complete rows of any table that is a plan. */
export const planRows = (table: Table, defaults: Optics): PlanRow[] => completeRows(draftsOf(table), defaults);

/** The user's own columns, which a plan carries along. */
export const otherColumns = (table: Table): Column[] =>
  withKnownNames(table, PLAN_COLUMNS).columns.filter((column) => !isOwn(column));

export function planTable(rows: readonly PlanRow[], others: readonly Column[] = []): Table {
  const columns = PLAN_COLUMNS.map((name): Column => {
    if (isTextColumn(name)) return { name, values: rows.map((row) => row[name] as string) };
    return { name, unit: UNITS[name] || undefined, values: Float64Array.from(rows, (row) => row[name] as number) };
  });
  return { columns: [...columns, ...others] };
}
