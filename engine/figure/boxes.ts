import { columnOf, rowCount } from '../data/table.js';
import { ScopeflowError } from '../errors.js';
import { percentileInPlace } from '../math/order-statistics.js';
import { membersOf } from '../tables/groups.js';
import { axisOver, categoryAxis, extentOf, isShown } from './axis.js';
import type { Frame } from './chart.js';
import { nameWithUnit } from './lettering.js';
import type { Plotter } from './plot.js';
import { categoriesOf, plottedColumns, seriesOf, sharedLabel, warnOfHidden } from './series.js';
import { element, rounded, stroked, to } from './svg.js';

const MOST_BOXES = 2000;

/** Tukey's box: the quartiles, whiskers to the last values within 1.5 times their distance, and dots beyond. */
function box(values: Float64Array, centre: number, width: number, colour: string, { y }: Frame): string {
  if (values.length === 0) return '';
  const [lower, median, upper] = [25, 50, 75].map((q) => percentileInPlace(values, q));
  const reach = 1.5 * (upper - lower);
  const outliers = new Set<number>();
  let [least, most] = [lower, upper];
  for (const value of values) {
    if (value < lower - reach || value > upper + reach) outliers.add(Math.round(2 * y(value)) / 2);
    else [least, most] = [Math.min(least, value), Math.max(most, value)];
  }
  const across = (value: number, share: number): string =>
    `${to('M', centre - (share * width) / 2, y(value))}h${rounded(share * width)}`;
  const whisker = (from: number, end: number): string =>
    to('M', centre, y(from)) + to('L', centre, y(end)) + across(end, 0.4);
  const body = { x: centre - width / 2, y: y(upper), width, height: y(lower) - y(upper) };
  const weight = Math.min(1.2, width / 4);
  return [
    element('rect', { ...body, fill: colour, 'fill-opacity': 0.25, stroke: colour, 'stroke-width': weight }),
    stroked(whisker(lower, least) + whisker(upper, most), colour, weight),
    stroked(across(median, 1), colour, 2.4),
    ...[...outliers].map((cy) =>
      element('circle', { cx: centre, cy, r: 1.6 * weight, fill: colour, 'fill-opacity': 0.7 }),
    ),
  ].join('');
}

/** A box for each series at each value of `x`; without `x`, for each column. */
export const boxes: Plotter = (table, options, warn) => {
  const { x, logY } = options;
  const columns = plottedColumns(table, options);
  if (logY) warnOfHidden(columns, warn);
  const by = x === undefined ? undefined : columnOf(table, x);
  const { names, places } = by
    ? categoriesOf(by)
    : { names: columns.map(nameWithUnit), places: new Int32Array(rowCount(table)) };
  const { series, keys } = seriesOf(table, columns, options, 'patch');
  if ((by ? names.length : 1) * series.length > MOST_BOXES)
    throw new ScopeflowError(
      `the plot would have more boxes than the limit of ${MOST_BOXES}; choose columns with fewer values for "x" and "colour"`,
    );

  const slots = names.map((): { values: Float64Array; colour: string }[] => []);
  const allPlaces = new Float64Array(places);
  series.forEach(({ values, pick, colour }, index) => {
    const rowsOf = membersOf({ count: names.length, codes: new Int32Array(pick(allPlaces)) });
    names.forEach((_, place) => {
      const own = Float64Array.from(rowsOf(place), (row) => values[row]).filter((value) => isShown(value, logY));
      if (own.length > 0) slots[by ? place : index % columns.length].push({ values: own, colour });
    });
  });
  const most = Math.max(1, ...slots.map((slot) => slot.length));
  const extent = extentOf(
    columns.map(({ values }) => values),
    logY,
  );
  return {
    x: categoryAxis(by ? nameWithUnit(by) : '', names),
    y: axisOver(sharedLabel(columns), extent, logY),
    // With one box at each name, the axis tells them apart already.
    keys: most === 1 && (options.colour === x || options.colour === undefined) ? [] : keys,
    size: [Math.min(Math.max(50 * most * names.length + 60, 240), 640), 320],
    isEmpty: extent.low > extent.high,
    marks(frame) {
      const step = Math.min((0.8 * frame.width) / names.length / most, 56);
      const drawn = slots.flatMap((slot, place) =>
        slot.map(({ values, colour }, index) =>
          box(values, frame.x(place) + (index - (slot.length - 1) / 2) * step, 0.8 * step, colour, frame),
        ),
      );
      return drawn.join('');
    },
  };
};
