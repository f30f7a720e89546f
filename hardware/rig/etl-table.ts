import { columnOf, findColumn, type Table } from '../../engine/data/table.js';
import { fileError, ScopeflowError } from '../../engine/errors.js';
import type { Reader } from '../../engine/formats/tables/format.js';
import { readTypedTable } from '../../engine/formats/tables/typed.js';
import { tidy } from '../../engine/math/decimals.js';
import { textsOf } from '../../engine/tables/cells.js';
import { typedNumbers, typedText, withKnownNames } from '../../engine/tables/typed.js';
import { displayPath } from '../../engine/text/paths.js';
import { listOf, quote } from '../../engine/text/suggest.js';
import { type Arm, ARMS, type EtlValues, type Optics, type Rig } from './rig.js';

/** The file's column for each value. */
export const ETL_HEADINGS = {
  etl_l_offset: 'ETL-Left-Offset',
  etl_l_amplitude: 'ETL-Left-Amp',
  etl_r_offset: 'ETL-Right-Offset',
  etl_r_amplitude: 'ETL-Right-Amp',
} as const;
export const ETL_COLUMNS = Object.keys(ETL_HEADINGS) as readonly (keyof EtlValues)[];
export const ETL_FILE_COLUMNS = ['Wavelength', 'Zoom', ...Object.values(ETL_HEADINGS)];

/** The names of each lens's offset and amplitude. */
export const ETL_OF = {
  left: ['etl_l_offset', 'etl_l_amplitude'],
  right: ['etl_r_offset', 'etl_r_amplitude'],
} as const satisfies Record<Arm, readonly (keyof EtlValues)[]>;

export type LaserAndZoom = Pick<Optics, 'laser' | 'zoom'>;
export type EtlRow = LaserAndZoom & EtlValues;

export interface EtlTable {
  /** Unset for the built-in table, and for the empty one of a rig that names none. */
  readonly file?: string;
  readonly rows: readonly EtlRow[];
}

export const etlValuesFrom = (valueOf: (column: keyof EtlValues) => number): EtlValues =>
  Object.fromEntries(ETL_COLUMNS.map((column) => [column, valueOf(column)])) as EtlValues;

/** Where the simulated sheet is thinnest, for a zoom's pixel size in µm. */
export function simulatedEtlValues(pixelSize: number): EtlValues {
  const amplitude = tidy(0.1 * pixelSize);
  return { etl_l_offset: 2.3, etl_l_amplitude: amplitude, etl_r_offset: 2.4, etl_r_amplitude: amplitude };
}

export function builtInEtlTable({ lasers, zoom }: Rig): EtlTable {
  // `4x` also fits `4x Olympus`, whose own row must therefore come later.
  const zooms = [...(zoom?.zooms ?? [['', { pixelSize: 1 }] as const])].sort(([a], [b]) => a.length - b.length);
  const rows = (lasers.size > 0 ? [...lasers.keys()] : ['']).flatMap((laser) =>
    zooms.map(([name, { pixelSize }]) => ({ laser, zoom: name, ...simulatedEtlValues(pixelSize) })),
  );
  return { rows };
}

function rowsOf(written: Table): EtlRow[] {
  const table = withKnownNames(written, ETL_FILE_COLUMNS);
  const missing = ETL_FILE_COLUMNS.filter((name) => !findColumn(table, name));
  if (missing.length > 0) {
    const found = listOf(written.columns.map(({ name }) => quote(name)));
    throw new ScopeflowError(`the ETL table lacks ${missing.map(quote).join(', ')}; its columns are ${found}`);
  }
  const [lasers, zooms] = ['Wavelength', 'Zoom'].map((name) => textsOf(columnOf(table, name)).map(typedText));
  const volts = new Map(ETL_COLUMNS.map((column) => [column, typedNumbers(columnOf(table, ETL_HEADINGS[column]))]));
  return lasers.map((laser, row) => ({
    laser,
    zoom: zooms[row],
    ...etlValuesFrom((column) => volts.get(column)?.[row] ?? NaN),
  }));
}

/** For reading outside a run. */
export const QUIET: Reader = { signal: new AbortController().signal, warn: () => {}, checkMemory: () => {} };

export async function readEtlTable(file: string, reader = QUIET): Promise<EtlTable> {
  const table = await readTypedTable(file, ['Wavelength', 'Zoom'], reader);
  try {
    return { file, rows: rowsOf(table) };
  } catch (error) {
    throw fileError(error, 'read', file);
  }
}

/** The table in `file`, else the rig's own, else the built-in one if the lenses are simulated. It is read afresh. */
export async function etlTableOf(rig: Rig, file = rig.sweep?.etl.table, reader = QUIET): Promise<EtlTable> {
  if (file !== undefined) return readEtlTable(file, reader);
  return rig.sweep && !rig.devices.get(rig.sweep.device)?.driver ? builtInEtlTable(rig) : { rows: [] };
}

export const etlRowFits = (row: LaserAndZoom, { laser, zoom }: LaserAndZoom): boolean =>
  row.laser === laser && (row.zoom === zoom || row.zoom === zoom.replace(/x.*/s, 'x'));

/** The values of the last row that fits; NaN if none does. */
export function lookUpEtl({ rows }: EtlTable, wanted: LaserAndZoom): EtlValues {
  const row = rows.findLast((candidate) => etlRowFits(candidate, wanted));
  return etlValuesFrom((column) => row?.[column] ?? NaN);
}

/** Why these values, which were looked up in this table, will not do for the lenses that the rig has. */
export function etlFault(rig: Rig, { file }: EtlTable, row: EtlRow): string | undefined {
  const needed = ARMS.flatMap((arm) => (rig.sweep?.etl[arm] ? ETL_OF[arm] : []));
  if (!needed.some((column) => Number.isNaN(row[column]))) return undefined;
  const wanted = `ETL values for the laser ${quote(row.laser)} at the zoom ${quote(row.zoom)}`;
  return file === undefined
    ? `there are no ${wanted}; name a table that has them, as "sweep.etl.table" in the rig`
    : `${displayPath(file)} has no ${wanted}; add a row with all of them`;
}

/** The same as `lookUpEtl`, but refuses what is not found. */
export function etlValuesFor(rig: Rig, table: EtlTable, wanted: LaserAndZoom): EtlValues {
  const values = lookUpEtl(table, wanted);
  const fault = etlFault(rig, table, { ...wanted, ...values });
  if (fault) throw new ScopeflowError(fault);
  return values;
}
