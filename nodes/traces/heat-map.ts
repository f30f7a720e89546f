import type { Figure } from '../../engine/data/figure.js';
import { categoryAxis, extentOf } from '../../engine/figure/axis.js';
import { drawChart } from '../../engine/figure/chart.js';
import { colourMap, colourOf } from '../../engine/figure/colours.js';
import { embedded, rasterOf } from '../../engine/figure/raster.js';
import { figureOf } from '../../engine/figure/sheet.js';

const SIDE = 400;

/** A square matrix of distances. Unlike a heat map of a table, it keeps the barcodes' order and their empty rows. */
export function distanceMap(cells: Float64Array, barcodes: readonly number[], title: string): Figure {
  const axis = categoryAxis('barcode', barcodes.map(String));
  const bar = { ...extentOf([cells]), map: colourMap('viridis'), label: 'distance (µm)' };
  const chart = {
    x: axis,
    y: { ...axis, domain: [axis.domain[1], axis.domain[0]] as const },
    title,
    keys: [bar],
    size: [SIDE, SIDE] as const,
    isEmpty: bar.low > bar.high,
    marks: () =>
      embedded(
        rasterOf(barcodes.length, barcodes.length, (cell) => colourOf(cells[cell], bar)),
        SIDE,
        SIDE,
      ),
  };
  return figureOf([(_, density) => Promise.resolve(drawChart(chart, density))], { name: title });
}
