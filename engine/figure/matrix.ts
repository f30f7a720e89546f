import { categoryAxis, extentOf } from './axis.js';
import { drawChart } from './chart.js';
import { colourMap, colourOf } from './colours.js';
import { embedded, rasterOf } from './raster.js';
import type { Panel } from './sheet.js';

export interface Matrix {
  /** Row after row. NaN is grey. */
  readonly cells: ArrayLike<number>;
  readonly rows: { readonly label: string; readonly names: readonly string[] };
  readonly columns: Matrix['rows'];
  /** Of the colour bar. */
  readonly label: string;
  readonly title?: string;
  /** Shows signed values about a white 0, out to at least this far, so that small ones look small. */
  readonly reach?: number;
}

const [LONGER_SIDE, LEAST_SIDE] = [320, 120];

/** Unlike a heat map of a table, this keeps the order of its rows and columns, and those that are empty. */
export function matrixPanel({ cells, rows, columns, label, title, reach }: Matrix): Panel {
  const { low, high } = extentOf([cells]);
  const most = Math.max(reach ?? 0, -low, high);
  const spare = low === high ? Math.abs(low) / 10 || 1 : 0;
  const bar =
    reach === undefined
      ? { label, low: low - spare, high: high + spare, map: colourMap('viridis') }
      : { label, low: -most, high: most, map: colourMap('blue-red') };
  const [across, down] = [columns.names.length, rows.names.length];
  const [width, height] = [across, down].map((count) =>
    Math.max(Math.round((LONGER_SIDE * count) / Math.max(across, down, 1)), LEAST_SIDE),
  );
  const y = categoryAxis(rows.label, rows.names);
  const chart = {
    x: categoryAxis(columns.label, columns.names),
    y: { ...y, domain: [y.domain[1], y.domain[0]] as const },
    title,
    keys: [bar],
    size: [width, height] as const,
    isEmpty: low > high,
    marks: (): string =>
      embedded(
        rasterOf(across, down, (cell) => colourOf(cells[cell], bar)),
        width,
        height,
      ),
  };
  return (_, density) => Promise.resolve(drawChart(chart, density));
}
