import type { Block } from '../../engine/compute/block.js';
import type { Work } from '../../engine/compute/work.js';
import type { Figure } from '../../engine/data/figure.js';
import { type Image, wholePlane } from '../../engine/data/image.js';
import { axisOver } from '../../engine/figure/axis.js';
import { drawChart, type Frame } from '../../engine/figure/chart.js';
import { type ColourMap, colourMap, colourOf } from '../../engine/figure/colours.js';
import { embedded, rasterOf } from '../../engine/figure/raster.js';
import { figureOf, type Panel } from '../../engine/figure/sheet.js';
import { INK, moved, stroked, to } from '../../engine/figure/svg.js';
import { correlationOf, type Covariance, type Line, orthogonalLine } from './covariance.js';

export type Limits = Readonly<Record<'minA' | 'maxA' | 'minB' | 'maxB', number>>;

interface Style {
  readonly names: readonly [string, string];
  readonly log: boolean;
  readonly thresholdA?: number;
  readonly thresholdB?: number;
}

const SIDE = 384;
const WHITE = [255, 255, 255] as const;
const FIT_COLOUR = '#d55e00';
const CONSTANT_BIN = 6;
/** Fewer than the pixels between the limits. */
const MOST_CELLS = 360;

/** Viridis without its last yellows, which are lost on white. */
function countColours(): ColourMap {
  const viridis = colourMap('viridis');
  return viridis.map((_, i) => viridis[3 * Math.floor(Math.floor(i / 3) * 0.88) + (i % 3)]);
}

/** The counts, top row first. Where bins are finer than the frame's pixels, a cell takes its fullest, so none is lost. */
function cellsOf({ data, width: bins }: Block): { cells: Float64Array; side: number } {
  const side = Math.min(bins, MOST_CELLS);
  const cells = new Float64Array(side * side);
  const cellOf = (bin: number): number => Math.floor(((bin + 0.5) * side) / bins);
  for (let i = 0; i < data.length; i++) {
    if (data[i] === 0) continue;
    const cell = (side - 1 - cellOf(Math.floor(i / bins))) * side + cellOf(i % bins);
    cells[cell] = Math.max(cells[cell], data[i]);
  }
  return { cells, side };
}

function linesOf({ x, y, width, height }: Frame, limits: Limits, { slope, intercept }: Line, style: Style): string {
  const { thresholdA = NaN, thresholdB = NaN } = style;
  const dashed = (path: string): string =>
    stroked(path, '#fff', 2.5) + stroked(path, INK, 1, { 'stroke-dasharray': '5 3' });
  // The line is drawn across the axis that it is closer to, so that its ends stay near the frame.
  const isSteep = Math.abs(slope) * (limits.maxA - limits.minA) > limits.maxB - limits.minB;
  const ends = isSteep
    ? [limits.minB, limits.maxB].map((b) => [x((b - intercept) / slope), y(b)])
    : [limits.minA, limits.maxA].map((a) => [x(a), y(slope * a + intercept)]);
  return [
    ends.flat().every(Number.isFinite) &&
      stroked(to('M', ends[0][0], ends[0][1]) + to('L', ends[1][0], ends[1][1]), FIT_COLOUR, 1.5),
    Number.isFinite(thresholdA) && dashed(`${to('M', x(thresholdA), 0)}V${height}`),
    Number.isFinite(thresholdB) && dashed(`${to('M', 0, y(thresholdB))}H${width}`),
  ]
    .filter(Boolean)
    .join('');
}

/** The plot of a joint histogram's first plane. */
export function scatterPlot(
  histogram: Image,
  style: Style,
  measure: (work: Work) => Promise<{ covariance: Covariance; limits: Limits }>,
): Figure {
  const panel: Panel = async (work, density) => {
    const { covariance, limits } = await measure(work);
    using counts = await histogram.read(wholePlane(histogram.description.shape, { t: 0, c: 0, z: 0 }), work.nested());
    const { cells, side } = cellsOf(counts);
    const level = (count: number): number => (style.log ? Math.log10(1 + count) : count);
    const most = cells.reduce((a, b) => Math.max(a, b));
    const bar = {
      map: countColours(),
      low: 0,
      high: level(most),
      label: style.log ? 'log₁₀(1 + voxels)' : 'voxels',
    };
    const raster = rasterOf(side, side, (cell) => (cells[cell] > 0 ? colourOf(level(cells[cell]), bar) : WHITE));
    const marks = (frame: Frame): string => {
      // A constant channel has no extent; its one bin is drawn at its value, wide enough to see.
      const [left, bottom] = [frame.x(limits.minA), frame.y(limits.minB)];
      const [width, height] = [
        frame.x(limits.maxA) - left || CONSTANT_BIN * side,
        bottom - frame.y(limits.maxB) || CONSTANT_BIN * side,
      ];
      return (
        moved(left, bottom - height, embedded(raster, width, height)) +
        linesOf(frame, limits, orthogonalLine(covariance), style)
      );
    };
    const r = correlationOf(covariance);
    return drawChart(
      {
        x: axisOver(style.names[0], { low: limits.minA, high: limits.maxA, whole: false }, false, 0.02),
        y: axisOver(style.names[1], { low: limits.minB, high: limits.maxB, whole: false }, false, 0.02),
        size: [SIDE, SIDE],
        keys: [bar],
        // Above the frame, where no voxel or threshold can lie under it.
        title: `${Number.isNaN(r) ? 'r is undefined' : `r = ${r.toFixed(3).replace('-', '−')}`}, n = ${covariance.a.count}`,
        isEmpty: most === 0,
        marks,
      },
      density,
    );
  };
  return figureOf([panel], { name: `Scatter plot of ${style.names[1]} against ${style.names[0]}` });
}
