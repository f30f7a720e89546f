import { columnOf, isNumeric, numbersOf, rowCount, type Table } from '../data/table.js';
import { type Axis, axisOver, categoryAxis, extentOf } from './axis.js';
import type { Frame } from './chart.js';
import { colourOf, cssOf, type Rgb, rgbOf } from './colours.js';
import { nameWithUnit } from './lettering.js';
import type { PlotOptions, Plotter } from './plot.js';
import { Canvas } from './raster.js';
import {
  categoriesOf,
  colourBarFor,
  plottedColumns,
  type Series,
  seriesOf,
  sharedLabel,
  warnOfHidden,
} from './series.js';
import { element, stroked, to } from './svg.js';

/** With more than these, marks become a raster; axes and text stay vectors. */
const MOST_DOTS = 5000;
const MOST_CORNERS = 50_000;

function across(
  table: Table,
  { x, logX }: PlotOptions,
  warn: (message: string) => void,
): { axis: Axis; values: Float64Array } {
  const column =
    x === undefined
      ? { name: 'row', values: new Float64Array(rowCount(table)).map((_, row) => row) }
      : columnOf(table, x);
  if (!isNumeric(column)) {
    const { names, places } = categoriesOf(column);
    return { axis: categoryAxis(column.name, names), values: new Float64Array(places) };
  }
  if (logX) warnOfHidden([column], warn);
  return { axis: axisOver(nameWithUnit(column), extentOf([column.values], logX), logX), values: column.values };
}

/**
 * The corners of a curve as x, y, x, y, …, with NaN where it breaks. Of a run of points within one column of pixels
 * only the first, the lowest, the highest and the last are kept, which looks the same.
 */
function cornersOf(xs: Float64Array, ys: Float64Array, frame: Frame): number[] {
  const [px, py] = [xs.map(frame.x), ys.map(frame.y)];
  const columnAt = (i: number): number => (Number.isNaN(py[i]) ? NaN : Math.floor(px[i] * frame.density));
  const corners: number[] = [];
  for (let first = 0, last = 0; first < px.length; first = ++last) {
    const column = columnAt(first);
    let [low, high] = [first, first];
    while (last + 1 < px.length && columnAt(last + 1) === column) {
      if (py[++last] < py[low]) low = last;
      if (py[last] > py[high]) high = last;
    }
    if (Number.isNaN(column)) {
      if (!Number.isNaN(corners.at(-1))) corners.push(NaN, NaN);
      continue;
    }
    let previous = -1;
    for (const i of [first, Math.min(low, high), Math.max(low, high), last]) {
      if (i > previous) corners.push(px[i], py[i]);
      previous = i;
    }
  }
  return corners;
}

function lines(series: readonly Series[], xs: Float64Array, frame: Frame): string {
  const curves = series.map(({ pick, values }) => cornersOf(pick(xs), values, frame));
  if (curves.reduce((sum, corners) => sum + corners.length / 2, 0) > MOST_CORNERS) {
    const canvas = new Canvas(frame.width, frame.height, frame.density);
    curves.forEach((at, index) => {
      const rgb = rgbOf(series[index].colour);
      for (let i = 0; i < at.length; i += 2) {
        if (Number.isNaN(at[i])) continue;
        if (at[i + 2] >= 0) canvas.line(at[i], at[i + 1], at[i + 2], at[i + 3], rgb, 0.8);
        else canvas.dot(at[i], at[i + 1], 0.6, rgb, 0.8);
      }
    });
    return canvas.markup();
  }
  const weight = series.length > 24 ? 0.8 : 1.7;
  const drawn = curves.map((at, index) => {
    const { colour, dashes, values } = series[index];
    const hasFew = values.length <= 25 && series.length <= 8;
    let [path, dots] = ['', ''];
    for (let i = 0; i < at.length; i += 2) {
      if (Number.isNaN(at[i])) continue;
      const continues = at[i - 2] >= 0;
      path += to(continues ? 'L' : 'M', at[i], at[i + 1]);
      // A point between two gaps has no line to show it.
      if (hasFew || !(continues || at[i + 2] >= 0))
        dots += element('circle', { cx: at[i], cy: at[i + 1], r: 1.6 * weight, fill: colour });
    }
    return (
      stroked(path, colour, at.length > 2000 ? 0.8 : weight, {
        'stroke-linejoin': 'round',
        'stroke-dasharray': dashes,
      }) + dots
    );
  });
  return drawn.join('');
}

function dots(series: readonly Series[], xs: Float64Array, frame: Frame, colourAt?: (row: number) => Rgb): string {
  const count = series.reduce((sum, { values }) => sum + values.length, 0);
  const [radius, opacity] =
    count <= 200 ? [3.2, 0.85] : count <= MOST_DOTS ? [2, 0.65] : count <= 1e5 ? [1.1, 0.5] : [0.7, 0.3];
  const canvas = count > MOST_DOTS ? new Canvas(frame.width, frame.height, frame.density) : undefined;
  let circles = '';
  for (const { pick, values, colour } of series) {
    const [own, rgb] = [pick(xs), rgbOf(colour)];
    for (let i = 0; i < values.length; i++) {
      const [cx, cy] = [frame.x(own[i]), frame.y(values[i])];
      if (Number.isNaN(cx + cy)) continue;
      if (canvas) canvas.dot(cx, cy, radius, colourAt?.(i) ?? rgb, opacity);
      else circles += element('circle', { cx, cy, r: radius, fill: colourAt ? cssOf(colourAt(i)) : colour });
    }
  }
  return canvas?.markup() ?? element('g', { 'fill-opacity': opacity }, circles);
}

/** Lines through the rows in their order, or a dot for each. */
export const curves: Plotter = (table, options, warn) => {
  const { kind, colour, logY } = options;
  const columns = plottedColumns(table, options);
  if (logY) warnOfHidden(columns, warn);
  const { axis, values: xs } = across(table, options, warn);
  const extent = extentOf(
    columns.map(({ values }) => values),
    logY,
  );
  const axes = { x: axis, y: axisOver(sharedLabel(columns), extent, logY), isEmpty: extent.low > extent.high };
  const bar = kind === 'scatter' && colour !== undefined ? colourBarFor(columnOf(table, colour), options) : undefined;
  if (bar) {
    const { series } = seriesOf(table, columns, { ...options, colour: undefined }, 'dot');
    const levels = numbersOf(table, colour as string);
    return { ...axes, keys: [bar], marks: (frame) => dots(series, xs, frame, (row) => colourOf(levels[row], bar)) };
  }
  const { series, keys } = seriesOf(table, columns, options, kind === 'line' ? 'line' : 'dot');
  return { ...axes, keys, marks: (frame) => (kind === 'line' ? lines : dots)(series, xs, frame) };
};
