import { tickStep } from 'd3-array';
import { numbersOf } from '../data/table.js';
import { countsIn, equalEdges } from '../math/bins.js';
import { type Axis, axisOver, type Extent, extentOf } from './axis.js';
import type { Frame } from './chart.js';
import { nameWithUnit } from './lettering.js';
import type { Plotter } from './plot.js';
import { numericColumn, plottedColumns, type Series, seriesOf, sharedLabel, warnOfHidden } from './series.js';
import { element, rounded, stroked, to } from './svg.js';

/** `bins` equal bins over an extent; by default about `usual`, with round edges, and none between whole numbers. */
export function edgesOver(
  extent: Extent,
  log: boolean | undefined,
  bins: number | undefined,
  usual: number,
): Float64Array {
  const [low, high] = axisOver('', extent, log, 0).domain;
  if (log) {
    const edges = equalEdges(Math.log(low), Math.log(high), bins ?? usual).map(Math.exp);
    return edges.fill(low, 0, 1).fill(high, -1);
  }
  const step = tickStep(low, high, usual);
  if (bins !== undefined || !(step > 1e-12 * Math.abs(high) && step < 1e300))
    return equalEdges(low, high, bins ?? usual);
  if (extent.whole && step <= 1)
    return equalEdges(Math.ceil(low) - 0.5, Math.floor(high) + 0.5, Math.floor(high) - Math.ceil(low) + 1);
  const [first, last] = [Math.floor(low / step), Math.floor(high / step) + 1];
  const edges = equalEdges(first * step, last * step, last - first).map((edge) =>
    Number((Math.round(edge / step) * step).toPrecision(15)),
  );
  return edges.fill(Math.min(low, edges[0]), 0, 1).fill(Math.max(high, edges[last - first]), -1);
}

/** Starts at 0, or if logarithmic just below the lowest count, so that every bin that is not empty shows. */
function countAxis(label: string, extent: Extent, log: boolean | undefined): Axis {
  const axis = axisOver(label, log ? extent : { ...extent, low: Math.min(extent.low, 0) }, log);
  return extent.low > extent.high
    ? axis
    : { ...axis, domain: [log ? Math.max(extent.low / 2, Number.MIN_VALUE) : Math.min(extent.low, 0), axis.domain[1]] };
}

/** The outline of bins. Those that share a column of pixels show their highest. */
function outline(
  starts: Float64Array,
  ends: Float64Array,
  counts: Float64Array,
  { x, y, height, density }: Frame,
): string {
  const floor = height + 2;
  const topOf = (bin: number): number => (y(counts[bin]) < height ? y(counts[bin]) : floor);
  let [path, reached] = ['', NaN];
  for (let bin = 0; bin < counts.length; bin++) {
    const left = x(starts[bin]);
    let top = topOf(bin);
    while (starts[bin + 1] === ends[bin] && x(ends[bin]) - left < 1 / density) top = Math.min(top, topOf(++bin));
    const right = x(ends[bin]);
    if (Number.isNaN(left + right)) continue;
    if (left !== reached) path += (path && `V${floor}`) + to('M', left, floor);
    path += `V${rounded(top)}H${rounded(right)}`;
    reached = right;
  }
  return path && `${path}V${floor}`;
}

function shaded(series: readonly Series[], paths: readonly string[]): string {
  const opacity = series.length === 1 ? 0.35 : series.length <= 4 ? 0.14 : 0;
  const fills = paths.map((d, index) =>
    d && opacity ? element('path', { d, fill: series[index].colour, 'fill-opacity': opacity }) : '',
  );
  const edges = paths.map((d, index) =>
    stroked(d, series[index].colour, 1.3, { 'stroke-linejoin': 'round', 'stroke-dasharray': series[index].dashes }),
  );
  return fills.join('') + edges.join('');
}

/** Counts the values of `x`, or of each column of `y`, in bins that all series share. */
export const histogram: Plotter = (table, options, warn) => {
  const { x, y = [], logX, logY, bins } = options;
  const columns =
    x === undefined
      ? plottedColumns(table, options)
      : [...new Set([x, ...y])].map((name) => numericColumn(table, name));
  if (logX) warnOfHidden(columns, warn);
  const { series, keys } = seriesOf(table, columns, options, 'line');
  const extent = extentOf(
    columns.map(({ values }) => values),
    logX,
  );
  const longest = series.reduce((most, { values }) => Math.max(most, values.length), 0);
  const edges = edgesOver(extent, logX, bins, Math.min(Math.max(Math.ceil(2.5 * Math.cbrt(longest)), 8), 100));
  const counts = series.map(({ values }) => countsIn(values, edges));
  return {
    x: axisOver(sharedLabel(columns), { ...extentOf([edges], logX), whole: extent.whole }, logX, 0.02),
    y: countAxis('count', extentOf(counts, logY), logY),
    keys,
    isEmpty: extent.low > extent.high,
    marks: (frame) =>
      shaded(
        series,
        counts.map((own) => outline(edges, edges.subarray(1), own, frame)),
      ),
  };
};

export const steps: Plotter = (table, options) => {
  const { x, xEnd, logX, logY } = options;
  const [starts, ends] = [numericColumn(table, x as string), numbersOf(table, xEnd as string)];
  const columns = plottedColumns(table, options);
  const { series, keys } = seriesOf(table, columns, options, 'line');
  const extent = extentOf(
    columns.map(({ values }) => values),
    logY,
  );
  return {
    x: axisOver(nameWithUnit(starts), extentOf([starts.values, ends], logX), logX, 0.02),
    y: countAxis(sharedLabel(columns), extent, logY),
    keys,
    isEmpty: extent.low > extent.high,
    marks: (frame) =>
      shaded(
        series,
        series.map(({ pick, values }) => outline(pick(starts.values), pick(ends), values, frame)),
      ),
  };
};
