import { indices } from '../compute/concurrency.js';
import { type Column, columnOf, isNumeric, numbersOf, rowCount, type Table } from '../data/table.js';
import { ScopeflowError } from '../errors.js';
import { atRows } from '../tables/cells.js';
import { groupsOf, membersOf } from '../tables/groups.js';
import { extentOf, numeral } from './axis.js';
import { colourMap, colourOf, cssOf, SERIES_COUNT, seriesColour } from './colours.js';
import type { ColourBar, Key, LegendEntry } from './keys.js';
import { nameWithUnit } from './lettering.js';
import type { PlotOptions } from './plot.js';

export type Numbers = Column<Float64Array>;

/** The values of one column in one group of rows. */
export interface Series extends Omit<LegendEntry, 'mark'> {
  readonly values: Float64Array;
  /** Takes the same rows from any other column. */
  readonly pick: (values: Float64Array) => Float64Array;
}

const DASHES = [undefined, '6 3', '1.5 3', '8 3 1.5 3'];

export const numericColumn = (table: Table, name: string): Numbers => ({
  ...columnOf(table, name),
  values: numbersOf(table, name),
});

/** The columns of `y`; by default every numeric one that has no other part in the plot. */
export function plottedColumns(table: Table, { x, xEnd, y = [], colour }: PlotOptions): Numbers[] {
  if (y.length > 0) return y.map((name) => numericColumn(table, name));
  const others = table.columns.filter(isNumeric).filter(({ name }) => ![x, xEnd, colour].includes(name));
  if (others.length > 0 || rowCount(table) === 0) return others;
  throw new ScopeflowError('the table has no column of numbers left to plot; name one in "y"');
}

/** What an axis is called that several columns share. */
export function sharedLabel(columns: readonly Column[]): string {
  if (columns.length === 1) return nameWithUnit(columns[0]);
  const unit = columns.every((column) => column.unit === columns[0].unit) ? columns[0]?.unit : undefined;
  const name =
    columns.length <= 3 ? columns.map((column) => nameWithUnit(column).replace(` (${unit})`, '')).join(', ') : 'value';
  return nameWithUnit({ name, unit });
}

/** A column's distinct values (numbers rising, text as it first appears), with the place of each row among them. */
export function categoriesOf(column: Column): { names: string[]; levels: (number | string)[]; places: Int32Array } {
  const { count, codes } = groupsOf([column], column.values.length);
  const levels = new Array<number | string>(count);
  codes.forEach((code, row) => (levels[code] = column.values[row]));
  const order = indices(count);
  const rank = (code: number): number => (Number.isNaN(levels[code]) ? Infinity : (levels[code] as number));
  if (isNumeric(column)) order.sort((a, b) => rank(a) - rank(b));
  const placeOf = new Int32Array(count);
  order.forEach((code, place) => (placeOf[code] = place));
  const sorted = order.map((code) => levels[code]);
  const nameOf = (level: number | string): string =>
    level === '' || Number.isNaN(level)
      ? '(missing)'
      : typeof level === 'string' || !Number.isFinite(level)
        ? `${level}`
        : numeral(level);
  return {
    // Only asked for where there are few enough to show.
    get names() {
      return sorted.map(nameOf);
    },
    levels: sorted,
    places: codes.map((code) => placeOf[code]),
  };
}

/** The colour bar for a column of numbers that has more values than there are colours for series. */
export function colourBarFor(column: Column, { colourMap: name = 'viridis' }: PlotOptions): ColourBar | undefined {
  if (!isNumeric(column)) return undefined;
  const seen = new Set<number>();
  if (!column.values.some((value) => seen.add(value).size > SERIES_COUNT)) return undefined;
  return { ...extentOf([column.values]), map: colourMap(name), label: nameWithUnit(column) };
}

/** A series for each column and each value of `colour`, and the key to them. */
export function seriesOf(
  table: Table,
  columns: readonly Numbers[],
  options: PlotOptions,
  mark: LegendEntry['mark'],
): { series: Series[]; keys: Key[] } {
  const by = options.colour === undefined ? undefined : columnOf(table, options.colour);
  const bar = by && colourBarFor(by, options);
  const { names, levels, places } = by ? categoriesOf(by) : { names: [''], levels: [''], places: new Int32Array() };
  const rowsOf = membersOf({ count: levels.length, codes: places });
  const series = levels.flatMap((level, group) => {
    const pick = (values: Float64Array): Float64Array =>
      by ? (atRows({ name: '', values }, rowsOf(group)).values as Float64Array) : values;
    return columns.map((column, index): Series => {
      // Lines tell their column by dashes, which leaves the colours to the groups.
      const isDashed = by !== undefined && mark === 'line' && columns.length > 1;
      const place = isDashed ? group : group * columns.length + index;
      const own = by && columns.length === 1 ? '' : nameWithUnit(column);
      return {
        text: [names[group], own].filter(Boolean).join(', '),
        colour: bar ? cssOf(colourOf(level as number, bar)) : seriesColour(place),
        dashes: DASHES[(isDashed ? index : bar ? 0 : Math.floor(place / SERIES_COUNT)) % DASHES.length],
        values: pick(column.values),
        pick,
      };
    });
  });
  const legend = { title: by && nameWithUnit(by), entries: series.map((each) => ({ ...each, mark })) };
  return { series, keys: bar ? [bar] : by || series.length > 1 ? [legend] : [] };
}

/** Says so if a logarithmic axis hides values. */
export function warnOfHidden(columns: readonly Numbers[], warn: (message: string) => void): void {
  for (const { name, values } of columns) {
    const hidden = values.reduce((count, value) => count + Number(value <= 0), 0);
    if (hidden > 0) warn(`the logarithmic axis leaves out what is not above 0: ${hidden} of the values of "${name}"`);
  }
}
