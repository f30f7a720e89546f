import type { Figure } from '../../engine/data/figure.js';
import type { Column } from '../../engine/data/table.js';
import { type Axis, axisOver, extentOf } from '../../engine/figure/axis.js';
import { drawChart, type Frame } from '../../engine/figure/chart.js';
import { rgbOf, SERIES_COUNT, seriesColour } from '../../engine/figure/colours.js';
import { nameWithUnit } from '../../engine/figure/lettering.js';
import { Canvas } from '../../engine/figure/raster.js';
import { figureOf } from '../../engine/figure/sheet.js';
import { picked } from './points.js';

interface Drawn {
  /** Down and across. */
  readonly axes: readonly Column<Float64Array>[];
  readonly isToScale: boolean;
  readonly rows: Int32Array;
  /** For each row, the one before it in its track, or −1. */
  readonly previous: Int32Array;
  readonly particle: Float64Array;
  readonly tracks: number;
}

const [LONGEST, SHORTEST] = [440, 160];

const spanOf = ({ domain }: Axis): number => domain[1] - domain[0];

/** The tracks as they lie in the image: y downwards, and both axes to one scale. A dot marks each start. */
export function tracksFigure({ axes, isToScale, rows, previous, particle, tracks }: Drawn): Figure {
  const [ys, xs] = axes.map(({ values }) => values);
  const tight = axes.map((column) => axisOver(nameWithUnit(column), extentOf([picked(column.values, rows)])));
  const scale = LONGEST / Math.max(...tight.map(spanOf));
  const [height, width] = tight.map((axis) =>
    isToScale ? Math.max(SHORTEST, Math.round(scale * spanOf(axis))) : LONGEST,
  );
  const [down, across] = tight.map((axis, k): Axis => {
    const spare = isToScale ? ([height, width][k] / scale - spanOf(axis)) / 2 : 0;
    return { ...axis, domain: [axis.domain[0] - spare, axis.domain[1] + spare] };
  });
  const colours = Array.from({ length: SERIES_COUNT }, (_, index) => rgbOf(seriesColour(index)));
  const marks = ({ x, y, density }: Frame): string => {
    const canvas = new Canvas(width, height, density);
    for (const row of rows) {
      const [before, rgb] = [previous[row], colours[particle[row] % SERIES_COUNT]];
      if (before < 0) canvas.dot(x(xs[row]), y(ys[row]), tracks > 1000 ? 0.7 : 2, rgb, 0.9);
      else canvas.line(x(xs[before]), y(ys[before]), x(xs[row]), y(ys[row]), rgb, 0.9);
    }
    return canvas.markup();
  };
  const title = `${tracks} ${tracks === 1 ? 'track' : 'tracks'}`;
  const y: Axis = { ...down, domain: [down.domain[1], down.domain[0]] };
  const chart = { x: across, y, size: [width, height] as const, title, isEmpty: tracks === 0, marks };
  return figureOf([(_, density) => Promise.resolve(drawChart(chart, density))], { name: title });
}
