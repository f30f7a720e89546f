import { indices } from '../../engine/compute/concurrency.js';
import { type Column, findColumn, numbersOf, rowCount } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { fitLine } from '../../engine/math/line-fit.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, text } from '../../engine/node/params.js';
import { atRows, textsOf } from '../../engine/tables/cells.js';
import { groupsOf, membersOf } from '../../engine/tables/groups.js';
import { quote } from '../../engine/text/suggest.js';
import { type Curve, curvesFigure } from './curves.js';

const WEIGHTINGS = ['equal', 'x', '1/x', '1/x^2', 'y', '1/y', '1/y^2', 'column'] as const;

/** The blank, which is 0 or below, weighs as much as the lowest standard. */
function weightsBy(values: Float64Array, weighting: string): Float64Array | undefined {
  const least = values.reduce((low, value) => (value > 0 ? Math.min(low, value) : low), Infinity);
  const power = weighting.endsWith('^2') ? -2 : weighting.startsWith('1/') ? -1 : 1;
  return least === Infinity ? undefined : values.map((value) => Math.max(value, least) ** power);
}

function checkValues(name: string, values: Float64Array, isValid: (value: number) => boolean, remedy: string): void {
  const row = values.findIndex((value) => !Number.isNaN(value) && !isValid(value));
  if (row >= 0) throw new ScopeflowError(`column ${quote(name)} has ${values[row]} in row ${row + 1}; ${remedy}`);
}

export const fit = defineNode({
  type: 'calibration.fit',
  summary: 'Fits response = gradient · concentration + intercept to standards, for each channel.',
  help: `Rows with a NaN in x, y or the weight column in use are left out. For a weighting by x or y, a value ≤ 0 (the \
blank) is first replaced by the smallest positive one among the fit's rows; if there is none, the weights are equal. With \
weighted means x̄ and ȳ, Sxy = Σw(x − x̄)(y − ȳ), and likewise Sxx and Syy:

| Column | |
| --- | --- |
| \`channel\` | If the input has it, in order of first appearance |
| \`gradient\`, \`intercept\` | Sxy / Sxx, and ȳ − gradient · x̄ |
| \`r2\` | Sxy² / (Sxx · Syy) |
| \`error\` | √(Σ residual² / (n − 2)), not weighted. NaN for two points |
| \`n\`, \`weighting\`, \`unit\` | The number of points, and the parameters |
| \`fitted\` | 1, or 0 with fewer than two distinct x. The four results are then NaN, and the node warns |`,
  inputs: { table: { type: 'table', help: 'A row for each standard and channel' } },
  outputs: { table: 'table', figure: { type: 'figure', help: 'The points and the line of each fit' } },
  params: {
    x: text({ default: 'concentration', help: 'The column of known concentrations' }),
    y: text({ default: 'response', help: 'The column of measured responses' }),
    channel: text({ default: 'channel', help: 'If this column exists, each of its values gets its own fit' }),
    weighting: choice(WEIGHTINGS, { default: 'equal', help: 'The weight of each point' }),
    weights: text({ default: 'weight', help: 'The column for weighting: column' }),
    unit: text({ default: '', help: 'Of the concentration, such as µg/g' }),
  },
  run({ table }, params, work) {
    const { weighting, unit } = params;
    const names = [params.x, params.y, ...(weighting === 'column' ? [params.weights] : [])];
    const used = names.map((name) => numbersOf(table, name));
    names.forEach((name, k) => checkValues(name, used[k], Number.isFinite, 'correct it, or leave the cell empty'));
    if (weighting === 'column')
      checkValues(params.weights, used[2], (weight) => weight >= 0, 'weights must not be negative');

    const by = findColumn(table, params.channel);
    const groups = groupsOf(by ? [by] : [], rowCount(table));
    const members = indices(groups.count).map(membersOf(groups));
    const channels = by && {
      ...atRows(
        by,
        members.map(([first]) => first),
      ),
      name: 'channel',
    };
    const titles = channels ? textsOf(channels) : [];
    const curves = members.map((all, group): Curve & { error: number } => {
      const rows = all.filter((row) => used.every((values) => !Number.isNaN(values[row])));
      const [x, y, given] = used.map((values) => Float64Array.from(rows, (row) => values[row]));
      const isDerived = weighting !== 'equal' && weighting !== 'column';
      const line = fitLine(x, y, isDerived ? weightsBy(weighting.includes('x') ? x : y, weighting) : given);
      if (Number.isNaN(line.gradient))
        work.warn(
          `there is no fit${channels ? ` for ${quote(titles[group])}` : ''}, as it has fewer than two distinct ` +
            `values of ${quote(params.x)}; add standards`,
        );
      const squares = y.reduce((sum, value, i) => sum + (value - line.gradient * x[i] - line.intercept) ** 2, 0);
      return { ...line, title: titles[group], x, y, error: x.length > 2 ? Math.sqrt(squares / (x.length - 2)) : NaN };
    });

    const numbers = (name: string, of: (curve: (typeof curves)[0]) => number): Column => ({
      name,
      values: Float64Array.from(curves, of),
    });
    const columns = [
      ...(channels ? [channels] : []),
      ...(['gradient', 'intercept', 'r2', 'error'] as const).map((name) => numbers(name, (curve) => curve[name])),
      numbers('n', ({ x }) => x.length),
      ...Object.entries({ weighting, unit }).map(([name, value]) => ({ name, values: curves.map(() => value) })),
      numbers('fitted', ({ gradient }) => Number(!Number.isNaN(gradient))),
    ];
    const x = { name: params.x, unit: unit || findColumn(table, params.x)?.unit };
    const y = { name: params.y, unit: findColumn(table, params.y)?.unit };
    return { table: { columns }, figure: () => curvesFigure(curves, x, y) };
  },
});
