import { giveWay } from '../../engine/compute/concurrency.js';
import { ScopeflowError } from '../../engine/errors.js';
import type { Reader } from '../../engine/formats/tables/format.js';
import { displayPath } from '../../engine/text/paths.js';
import { ETL_COLUMNS, etlFault, type EtlTable, etlTableOf, lookUpEtl } from '../rig/etl-table.js';
import type { EtlValues, Rig } from '../rig/rig.js';
import { diskFaults, obstacleAt } from './check-files.js';
import { type Faults, limitFaults, nameFaults, valueFaults, voltageFaults } from './check-row.js';
import { holdsMany, pathsOfPlan } from './destinations.js';
import type { CheckedRow, PlanRow } from './row.js';

export type Check = 'value' | 'unknown' | 'limit' | 'etl' | 'voltage' | 'duplicate' | 'exists' | 'disk';

export interface PlanProblem {
  /** From 0; −1 for the plan as a whole. */
  readonly row: number;
  readonly check: Check;
  readonly message: string;
}

export interface PreflightOptions {
  /** Absolute, with `{name}` and keys. Without it, nothing on disk is checked. */
  readonly path?: string;
  /** A file, in place of the rig's. */
  readonly etlTable?: string;
  readonly binning?: number;
  readonly overwriteAcquired?: boolean;
}

export interface Preflight {
  /** With the ETL values filled in. */
  readonly rows: readonly PlanRow[];
  readonly problems: readonly PlanProblem[];
  readonly planes: number;
  /** NaN if the rig has no camera. */
  readonly bytes: number;
  /** A lower bound. */
  readonly seconds: number;
}

function withEtlValues(rows: readonly PlanRow[], table: EtlTable): PlanRow[] {
  const known = new Map<string, EtlValues>();
  return rows.map((row) => {
    const key = `${row.laser}\n${row.zoom}`;
    const found = known.get(key) ?? lookUpEtl(table, row);
    known.set(key, found);
    const filled = { ...row };
    for (const column of ETL_COLUMNS) if (Number.isNaN(row[column])) filled[column] = found[column];
    return filled;
  });
}

/** Where a row's stack goes, or why it can go nowhere. */
function destinationsOf(rows: readonly PlanRow[], path: string): { path?: string; fault?: string }[] {
  const pathOf = pathsOfPlan(rows, path);
  return rows.map((_, index) => {
    try {
      return { path: pathOf(index) };
    } catch (error) {
      if (!(error instanceof ScopeflowError)) throw error;
      return { fault: error.reason };
    }
  });
}

/** Gives the function that takes each row's path in turn, and says if an earlier row has it. */
function duplicateFinder(): (path: string, index: number) => string | undefined {
  const owners = new Map<string, { index: number; path: string }>();
  return (path, index) => {
    const folded = path.normalize().toLowerCase();
    const owner = owners.get(folded);
    if (!owner) owners.set(folded, { index, path });
    if (!owner || (holdsMany(path) && owner.path === path)) return undefined;
    return `row ${owner.index} is also written to ${displayPath(owner.path)}; give each row its own name, and put {name} in the path`;
  };
}

/** Finds every problem of a plan. It touches no device and writes nothing. */
export async function preflight(
  rig: Rig,
  plan: readonly PlanRow[],
  { path, etlTable, binning = 1, overwriteAcquired = false }: PreflightOptions = {},
  reader?: Reader,
): Promise<Preflight> {
  // The rig's table may be missing or on its way, as long as no row needs it.
  const isNeeded = etlTable !== undefined || plan.some((row) => ETL_COLUMNS.some((name) => Number.isNaN(row[name])));
  const table = isNeeded ? await etlTableOf(rig, etlTable, reader) : { rows: [] };
  const rows = withEtlValues(plan, table);
  const destinations = path === undefined ? [] : destinationsOf(rows, path);
  const duplicateOf = duplicateFinder();

  const problems: PlanProblem[] = [];
  const note = (row: number, check: Check, faults: Faults): void => {
    const message = faults.filter(Boolean).join('. Also, ');
    if (message) problems.push({ row, check, message });
  };
  for (const [index, row] of rows.entries()) {
    await giveWay();
    reader?.signal.throwIfAborted();
    const { path, fault } = destinations.at(index) ?? {};
    note(index, 'value', [...valueFaults(rig, row), fault]);
    note(index, 'unknown', nameFaults(rig, row));
    note(index, 'limit', limitFaults(rig, row));
    note(index, 'etl', [etlFault(rig, table, row)]);
    note(index, 'voltage', voltageFaults(rig, row));
    note(index, 'duplicate', [path && duplicateOf(path, index)]);
    note(index, 'exists', [path && obstacleAt(path, overwriteAcquired)]);
  }
  const { width = NaN, height = NaN } = rig.camera ?? {};
  const frameBytes = 2 * Math.floor(width / binning) * Math.floor(height / binning);
  const stacks = destinations.flatMap(({ path }, row) => (path ? { path, bytes: rows[row].planes * frameBytes } : []));
  note(-1, 'disk', diskFaults(stacks));

  const planes = rows.reduce((sum, row) => sum + row.planes, 0);
  const seconds = rows.reduce(
    (time, row) => Math.max(time, row.start_s) + row.planes * (rig.sweep?.duration ?? row.exposure),
    0,
  );
  return { rows, problems, planes, bytes: planes * frameBytes, seconds: Number(seconds.toFixed(6)) };
}

/** `0-3, 7` */
function runsOf(rows: readonly number[]): string {
  const starts = [...rows.keys()].filter((at) => rows[at - 1] !== rows[at] - 1);
  const ends = starts.map((_, run) => (starts.at(run + 1) ?? rows.length) - 1);
  return starts.map((at, run) => (at === ends[run] ? `${rows[at]}` : `${rows[at]}-${rows[ends[run]]}`)).join(', ');
}

/** The rows, if the plan has no problem; otherwise a refusal that lists them all, with equal ones together. */
export function passedRows({ rows, problems }: Preflight): readonly CheckedRow[] {
  if (problems.length === 0) return rows as readonly CheckedRow[];
  const found = new Map<string, number[]>();
  for (const { row, check, message } of problems) {
    const line = `${check}: ${message}`;
    if (!found.get(line)?.push(row)) found.set(line, [row]);
  }
  const lines = [...found].map(([line, at]) =>
    at[0] < 0 ? `  ${line}` : `  ${at.length > 1 ? 'rows' : 'row'} ${runsOf(at)}, ${line}`,
  );
  const count = problems.length === 1 ? 'a problem' : `${problems.length} problems`;
  throw new ScopeflowError(`the plan has ${count} (rows count from 0):\n${lines.join('\n')}`);
}
