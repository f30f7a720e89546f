import type { Figure } from '../../engine/data/figure.js';
import type { Column } from '../../engine/data/table.js';
import { extentOf } from '../../engine/figure/axis.js';
import { nameWithUnit } from '../../engine/figure/lettering.js';
import { plotPanel } from '../../engine/figure/plot.js';
import { figureOf, type Panel } from '../../engine/figure/sheet.js';
import { INK, stroked, to } from '../../engine/figure/svg.js';
import type { Line } from '../../engine/math/line-fit.js';

/** A fit, with the points that went into it. */
export interface Curve extends Line {
  readonly title?: string;
  readonly x: Float64Array;
  readonly y: Float64Array;
}

type Label = Pick<Column, 'name' | 'unit'>;

const short = (value: number): string => `${Number(value.toPrecision(4))}`.replace(/^-/, '−');

function notesOf({ gradient, intercept, r2 }: Curve): string[] {
  if (Number.isNaN(gradient)) return ['No fit: fewer than two concentrations'];
  const equation = `y = ${short(gradient)} x ${intercept < 0 ? '−' : '+'} ${short(Math.abs(intercept))}`;
  return Number.isNaN(r2) ? [equation] : [equation, `r² = ${r2.toFixed(5)}`];
}

function panelOf(curve: Curve, xLabel: string, yLabel: string): Panel {
  const { title, x, y, gradient, intercept } = curve;
  const { low, high } = extentOf([x]);
  const columns = Object.entries({ x, y }).map(([name, values]) => ({ name, values }));
  return plotPanel(
    { columns },
    {
      kind: 'scatter',
      x: 'x',
      y: ['y'],
      title,
      xLabel,
      yLabel,
      notes: notesOf(curve),
      marks(frame) {
        const at = (command: 'M' | 'L', end: number): string =>
          to(command, frame.x(end), frame.y(gradient * end + intercept));
        return Number.isNaN(gradient) ? '' : stroked(at('M', low) + at('L', high), INK, 1.2);
      },
    },
  );
}

export const curvesFigure = (curves: readonly Curve[], x: Label, y: Label): Figure =>
  figureOf(
    curves.map((curve) => panelOf(curve, nameWithUnit(x), nameWithUnit(y))),
    { name: 'Calibration curves' },
  );
