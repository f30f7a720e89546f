import type { Figure } from '../data/figure.js';
import { columnOf, numbersOf, type Table } from '../data/table.js';
import type { Chart, Frame } from './chart.js';
import type { ColourMapName } from './colours.js';
import { figureOf, type Panel } from './sheet.js';

export interface PlotOptions {
  /** `steps` draws counts that are binned already: each `y` from `x` to `xEnd`. */
  readonly kind: 'line' | 'scatter' | 'histogram' | 'box' | 'heatmap' | 'steps';
  readonly x?: string;
  readonly xEnd?: string;
  readonly y?: readonly string[];
  /** A column that parts the rows into series, or that is shown by a colour map. */
  readonly colour?: string;
  readonly colourMap?: ColourMapName;
  readonly logX?: boolean;
  readonly logY?: boolean;
  /** Of a histogram, or of each binned axis of a heat map. */
  readonly bins?: number;
  readonly title?: string;
  readonly xLabel?: string;
  readonly yLabel?: string;
  /** Lines of text in the upper left corner. */
  readonly notes?: readonly string[];
  /** Draws over the plot: a fitted line, say. */
  readonly marks?: (frame: Frame) => string;
}

export type Plotter = (table: Table, options: PlotOptions, warn: (message: string) => void) => Chart;

/** Loaded when a plot is drawn, so that a node with a figure among its outputs starts as fast as any. */
const PLOTTERS: Readonly<Record<PlotOptions['kind'], () => Promise<Plotter>>> = {
  line: async () => (await import('./curves.js')).curves,
  scatter: async () => (await import('./curves.js')).curves,
  steps: async () => (await import('./histograms.js')).steps,
  histogram: async () => (await import('./histograms.js')).histogram,
  box: async () => (await import('./boxes.js')).boxes,
  heatmap: async () => (await import('./heatmap.js')).heatmap,
};

/** A plot as one of several panels: see `figureOf`. Wrong columns are refused at once. */
export function plotPanel(table: Table, options: PlotOptions): Panel {
  const { kind, x, xEnd, y = [], colour, title, notes, marks = (): string => '' } = options;
  for (const name of [x, xEnd, colour, ...y]) if (name !== undefined) columnOf(table, name);
  if (kind !== 'heatmap') for (const name of y) numbersOf(table, name);
  return async (work, density) => {
    const { drawChart } = await import('./chart.js');
    const plotter = await PLOTTERS[kind]();
    const chart = plotter(table, options, (message) => work.warn(message));
    return drawChart(
      {
        ...chart,
        x: { ...chart.x, label: options.xLabel ?? chart.x.label },
        y: { ...chart.y, label: options.yLabel ?? chart.y.label },
        title,
        notes,
        marks: (frame) => chart.marks(frame) + marks(frame),
      },
      density,
    );
  };
}

export const plotFigure = (table: Table, options: PlotOptions): Figure =>
  figureOf([plotPanel(table, options)], { name: options.title });
