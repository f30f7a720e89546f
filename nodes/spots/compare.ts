import { columnOf, findColumn, numbersOf, type Table, tableOfRows } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { plotPanel } from '../../engine/figure/plot.js';
import { figureOf } from '../../engine/figure/sheet.js';
import { KdTree } from '../../engine/math/kd-tree.js';
import { defineNode } from '../../engine/node/define.js';
import { number, text } from '../../engine/node/params.js';
import { textsOf } from '../../engine/tables/cells.js';
import { numbersOr } from '../../engine/tables/edit.js';
import { quote } from '../../engine/text/suggest.js';

const PAIR_COLUMNS = ['row', 'reference_row', 'dz', 'dy', 'dx', 'distance'] as const;
type Pair = Record<(typeof PAIR_COLUMNS)[number], number>;
type Spots = Record<'t' | 'z' | 'y' | 'x', Float64Array>;
type Measure = (row: number, other: number) => Pair;

function spotsOf(table: Table, port: string, more: readonly string[]): Spots {
  const lacking = ['y', 'x', ...more].find((name) => !findColumn(table, name));
  if (lacking !== undefined)
    throw new ScopeflowError(`the input "${port}" has no column ${quote(lacking)}; both tables need it`);
  return {
    t: numbersOr(table, 't', 0),
    z: numbersOr(table, 'z', NaN),
    y: numbersOf(table, 'y'),
    x: numbersOf(table, 'x'),
  };
}

function closestFirst(spots: Spots, reference: Spots, radius: number, measure: Measure): Pair[] {
  const frames = new Map<number, number[]>();
  reference.t.forEach((t, row) => frames.get(t)?.push(row) ?? frames.set(t, [row]));
  // In the plane only, since z counts just where both rows have one.
  const trees = new Map([...frames].map(([t, rows]) => [t, new KdTree([reference.y, reference.x], rows)]));
  const near: Pair[] = [];
  spots.t.forEach((t, row) =>
    trees.get(t)?.within([spots.y[row], spots.x[row]], radius, (other) => {
      const pair = measure(row, other);
      if (pair.distance <= radius) near.push(pair);
    }),
  );
  near.sort((a, b) => a.distance - b.distance || a.row - b.row || a.reference_row - b.reference_row);
  const [used, usedOthers] = [new Uint8Array(spots.t.length), new Uint8Array(reference.t.length)];
  const pairs: Pair[] = [];
  for (const pair of near) {
    if (used[pair.row] || usedOthers[pair.reference_row]) continue;
    used[pair.row] = usedOthers[pair.reference_row] = 1;
    pairs.push(pair);
  }
  return pairs.sort((a, b) => a.row - b.row);
}

/** The row of each value of a column. Missing values have none. */
function rowsByValue(table: Table, name: string, port: string): Map<string, number> {
  const rows = new Map<string, number>();
  textsOf(columnOf(table, name)).forEach((value, row) => {
    if (rows.has(value)) {
      throw new ScopeflowError(
        `column ${quote(name)} of the input "${port}" has a duplicate, ${quote(value)} in rows ${rows.get(value)} and ${row}; ` +
          'set "on" to a column that names each spot once',
      );
    }
    if (value !== '') rows.set(value, row);
  });
  return rows;
}

function byValue(table: Table, reference: Table, on: string, measure: Measure): Pair[] {
  const [own, others] = [rowsByValue(table, on, 'table'), rowsByValue(reference, on, 'reference')];
  return [...own]
    .flatMap(([value, row]) => (others.has(value) ? measure(row, others.get(value) as number) : []))
    .filter(({ distance }) => !Number.isNaN(distance));
}

function summaryOf(pairs: readonly Pair[], found: number, wanted: number): Table {
  const matched = pairs.length;
  const mean = (of: (pair: Pair) => number): number => pairs.reduce((sum, pair) => sum + of(pair), 0) / matched;
  const row = {
    matched,
    extra: found - matched,
    missed: wanted - matched,
    precision: matched / found,
    recall: matched / wanted,
    rmse: Math.sqrt(mean(({ distance }) => distance ** 2)),
    mean_dz: mean(({ dz }) => dz),
    mean_dy: mean(({ dy }) => dy),
    mean_dx: mean(({ dx }) => dx),
  };
  return tableOfRows(Object.keys(row) as (keyof typeof row)[], [row], {
    rmse: 'px',
    mean_dz: 'px',
    mean_dy: 'px',
    mean_dx: 'px',
  });
}

export const compare = defineNode({
  type: 'spots.compare',
  summary: 'Pairs two lists of spots, and says how well they agree.',
  help: `Pairs of the same \`t\`, whatever their \`c\`, that are no farther apart than \`radius\` are taken closest first, each row
once; ties go to the earlier row. \`distance\` is √((\`zScale\`·dz)² + dy² + dx²), and the differences are the reference less the
spot. \`dz\` is 0 unless both rows have a \`z\`. Rows with NaN in \`y\` or \`x\` match nothing.

With \`on\`, rows pair by equal values in that column instead, at any distance. A value held twice is refused.`,
  inputs: { table: 'table', reference: 'table' },
  outputs: {
    table: { type: 'table', help: 'A row a pair: row and reference_row (from 0), dz, dy, dx, distance' },
    summary: {
      type: 'table',
      help: 'matched, extra (only in table), missed, precision, recall, rmse, mean_dz, mean_dy, mean_dx',
    },
    figure: { type: 'figure', help: 'Histograms of the differences, and dy against dx' },
  },
  params: {
    radius: number({ default: 2, minimum: 0, unit: 'px', help: 'The greatest distance within a pair' }),
    zScale: number({ default: 1, minimum: 0, unit: 'px', help: 'The spacing of the planes' }),
    on: text({ help: 'A column that names the same spot in both tables' }),
  },
  run({ table, reference }, { radius, zScale, on }) {
    const needed = on === undefined ? [] : [on];
    const [own, others] = [spotsOf(table, 'table', needed), spotsOf(reference, 'reference', needed)];
    const measure: Measure = (row, other) => {
      const [dz, dy, dx] = [
        others.z[other] - own.z[row] || 0,
        others.y[other] - own.y[row],
        others.x[other] - own.x[row],
      ];
      return { row, reference_row: other, dz, dy, dx, distance: Math.sqrt((zScale * dz) ** 2 + dy * dy + dx * dx) };
    };
    const pairs =
      on === undefined ? closestFirst(own, others, radius, measure) : byValue(table, reference, on, measure);
    const paired = tableOfRows(PAIR_COLUMNS, pairs, { dz: 'px', dy: 'px', dx: 'px', distance: 'px' });
    const panels = [
      ...['dz', 'dy', 'dx'].map((x) => plotPanel(paired, { kind: 'histogram', x })),
      plotPanel(paired, { kind: 'scatter', x: 'dx', y: ['dy'] }),
    ];
    return {
      table: paired,
      summary: summaryOf(pairs, own.y.length, others.y.length),
      figure: figureOf(panels, { title: `Reference less spot, for ${pairs.length} of ${own.y.length} spots` }),
    };
  },
});
