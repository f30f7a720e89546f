/** Changes to the rows of a plan. */
import { tidy } from '../../../../engine/math/decimals.js';
import type { MicroscopeStatus } from '../../../protocol/microscope.js';
import type { PanelRow, PlanRow } from '../../../protocol/plans.js';

type Present = Pick<MicroscopeStatus, 'position' | 'optics' | 'etl'>;

const known = (values: object): PanelRow =>
  Object.fromEntries(
    Object.entries(values).filter(([, value]) => value !== undefined && value !== '' && !Number.isNaN(value)),
  );

/** What each way of marking takes from the microscope. */
export const MARKS = {
  'X, Y and rotation': ({ position: { x, y, rot } }) => known({ x_pos: x, y_pos: y, rot }),
  'Z and focus as the start': ({ position: { z, f } }) => known({ z_start: z, f_start: f }),
  'Z and focus as the end': ({ position: { z, f } }) => known({ z_end: z, f_end: f }),
  'Focus throughout': ({ position: { f } }) => known({ f_start: f, f_end: f }),
  'Light, zoom and exposure': ({ optics }) => known({ ...optics }),
  'ETL values': ({ etl }) => known({ ...etl }),
} satisfies Record<string, (present: Present) => PanelRow>;

/** A stack from where the microscope is, and with its light. */
export function rowAt({ position: { x, y, z = 0, f, rot }, optics }: Present): PanelRow {
  return known({ x_pos: x, y_pos: y, z_start: z, z_end: tidy(z + 100), z_step: 5, f_start: f, rot, ...optics });
}

/** The order of `count` rows once the chosen ones have moved a place. Those that are at the end already stay. */
export function shifted(count: number, chosen: ReadonlySet<number>, by: 1 | -1): number[] {
  const order = Array.from({ length: count }, (_, index) => index);
  for (const at of by < 0 ? [...order] : order.toReversed()) {
    const other = at + by;
    if (chosen.has(order[at]) && other >= 0 && other < count && !chosen.has(order[other]))
      [order[at], order[other]] = [order[other], order[at]];
  }
  return order;
}

/** The order that brings rows with the same value together, each group where its first row is. */
export function grouped(rows: readonly PlanRow[], column: keyof PlanRow): number[] {
  const groups = new Map<unknown, number[]>();
  for (const [index, row] of rows.entries())
    if (!groups.get(row[column])?.push(index)) groups.set(row[column], [index]);
  return [...groups.values()].flat();
}

export type Reference = Readonly<Record<'z' | 'f', number>>;

/** The row with its focus on the line through two planes that are sharp. */
export function focused(row: PanelRow, first: Reference, second: Reference): PanelRow {
  const at = (z?: number): number | undefined =>
    z === undefined ? undefined : tidy(first.f + ((z - first.z) * (second.f - first.f)) / (second.z - first.z));
  return { ...row, f_start: at(row.z_start), f_end: at(row.z_end) };
}
