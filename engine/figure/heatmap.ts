import { type Column, columnOf, isNumeric, rowCount, type Table } from '../data/table.js';
import { ScopeflowError } from '../errors.js';
import { binFinder, equalEdges } from '../math/bins.js';
import { quote } from '../text/suggest.js';
import { type Axis, categoryAxis, extentOf } from './axis.js';
import { colourMap, colourOf } from './colours.js';
import { edgesOver } from './histograms.js';
import { nameWithUnit } from './lettering.js';
import type { PlotOptions, Plotter } from './plot.js';
import { embedded, rasterOf } from './raster.js';
import { categoriesOf, type Numbers, numericColumn, plottedColumns, sharedLabel } from './series.js';

const MOST_CELLS = 2048;
const MOST_NAMED = 40;
const WHITE = [255, 255, 255] as const;

/** How rows are sorted into cells along one axis. */
interface Side {
  readonly axis: Axis;
  readonly count: number;
  readonly isBinned?: boolean;
  /** −1 for a row that is not shown. */
  readonly cellOf: (row: number) => number;
}

/** The edges of cells centred on values that lie on a regular grid. */
function gridEdges(levels: readonly number[]): Float64Array | undefined {
  const step = Math.min(...levels.slice(1).map((level, index) => level - levels[index]));
  const steps = levels.map((level) => (level - levels[0]) / step);
  const count = Math.round(steps[steps.length - 1]) + 1;
  const isGrid = count <= MOST_CELLS && steps.every((at) => Math.abs(at - Math.round(at)) < 0.01);
  return isGrid ? equalEdges(levels[0] - step / 2, levels[levels.length - 1] + step / 2, count) : undefined;
}

function sideOf(column: Column, log: boolean | undefined, bins: number | undefined): Side {
  const label = nameWithUnit(column);
  const seen = new Set<number | string>();
  const hasMany = column.values.some((value) => seen.add(value).size > MOST_CELLS);
  if (!isNumeric(column) && hasMany)
    throw new ScopeflowError(
      `column ${quote(column.name)} has more values than the limit of ${MOST_CELLS} for a side of a heat map; filter the rows`,
    );
  if (!isNumeric(column) || (seen.size <= MOST_NAMED && bins === undefined && !log)) {
    const { names, places } = categoriesOf(column);
    return { axis: categoryAxis(label, names), count: names.length, cellOf: (row) => places[row] };
  }
  const levels = ([...seen] as number[]).filter(Number.isFinite).sort((a, b) => a - b);
  const grid = hasMany || log || bins !== undefined ? undefined : gridEdges(levels);
  const extent = extentOf([column.values], log);
  const usual = Math.min(Math.max(Math.ceil(Math.sqrt(column.values.length) / 2), 10), 100);
  const edges = grid ?? edgesOver(extent, log, bins && Math.min(bins, MOST_CELLS), usual);
  const [count, binOf] = [edges.length - 1, binFinder(edges)];
  const axis = { label, log, whole: extent.whole, domain: [edges[0], edges[count]] } as const;
  return { axis, count, isBinned: !grid, cellOf: (row) => binOf(column.values[row]) };
}

/** Where the cells' values come from: each layer is a column of values, or none for counts, and the side it lies along. */
function layoutOf(
  table: Table,
  options: PlotOptions,
): { down: Side; layers: { values?: Numbers; cellOf: Side['cellOf'] }[] } {
  const { y = [], colour, logY, bins } = options;
  if (y.length === 1) {
    const down = sideOf(columnOf(table, y[0]), logY, bins);
    return {
      down,
      layers: [{ values: colour === undefined ? undefined : numericColumn(table, colour), cellOf: down.cellOf }],
    };
  }
  const columns = plottedColumns(table, options);
  const down = { axis: categoryAxis('', columns.map(nameWithUnit)), count: columns.length, cellOf: (): number => 0 };
  return { down, layers: columns.map((values, index) => ({ values, cellOf: () => index })) };
}

/** The mean of `colour`, or the number of rows, at each `x` and `y`. Several columns in `y` are a row of cells each. */
export const heatmap: Plotter = (table, options) => {
  const { x, logX, bins } = options;
  const rows = rowCount(table);
  const across = sideOf(
    x === undefined ? { name: 'row', values: new Float64Array(rows).map((_, row) => row) } : columnOf(table, x),
    logX,
    bins,
  );
  const { down, layers } = layoutOf(table, options);
  const [sums, counts] = [0, 1].map(() => new Float64Array(across.count * down.count));
  for (const { values, cellOf } of layers) {
    for (let row = 0; row < rows; row++) {
      const [column, line, value] = [across.cellOf(row), cellOf(row), values ? values.values[row] : 1];
      if (column < 0 || line < 0 || !Number.isFinite(value)) continue;
      // Bins rise upwards, as in a scatter plot; anything else reads downwards, as a matrix or a plate does.
      const cell = (down.isBinned ? down.count - 1 - line : line) * across.count + column;
      sums[cell] += value;
      counts[cell]++;
    }
  }
  const valued = layers.flatMap(({ values }) => values ?? []);
  const cells = sums.map((sum, cell) => (valued.length > 0 ? sum / counts[cell] : sum || NaN));
  const extent = extentOf([cells]);
  const bar = {
    ...extent,
    map: colourMap(options.colourMap ?? 'viridis'),
    label: valued.length > 0 ? sharedLabel(valued) : 'count',
  };
  const cellSize = Math.min(48, 480 / across.count, 400 / down.count);
  const isMatrix = !across.isBinned && !down.isBinned && extent.low <= extent.high;
  const [start, end] = down.axis.domain;
  return {
    x: across.axis,
    y: down.isBinned ? down.axis : { ...down.axis, domain: [end, start] },
    keys: [bar],
    size: isMatrix
      ? [Math.max(Math.round(cellSize * across.count), 160), Math.max(Math.round(cellSize * down.count), 160)]
      : undefined,
    isEmpty: extent.low > extent.high,
    marks: ({ width, height }) =>
      embedded(
        rasterOf(across.count, down.count, (cell) => (Number.isNaN(cells[cell]) ? WHITE : colourOf(cells[cell], bar))),
        width,
        height,
      ),
  };
};
