import type { Figure } from '../data/figure.js';
import type { Column, Table } from '../data/table.js';
import { numeral } from './axis.js';
import { seriesColour } from './colours.js';
import { plotFigure, type PlotOptions } from './plot.js';
import { stroked, to } from './svg.js';

/** A fit that is straight on the plot's axes. Without ends, it only has its note. */
export interface FittedLine {
  readonly note: string;
  readonly ends?: readonly (readonly [x: number, y: number])[];
}

const MOST_NOTES = 8;

/** `1.23 ± 0.045`, or the value alone if its error is not known. */
export function withError(value: number, error: number): string {
  const shown = numeral(Number(value.toPrecision(3)));
  return Number.isFinite(error) ? `${shown} ± ${numeral(Number(error.toPrecision(2)))}` : shown;
}

/** Dots, with a line for each of the `channels`. All of those must have rows in the table, or the colours shift. */
export function fitsFigure(
  table: Table,
  channels: Column | undefined,
  fits: readonly FittedLine[],
  options: Omit<PlotOptions, 'kind'>,
): Figure {
  const by = fits.length > 1 ? channels : undefined;
  return plotFigure(table, {
    ...options,
    kind: 'scatter',
    colour: by?.name,
    notes: fits.slice(0, MOST_NOTES).map(({ note }, k) => (by ? `${by.name} ${by.values[k]}: ${note}` : note)),
    marks: (frame) =>
      fits
        .map(({ ends = [] }, k) => {
          const path = ends.map(([x, y], end) => to(end === 0 ? 'M' : 'L', frame.x(x), frame.y(y))).join('');
          return path.includes('NaN') ? '' : stroked(path, seriesColour(k), 1.4);
        })
        .join(''),
  });
}
