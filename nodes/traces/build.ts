import { indices } from '../../engine/compute/concurrency.js';
import { type Column, findColumn, numbersOf, rowCount, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { rootOf } from '../../engine/math/components.js';
import { KdTree } from '../../engine/math/kd-tree.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, integer, number, text } from '../../engine/node/params.js';
import { textsOf } from '../../engine/tables/cells.js';
import { numbersOr, withColumns, withRows } from '../../engine/tables/edit.js';
import { groupsOf, membersOf } from '../../engine/tables/groups.js';
import { barcodesOf } from '../../engine/tables/numbering.js';
import { listOf, quote } from '../../engine/text/suggest.js';

/** z, y and x in µm. */
function positionsOf(table: Table, pixelSize?: number, pixelSizeZ?: number): Float64Array[] {
  const has = (name: string): boolean => findColumn(table, name) !== undefined;
  const inMicrometres = (axis: string, scale?: number): Float64Array =>
    scale === undefined ? numbersOr(table, `${axis}_um`, NaN) : numbersOf(table, axis).map((value) => value * scale);
  if (pixelSize === undefined && !(has('y_um') && has('x_um')))
    throw new ScopeflowError('the table has no columns y_um and x_um; set pixelSize, in µm, to make them from y and x');
  if (pixelSizeZ === undefined && !has('z_um') && numbersOr(table, 'z', 0).some(Boolean))
    throw new ScopeflowError('the spots have a z but no z_um; set pixelSizeZ to the spacing of the planes, in µm');
  const z = inMicrometres('z', has('z') ? pixelSizeZ : undefined);
  return [z.every(Number.isNaN) ? z.map(() => 0) : z, inMicrometres('y', pixelSize), inMicrometres('x', pixelSize)];
}

/** Rows in lists by a key, in order of first appearance. */
function groupedBy(rows: Iterable<number>, keyOf: (row: number) => number): number[][] {
  const groups = new Map<number, number[]>();
  for (const row of rows) if (!groups.get(keyOf(row))?.push(row)) groups.set(keyOf(row), [row]);
  return [...groups.values()];
}

/** Gives the traces among the rows of one field. */
type Grouping = (rows: Int32Array) => number[][];

function byLabel(table: Table): Grouping {
  if (!findColumn(table, 'label'))
    throw new ScopeflowError(
      'there is no column "label"; assign the spots to cells with spots.assign, or set "method: cluster"',
    );
  const labels = numbersOf(table, 'label');
  return (rows) =>
    groupedBy(
      rows.filter((row) => labels[row] > 0),
      (row) => labels[row],
    );
}

function byCluster(positions: Float64Array[], linkDistance: number): Grouping {
  const parents = new Uint32Array(positions[0].length).map((_, row) => row);
  return (rows) => {
    new KdTree(positions, rows).pairsWithin(linkDistance, (a, b) => (parents[rootOf(parents, b)] = rootOf(parents, a)));
    return groupedBy(rows, (row) => rootOf(parents, row));
  };
}

function brightestOf(table: Table, name: string, rows: readonly number[]): number {
  if (!findColumn(table, name)) {
    throw new ScopeflowError(
      `a trace has a barcode twice, and there is no column ${quote(name)} to choose by; set brightness to a column, or duplicates to keep or drop`,
    );
  }
  const values = numbersOf(table, name);
  const brightness = (row: number): number => (Number.isNaN(values[row]) ? -Infinity : values[row]);
  return rows.reduce((best, row) => (brightness(row) > brightness(best) ? row : best));
}

/** A cycle that was skipped in one ROI leaves no file without a partner, so it only shows here. */
function gapsIn(roi: Column, barcodes: Float64Array): string[] {
  const all = [...new Set(barcodes)].sort((a, b) => a - b);
  const seen = new Map<string, Set<number>>();
  textsOf(roi).forEach((name, row) => seen.set(name, (seen.get(name) ?? new Set<number>()).add(barcodes[row])));
  return [...seen].flatMap(([name, own]) => {
    const lacking = all.filter((barcode) => !own.has(barcode));
    return lacking.length > 0 ? `roi ${name} has no spot of barcode ${listOf(lacking.map(String))}` : [];
  });
}

export const build = defineNode({
  type: 'traces.build',
  summary: 'Groups the spots of all cycles into the traces of single chromosomes.',
  help: `Positions are \`z\`, \`y\` and \`x\` times the pixel sizes, or without those the table's \`z_um\`, \`y_um\` and \`x_um\`. If no
row has a \`z_um\`, it is 0; then rows with a NaN coordinate are left out. Rows that differ in \`roi\` or \`t\` never share a trace.

The result has the rows that are kept, ordered by \`trace\` and \`barcode\`. Traces are numbered from 1, by the first of their kept
rows in the input. A warning names each barcode that has no spot in one \`roi\` but has some in another.`,
  inputs: { table: { type: 'table', help: 'The spots of all cycles, such as table.concat gathers' } },
  outputs: { table: { type: 'table', help: 'With trace, barcode, z_um, y_um and x_um' } },
  params: {
    pixelSize: number({ exclusiveMinimum: 0, unit: 'µm', help: 'Needed unless the table has y_um and x_um' }),
    pixelSizeZ: number({ exclusiveMinimum: 0, unit: 'µm', help: 'Needed if the spots have a z but no z_um' }),
    barcode: text({
      help: 'A column of whole numbers, or of text that ends in one (RT27); by default barcode, else cycle',
    }),
    method: choice(['label', 'cluster'], {
      default: 'label',
      help: 'A trace for each label above 0, or for each group of spots that steps of linkDistance connect',
    }),
    linkDistance: number({ default: 1, minimum: 0, unit: 'µm', help: 'For cluster' }),
    duplicates: choice(['brightest', 'keep', 'drop'], {
      default: 'brightest',
      help: 'Where a trace has a barcode more than once: keep the brightest (the first on a tie), all, or none',
    }),
    brightness: text({ default: 'peak', help: 'The column that says which is brightest' }),
    minBarcodes: integer({
      default: 2,
      minimum: 1,
      help: 'Traces that are left with fewer different barcodes are removed',
    }),
  },
  run({ table }, { method, duplicates, brightness, minBarcodes, ...params }, work) {
    const positions = positionsOf(table, params.pixelSize, params.pixelSizeZ);
    const barcodes = barcodesOf(table, params.barcode);
    const tracesAmong = method === 'label' ? byLabel(table) : byCluster(positions, params.linkDistance);
    const roi = findColumn(table, 'roi');
    for (const gap of roi ? gapsIn(roi, barcodes) : []) work.warn(`${gap}; check that no cycle is missing there`);

    const fields = groupsOf([roi ?? [], findColumn(table, 't') ?? []].flat(), rowCount(table));
    const rowsOf = membersOf(fields);
    const isPlaced = (row: number): boolean => positions.every((along) => Number.isFinite(along[row]));
    const settled = (same: number[]): number[] => {
      if (same.length === 1 || duplicates === 'keep') return same;
      return duplicates === 'drop' ? [] : [brightestOf(table, brightness, same)];
    };
    const traces = indices(fields.count)
      .flatMap((field) => tracesAmong(rowsOf(field).filter(isPlaced)))
      .map((rows) =>
        groupedBy(rows, (row) => barcodes[row])
          .map(settled)
          .filter(({ length }) => length > 0),
      )
      .filter(({ length }) => length >= minBarcodes)
      .map((loci) => ({
        first: loci.reduce((least, [row]) => Math.min(least, row), Infinity),
        rows: loci.sort(([a], [b]) => barcodes[a] - barcodes[b]).flat(),
      }))
      .sort((a, b) => a.first - b.first);

    const numbers = new Float64Array(barcodes.length);
    traces.forEach(({ rows }, index) => rows.forEach((row) => (numbers[row] = index + 1)));
    const all = withColumns(table, [
      { name: 'trace', values: numbers },
      { name: 'barcode', values: barcodes },
      ...['z_um', 'y_um', 'x_um'].map((name, axis) => ({ name, unit: 'µm', values: positions[axis] })),
    ]);
    return {
      table: withRows(
        all,
        traces.flatMap(({ rows }) => rows),
      ),
    };
  },
});
