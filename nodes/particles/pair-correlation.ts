import { findColumn, rowCount, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { plotFigure } from '../../engine/figure/plot.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, list, number } from '../../engine/node/params.js';
import { partitionOf, stacked } from '../../engine/tables/partition.js';
import { listOf, quote } from '../../engine/text/suggest.js';
import { ABOUT_POINTS, mapFrames, placesOf, type Points, pointsOf, position, rangeOf } from './points.js';
import { countShells, type Edges, sidesOf } from './shells.js';

const MOST_BINS = 100_000;

type Curve = Readonly<Record<'count' | 'g', Float64Array>>;

function radiiOf(rMin: number, rMax: number, dr = (rMax - rMin) / 20): Float64Array {
  if (rMin >= rMax) throw new ScopeflowError(`rMax (${rMax}) must be above rMin (${rMin}); raise it`);
  const bins = Math.max(1, Math.ceil((rMax - rMin) / dr - 1e-9));
  if (bins > MOST_BINS)
    throw new ScopeflowError(`dr (${dr}) gives ${bins} bins, and ${MOST_BINS} is the limit; raise dr`);
  return Float64Array.from({ length: bins + 1 }, (_, k) => (k === bins ? rMax : rMin + k * dr));
}

function checkAxes({ axes }: Points, bounds?: readonly number[]): void {
  const names = listOf(axes.map(({ name }) => quote(name)));
  if (axes.length !== 2 && axes.length !== 3)
    throw new ScopeflowError(`g(r) needs 2 or 3 coordinates, but has ${names}; name them in "position"`);
  if (bounds && bounds.length !== 2 * axes.length)
    throw new ScopeflowError(
      `bounds has ${bounds.length} numbers for the coordinates ${names}; give a min and a max for each, or set "position"`,
    );
}

/** `what` names the box, and `remedy` is a way to get a larger one. */
function checkBox(
  { axes }: Points,
  box: readonly number[],
  rMax: number,
  edges: Edges,
  what: string,
  remedy: string,
): void {
  const sides = sidesOf(box);
  if (sides.includes(0))
    throw new ScopeflowError(`${what} has no width along ${quote(axes[sides.indexOf(0)].name)}; ${remedy}`);
  const [most, length] =
    edges === 'periodic' ? [Math.hypot(...sides) / 2, 'diagonal'] : [Math.max(...sides) / 2, 'longest side'];
  if (edges !== 'none' && rMax > most * (1 + 1e-12))
    throw new ScopeflowError(
      `rMax (${rMax}) is above half the ${length} of ${what}, ${Number(most.toPrecision(6))}; lower rMax, or ${remedy}`,
    );
}

function meanOf(curves: readonly Curve[], bins: number): Curve {
  const known = curves.filter(({ g }) => !Number.isNaN(g[0]));
  const sumOf = (name: keyof Curve): Float64Array =>
    new Float64Array(bins).map((_, bin) => known.reduce((sum, curve) => sum + curve[name][bin], 0));
  return { count: sumOf('count'), g: sumOf('g').map((sum) => sum / known.length) };
}

export const pairCorrelation = defineNode({
  type: 'particles.pair-correlation',
  summary: 'Gives the radial distribution function g(r) of each frame, in 2-D or 3-D.',
  help: `Bins run from \`rMin\`, hold their start but not their end, and the last ends at \`rMax\`; \`r\` is a bin's middle. With n the
number of other points in a bin as seen from one of the N points, \`count\` is Σ n and

    g = (1/(ρN)) · Σ n / V

over the points; it is NaN if N < 2. V is the exact volume, or area, of the bin's shell:

| \`edges\` | V | \`rMax\` is at most |
| --- | --- | --- |
| \`correct\` | The part inside the box (Kopera and Retsch, Anal. Chem. 90, 13909) | Half its longest side |
| \`periodic\` | The part inside such a box centred on the point. Distances are to the nearest image | Half its diagonal |
| \`none\` | All of it | |

A box with a side of 0 is refused, unless N < 2. The extent of a few points is less than their field, so give \`bounds\` for sparse
frames. There may be ${MOST_BINS.toLocaleString('en')} bins.

${ABOUT_POINTS}`,
  inputs: { table: 'table' },
  outputs: {
    table: { type: 'table', help: 't if the input has it, r, r_start, r_end, count, g' },
    figure: { type: 'figure', help: 'A curve for each frame; with several channels, the mean of each' },
  },
  params: {
    position,
    rMin: number({ default: 0, minimum: 0, help: 'The start of the first bin' }),
    rMax: number({ default: 10, exclusiveMinimum: 0, help: 'The end of the last bin' }),
    dr: number({ exclusiveMinimum: 0, help: 'The width of a bin; by default there are 20' }),
    bounds: list('number', {
      help: "The box, as min and max for each position column; points outside [min, max) are dropped. By default each frame's extent",
    }),
    density: number({ exclusiveMinimum: 0, help: 'ρ; by default N over the volume of the box' }),
    edges: choice(['correct', 'periodic', 'none'], {
      default: 'correct',
      help: 'How the walls of the box are treated',
    }),
    average: boolean({
      default: false,
      help: 'Gives one curve, without t: the mean g of the frames that have one, and the sum of count',
    }),
  },
  check({ rMin, rMax, dr, bounds, edges }) {
    radiiOf(rMin, rMax, dr);
    if (edges === 'periodic' && !bounds)
      throw new ScopeflowError('periodic edges need the size of the box; set "bounds"');
    if (bounds && (![4, 6].includes(bounds.length) || sidesOf(bounds).some((side) => side < 0)))
      throw new ScopeflowError(
        'bounds must be a min and then a max for each of 2 or 3 coordinates, such as [0, 512, 0, 640]',
      );
  },
  async run({ table: all }, { position, rMin, rMax, dr, bounds, density, edges, average }, work) {
    // The z of a lone point is constant, but that does not make its box flat.
    const isLoneInVolume = rowCount(all) < 2 && bounds?.length === 6 && findColumn(all, 'z');
    const points = pointsOf(all, position ?? (isLoneInVolume ? ['z', 'y', 'x'] : undefined), work);
    checkAxes(points, bounds);
    const radii = radiiOf(rMin, rMax, dr);
    const bins = radii.length - 1;
    const { keys, parts } = partitionOf(points.table, ['c', 't']);
    work.checkMemory(96 * bins * parts.length, `${bins} bins for each of ${parts.length} frames`, 'raise dr');

    const isInside = (row: number): boolean =>
      !bounds || points.axes.every(({ values }, k) => values[row] >= bounds[2 * k] && values[row] < bounds[2 * k + 1]);
    const times = findColumn({ columns: keys }, 't')?.values;
    const boxes = new Map<Int32Array, readonly number[]>();
    const frames = parts.map((own, part) => {
      const rows = bounds ? own.filter(isInside) : own;
      // Flat bounds keep no point, and must not pass for an empty frame.
      if (bounds && (rows.length > 1 || (own.length > 1 && sidesOf(bounds).includes(0))))
        checkBox(points, bounds, rMax, edges, 'the box', 'widen "bounds"');
      if (rows.length < 2) return rows;
      const box = bounds ?? placesOf(points, rows).flatMap(rangeOf);
      const what = `the extent of the ${rows.length} points${times ? ` at t ${times[part]}` : ''}`;
      if (!bounds) checkBox(points, box, rMax, edges, what, 'give the field of view as "bounds"');
      boxes.set(rows, box);
      return rows;
    });
    const counted = await mapFrames([...boxes.keys()], work, async (some) => {
      const boxed = some.map((rows) => ({ places: placesOf(points, rows), box: boxes.get(rows) as number[] }));
      const shells = await work.compute(countShells, { frames: boxed, radii, edges });
      return shells.map(({ count, weighted }, k): Curve => {
        const { length } = some[k];
        const rho = density ?? sidesOf(boxed[k].box).reduce((left, side) => left / side, length);
        return { count, g: weighted.map((sum) => sum / (rho * length)) };
      });
    });
    const blank = { count: new Float64Array(bins), g: new Float64Array(bins).fill(NaN) };
    let next = 0;
    const curves = frames.map((rows) => (boxes.has(rows) ? counted[next++] : blank));

    const channels = keys[0]?.name === 'c' ? partitionOf({ columns: keys }, ['c']) : undefined;
    const means = (): Curve[] =>
      (channels?.parts.map((own) => Array.from(own, (part) => curves[part])) ?? [curves]).map((some) =>
        meanOf(some, bins),
      );
    const [starts, ends] = [radii.slice(0, -1), radii.slice(1)];
    const shared = { r: starts.map((start, bin) => (start + ends[bin]) / 2), r_start: starts, r_end: ends };
    const { unit } = points;
    const tableOf = (isMean: boolean): Table =>
      stacked(
        isMean ? (channels?.keys ?? []) : keys,
        (isMean ? means() : curves).map((curve) => ({ ...shared, ...curve })),
        { r: unit, r_start: unit, r_end: unit, count: undefined, g: undefined },
      );
    const table = tableOf(average);
    const hasChannels = (channels?.parts.length ?? 0) > 1;
    const colour = hasChannels ? 'c' : !average && parts.length > 1 ? 't' : undefined;
    return {
      table,
      figure: () =>
        plotFigure(hasChannels ? tableOf(true) : table, { kind: 'line', x: 'r', y: ['g'], colour, yLabel: 'g(r)' }),
    };
  },
});
