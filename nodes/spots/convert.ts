import { type Column, findColumn, numbersOf, rowCount, type Table } from '../../engine/data/table.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { choice } from '../../engine/node/params.js';
import { textsOf } from '../../engine/tables/cells.js';
import { numbersOr, withColumns } from '../../engine/tables/edit.js';
import { barcodesOf, serialNumbersOf } from '../../engine/tables/numbering.js';
import { listOf, quote } from '../../engine/text/suggest.js';

/** pyHiM's columns in its order, each with our name if that differs, and our unit. */
type Layout = readonly (readonly [theirs: string, ours?: string, unit?: string])[];

const SPOTS: Layout = [
  ['Buid', 'spot_id'],
  ['ROI #', 'roi'],
  ['CellID #', 'label'],
  ['Barcode #', 'barcode'],
  ['id'],
  ['zcentroid', 'z', 'px'],
  ['xcentroid', 'x', 'px'],
  ['ycentroid', 'y', 'px'],
  ...['sharpness', 'roundness1', 'roundness2', 'npix', 'sky', 'peak', 'flux', 'mag'].map((name) => [name] as const),
];
const TRACES: Layout = [
  ['Spot_ID', 'spot_id'],
  ['Trace_ID', 'trace'],
  ['x', 'x_um', 'µm'],
  ['y', 'y_um', 'µm'],
  ['z', 'z_um', 'µm'],
  ['Chrom'],
  ['Chrom_Start'],
  ['Chrom_End'],
  ['ROI #', 'roi'],
  ['Mask_id', 'label'],
  ['Barcode #', 'barcode'],
  ['label', 'tag'],
];
/** Here pyHiM's x is the row. */
const SHIFTS: Layout = [
  ['shift_z', 'dz', 'px'],
  ['shift_x', 'dy', 'px'],
  ['shift_y', 'dx', 'px'],
  ['ROI #', 'roi'],
  ['label', 'cycle'],
  ['block_i', 'block_y'],
  ['block_j', 'block_x'],
];
/** Each by the column that gives it away. */
const LAYOUTS = { Trace_ID: TRACES, xcentroid: SPOTS, shift_x: SHIFTS };

const FILLERS: Readonly<Record<string, number | string>> = {
  Chrom: 'xxxxx',
  Chrom_Start: 0,
  Chrom_End: 999999999,
  tag: 'x',
  label: 0,
  npix: 0,
  sky: 0,
};

function blockEdges(shifts: Table): Column[] {
  const sizes = numbersOf(shifts, 'blockXY');
  return ['y', 'x'].flatMap((axis) =>
    ['start', 'end'].map((edge, past) => ({
      name: `${axis}_${edge}`,
      unit: 'px',
      values: numbersOf(shifts, `block_${axis}`).map((index, row) => (index + past) * sizes[row]),
    })),
  );
}

function fromPyhim(table: Table): Table {
  const layout = Object.entries(LAYOUTS).find(([mark]) => findColumn(table, mark))?.[1];
  if (!layout) {
    throw new ScopeflowError(
      'this is no table of pyHiM, which would have the column xcentroid, Trace_ID or shift_x; it has ' +
        `${listOf(table.columns.map(({ name }) => quote(name)))}. To make one, set "to: pyhim"`,
    );
  }
  const columns = table.columns.map((column) => {
    const [, name = column.name, unit] = layout.find(([theirs]) => theirs === column.name) ?? [];
    return { ...column, name, unit: column.unit ?? unit };
  });
  const twice = columns.find(({ name }, index) => columns.findIndex((other) => other.name === name) < index);
  if (twice)
    throw new ScopeflowError(
      `one of pyHiM's columns becomes ${quote(twice.name)}, which the table has already; leave that out with table.select`,
    );
  return layout === SHIFTS && findColumn(table, 'block_i')
    ? withColumns({ columns }, blockEdges({ columns }))
    : { columns };
}

function toPyhim(table: Table): Table {
  const count = rowCount(table);
  const [trace, region] = [findColumn(table, 'trace'), findColumn(table, 'roi')];
  const barcode = barcodesOf(table);
  const roi = region ? serialNumbersOf(region) : new Float64Array(count);
  const flux = (): Float64Array => numbersOr(table, findColumn(table, 'flux') ? 'flux' : 'snr', NaN);
  const filledIn = (name: string): Column['values'] => {
    if (name === 'spot_id') return Array.from(barcode, (code, row) => `${roi[row]}-${code}-${row}`);
    if (name === 'id') return barcode.map((_, row) => row + 1);
    if (name === 'flux') return flux();
    if (name === 'mag') return flux().map((value) => -2.5 * Math.log10(value));
    const filler = FILLERS[name] ?? NaN;
    return typeof filler === 'string' ? new Array<string>(count).fill(filler) : new Float64Array(count).fill(filler);
  };
  const recast: Record<string, Column['values'] | undefined> = { roi, barcode, trace: trace && textsOf(trace) };
  return {
    columns: (trace ? TRACES : SPOTS).map(([name, ours = name]) => ({
      name,
      values: recast[ours] ?? findColumn(table, ours)?.values ?? filledIn(ours),
    })),
  };
}

const listed = (layout: Layout): string =>
  layout.map(([theirs, ours]) => (ours ? `\`${theirs}\` → \`${ours}\`` : `\`${theirs}\``)).join(', ');

export const convert = defineNode({
  type: 'spots.convert',
  summary: "Converts between pyHiM's tables of spots, traces and shifts and ours.",
  help: `| Table | Known by | pyHiM's columns, and ours |
| --- | --- | --- |
| Spots | \`xcentroid\` | ${listed(SPOTS)} |
| Traces | \`Trace_ID\` | ${listed(TRACES)} |
| Shifts | \`shift_x\` | ${listed(SHIFTS)}. The edges of the blocks follow from \`blockXY\` |

On the way in, other columns are passed on. \`to: pyhim\` gives exactly the columns of traces if there is a column \`trace\`, and
else of spots; write them to a path that ends in \`.ecsv\`. The barcode is found as in \`traces.build\`. What is absent is filled
in: \`spot_id\` as ROI-barcode-row, \`id\` as the row from 1, \`flux\` as \`snr\`, \`mag\` as −2.5·log10(\`flux\`), \`Chrom\` as \`xxxxx\`,
\`Chrom_End\` as 999999999, \`tag\` as \`x\`; \`roi\`, \`label\`, \`npix\`, \`sky\` and \`Chrom_Start\` as 0; the rest as NaN.`,
  inputs: { table: 'table' },
  outputs: { table: 'table' },
  params: { to: choice(['scopeflow', 'pyhim'], { default: 'scopeflow', help: 'Whose columns the result has' }) },
  run: ({ table }, { to }) => ({ table: to === 'pyhim' ? toPyhim(table) : fromPyhim(table) }),
});
