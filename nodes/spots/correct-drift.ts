import { findColumn, isNumeric, numbersOf, rowCount, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { nearestPixel } from '../../engine/math/peaks.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, number } from '../../engine/node/params.js';
import { numbersOr, rowsWhere, withColumns, withRows } from '../../engine/tables/edit.js';
import { listOf } from '../../engine/text/suggest.js';

const EDGES = ['y_start', 'y_end', 'x_start', 'x_end'];
const STALE = ['z_um', 'y_um', 'x_um'];

const refusal = (cause: string): ScopeflowError => new ScopeflowError(`the table of shifts ${cause}`);

function shiftColumn(shifts: Table, name: string, purpose = ''): Float64Array {
  const column = findColumn(shifts, name);
  if (column && isNumeric(column)) return column.values;
  if (column) throw refusal(`has text in its column ${name}; check its cells`);
  throw refusal(`needs the column ${name}${purpose}, but has ${listOf(shifts.columns.map((each) => each.name))}`);
}

/** Gives those of some blocks that hold a position, once that is limited to their area. */
function blockFinder(rows: readonly number[], edges: Float64Array[]): (y: number, x: number) => number[] {
  const [top, bottom, left, right] = edges;
  const limiter = (starts: Float64Array, ends: Float64Array): ((coordinate: number) => number) => {
    const first = rows.reduce((least, row) => Math.min(least, starts[row]), Infinity);
    const last = rows.reduce((most, row) => Math.max(most, ends[row]), -Infinity) - 1;
    return (coordinate) => Math.min(Math.max(nearestPixel(coordinate), first), last);
  };
  const [limitY, limitX] = [limiter(top, bottom), limiter(left, right)];
  const crossing = new Map<number, number[]>();
  return (atY, atX) => {
    const [y, x] = [limitY(atY), limitX(atX)];
    const blocks = crossing.get(y) ?? rows.filter((row) => top[row] <= y && y < bottom[row]);
    crossing.set(y, blocks);
    return blocks.filter((row) => left[row] <= x && x < right[row]);
  };
}

/** Gives the row of `shifts` that moves a spot. */
function shiftFinder(table: Table, shifts: Table): (spot: number) => number {
  const selecting = ['t', 'c', 'z'].flatMap((axis) => {
    const own = findColumn(shifts, axis) && shiftColumn(shifts, axis);
    return own?.some((value) => value !== 0) ? { axis, own, spots: numbersOr(table, axis, 0) } : [];
  });
  const nameOf = (side: 'own' | 'spots', row: number): string =>
    selecting.map((each) => `${each.axis}=${nearestPixel(each[side][row])}, `).join('');
  const parts = new Map<string, number[]>();
  for (let row = 0; row < rowCount(shifts); row++) {
    const name = nameOf('own', row);
    if (!parts.get(name)?.push(row)) parts.set(name, [row]);
  }
  const edges = EDGES.some((name) => findColumn(shifts, name)) && EDGES.map((name) => shiftColumn(shifts, name));
  const finders = new Map(
    [...parts].map(([name, rows]) => [name, edges ? blockFinder(rows, edges) : (): number[] => rows]),
  );
  const [y, x] = [numbersOf(table, 'y'), numbersOf(table, 'x')];
  return (spot) => {
    const name = nameOf('spots', spot);
    const rows = finders.get(name)?.(y[spot], x[spot]) ?? [];
    if (rows.length === 1) return rows[0];
    const place = `the spot at ${name}y=${nearestPixel(y[spot])}, x=${nearestPixel(x[spot])}`;
    throw refusal(
      rows.length === 0
        ? `has no row for ${place}; check that it belongs to these spots`
        : `has ${rows.length} rows for ${place}; keep those of one cycle and ROI with table.filter`,
    );
  };
}

export const correctDrift = defineNode({
  type: 'spots.correct-drift',
  summary: 'Moves spots by the shifts of their image, which needs no resampling.',
  help: `Adds \`dy\`, \`dx\` and, if both tables have it, \`dz\` to the positions, and removes \`z_um\`, \`y_um\` and \`x_um\`, which no
longer hold. A spot takes the row of \`shifts\` for its \`t\`, \`c\` and nearest plane; a column that is absent or all 0 fits
every spot. Of shifts by block, it takes the block that holds its nearest pixel, or the closest if it lies outside them all.
No row, or several, is refused. Use the node twice: with the shifts of \`align.pair\`, then with those of \`align.blocks\`.

A spot is **rejected** if its position or its shift is NaN, or the shift is beyond a limit below. If kept, it stays where it was
with \`corrected\` 0. The others get 1, unless they had 0 already.`,
  inputs: { table: 'table', shifts: { type: 'table', help: 'From align.pair, align.blocks or align.stack' } },
  outputs: { table: 'table' },
  params: {
    maxShift: number({ minimum: 0, unit: 'px', help: 'The limit for |dy| and for |dx|' }),
    maxShiftZ: number({ minimum: 0, unit: 'planes', help: 'The limit for |dz|' }),
    minCorrelation: number({ help: "The least correlation that a spot's shift must have" }),
    rejected: choice(['drop', 'keep'], { default: 'drop', help: 'What becomes of rejected spots' }),
  },
  run(
    { table, shifts },
    { maxShift = Number.MAX_VALUE, maxShiftZ = Number.MAX_VALUE, minCorrelation, rejected },
    work,
    item,
  ) {
    const [dy, dx] = [shiftColumn(shifts, 'dy'), shiftColumn(shifts, 'dx')];
    const dz = findColumn(shifts, 'dz') && shiftColumn(shifts, 'dz');
    const correlation = minCorrelation !== undefined && shiftColumn(shifts, 'correlation', ' for minCorrelation');
    const isTrusted = (row: number): boolean =>
      Math.max(Math.abs(dy[row]), Math.abs(dx[row])) <= maxShift &&
      (!dz || Math.abs(dz[row]) <= maxShiftZ) &&
      (!correlation || correlation[row] >= minCorrelation);

    const [y, x] = [numbersOf(table, 'y'), numbersOf(table, 'x')];
    const shiftOf = shiftFinder(table, shifts);
    const taken = new Int32Array(y.length).map((_, spot) => {
      const row = Number.isNaN(y[spot] + x[spot]) ? -1 : shiftOf(spot);
      return row >= 0 && isTrusted(row) ? row : -1;
    });
    const moved = Object.entries({ z: findColumn(table, 'z') && dz, y: dy, x: dx }).flatMap(([name, by]) => {
      if (!by) return [];
      const values = numbersOf(table, name).map((value, spot) => (taken[spot] < 0 ? value : value + by[taken[spot]]));
      return { ...findColumn(table, name), name, values };
    });
    const corrected = numbersOr(table, 'corrected', 1).map((before, spot) => Number(taken[spot] >= 0 && before !== 0));
    const current = { columns: table.columns.filter(({ name }) => !STALE.includes(name)) };
    const all = withColumns(current, [...moved, { name: 'corrected', values: corrected }]);
    const accepted = rowsWhere(table, (spot) => taken[spot] >= 0);
    if (2 * accepted.length < y.length)
      work.warn(
        `${item.name}: ${y.length - accepted.length} of ${y.length} spots were rejected; look at the shifts, or widen the limits`,
      );
    return { table: rejected === 'keep' ? all : withRows(all, accepted) };
  },
});
