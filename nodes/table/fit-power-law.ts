import type { Figure } from '../../engine/data/figure.js';
import { columnOf, numbersOf } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { fitLine } from '../../engine/math/line-fit.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, number, text } from '../../engine/node/params.js';
import { partitionOf, stacked } from '../../engine/tables/partition.js';
import { quote } from '../../engine/text/suggest.js';

const isPositive = (value: number): boolean => value > 0 && value < Infinity;

export const fitPowerLaw = defineNode({
  type: 'table.fit-power-law',
  summary: 'Fits y = A·xⁿ, as a straight line through (ln x, ln y).',
  help: `Minimises χ² = Σ w·(ln y − ln A − n·ln x)², for each \`c\` on its own. Rows whose x, y or weight w is not a positive finite
number are skipped. With M the matrix of the normal equations and m \`points\`, the covariance of (ln A, n) is M⁻¹·χ²/(m − 2), so
NaN for two points; \`amplitude_std\` is A times the error of ln A. These errors take the rows to be independent, which those of a
mean square displacement are not. For free diffusion in d dimensions, n = 1 and A = 2dD; \`particles.diffusion\` also allows for
the error of localisation.`,
  inputs: { table: 'table' },
  outputs: {
    table: { type: 'table', help: 'A row for each c: amplitude, exponent, amplitude_std, exponent_std, points' },
    exponent: { type: 'number', help: 'Of the first row' },
    amplitude: { type: 'number', help: 'Of the first row' },
    figure: { type: 'figure', help: 'The rows and the fit, on logarithmic axes' },
  },
  params: {
    x: text({ default: 'lag', help: 'The column of x' }),
    y: text({ default: 'msd', help: 'The column of y' }),
    weight: text({ help: 'The column of w; by default all rows weigh 1' }),
    xMin: number({ help: 'The lowest x to fit' }),
    xMax: number({ help: 'The highest x to fit' }),
    failed: choice(['refuse', 'flag'], {
      default: 'refuse',
      help: 'With fewer than two different x. flag adds the column fitted, and gives a row of NaN with 0 there',
    }),
  },
  check({ xMin = -Infinity, xMax = Infinity }) {
    if (xMin > xMax)
      throw new ScopeflowError(`xMin (${xMin}) is above xMax (${xMax}), which leaves no points; swap them`);
  },
  run({ table }, { x, y, weight, xMin = 0, xMax = Infinity, failed }) {
    const [xs, ys] = [numbersOf(table, x), numbersOf(table, y)];
    const weights = weight === undefined ? undefined : numbersOf(table, weight);
    const isUsable = (row: number): boolean =>
      isPositive(xs[row]) &&
      isPositive(ys[row]) &&
      isPositive(weights?.[row] ?? 1) &&
      xs[row] >= xMin &&
      xs[row] <= xMax;
    const channels = partitionOf(table, ['c']);
    // A table without rows has no channel, but still gets its answer.
    const parts = channels.parts.length > 0 ? channels.parts : [new Int32Array()];
    const keys =
      xs.length > 0 ? channels.keys : channels.keys.map(({ name }) => ({ name, values: Float64Array.of(NaN) }));

    const fits = parts.map((all, part) => {
      const rows = all.filter(isUsable);
      const logs = (values: Float64Array): Float64Array => Float64Array.from(rows, (row) => Math.log(values[row]));
      const line = fitLine(logs(xs), logs(ys), weights && Float64Array.from(rows, (row) => weights[row]));
      const isFitted = Number.isFinite(line.gradient);
      if (!isFitted && failed === 'refuse') {
        const where = parts.length > 1 ? ` in channel ${keys[0].values[part]}` : '';
        throw new ScopeflowError(
          `too few points to fit${where}: it takes two different ${quote(x)}, with positive values and weights, and ` +
            `${rows.length} of ${all.length} rows can be used; check the columns, xMin and xMax, or set "failed" to flag`,
        );
      }
      return { ...line, rows, isFitted, amplitude: Math.exp(line.intercept) };
    });
    const results = fits.map(({ amplitude, gradient, gradientStd, interceptStd, rows }) => ({
      amplitude: [amplitude],
      exponent: [gradient],
      amplitude_std: [amplitude * interceptStd],
      exponent_std: [gradientStd],
      points: [rows.length],
    }));
    const { columns } = stacked(keys, results, {
      amplitude: undefined,
      exponent: undefined,
      amplitude_std: undefined,
      exponent_std: undefined,
      points: undefined,
    });
    const fitted = { name: 'fitted', values: Float64Array.from(fits, ({ isFitted }) => Number(isFitted)) };

    const figure = async (): Promise<Figure> => {
      const { fitsFigure, withError } = await import('../../engine/figure/fits.js');
      const lines = fits.map(({ rows, isFitted, amplitude, gradient, gradientStd, interceptStd }) => {
        if (!isFitted) return { note: 'Too few points to fit' };
        const ends = [Math.min, Math.max].map((pick) => rows.reduce((end, row) => pick(end, xs[row]), xs[rows[0]]));
        return {
          note: `exponent ${withError(gradient, gradientStd)}, amplitude ${withError(amplitude, amplitude * interceptStd)}`,
          ends: ends.map((at) => [at, amplitude * at ** gradient] as const),
        };
      });
      const shown = table.columns.map((column) =>
        column === columnOf(table, x) || column === columnOf(table, y)
          ? { ...column, values: (column.values as Float64Array).map((value) => (isPositive(value) ? value : NaN)) }
          : column,
      );
      return fitsFigure({ columns: shown }, keys[0], lines, { x, y: [y], logX: true, logY: true });
    };
    return {
      table: { columns: failed === 'flag' ? [...columns, fitted] : columns },
      exponent: fits[0].gradient,
      amplitude: fits[0].amplitude,
      figure,
    };
  },
});
