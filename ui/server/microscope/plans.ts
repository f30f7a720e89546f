import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stringify } from 'yaml';
import type { Work } from '../../../engine/compute/work.js';
import type { Column, Table } from '../../../engine/data/table.js';
import { fileError, ScopeflowError } from '../../../engine/errors.js';
import { replaceFile } from '../../../engine/files/replace.js';
import { formatToWrite } from '../../../engine/formats/tables/index.js';
import type { NodeType, Subject } from '../../../engine/node/define.js';
import { parseParam } from '../../../engine/node/validate.js';
import { checkLimits } from '../../../hardware/microscope/motion.js';
import { completeRows } from '../../../hardware/plan/complete.js';
import { passedRows, type PlanProblem, type Preflight, preflight } from '../../../hardware/plan/preflight.js';
import { readPlan } from '../../../hardware/plan/read.js';
import { type PlanRow, targetAt } from '../../../hardware/plan/row.js';
import { otherColumns, planRows, planTable } from '../../../hardware/plan/table.js';
import { checkRecordable } from '../../../hardware/recording/formats.js';
import { ETL_COLUMNS, QUIET } from '../../../hardware/rig/etl-table.js';
import type { Optics, Rig } from '../../../hardware/rig/rig.js';
import { withTunedEtl } from '../../../hardware/sequencer/sequencer.js';
import { tiles } from '../../../nodes/plan/tiles.js';
import { timelapse } from '../../../nodes/plan/timelapse.js';
import type { ArgumentOf } from '../../protocol/index.js';
import {
  MOST_PLAN_ROWS,
  PANEL_GRAPH,
  type PanelRow,
  type PlanReport,
  type PlanRequest,
  type Tiling,
} from '../../protocol/plans.js';
import { loadDraft } from '../drafts.js';
import type { Runs } from '../runs.js';
import type { Alignment } from './alignment.js';
import { checked, OPTICS } from './arguments.js';
import { type Controls, timeStamp } from './controls.js';
import type { Station } from './station.js';

const MOST_PROBLEMS = 100;
const DERIVED = ['name', 'tile', 'channel'] as const;

/** The table that a plan node gives. */
async function planBy(type: NodeType, inputs: Record<string, Table>, given: object, work: Work): Promise<Table> {
  const params = [...type.params].map(([name, param]) => {
    const value = (given as Record<string, unknown>)[name] ?? param.schema.default;
    return [name, value === undefined ? undefined : parseParam(name, param, value)];
  });
  return (await type.run(inputs, Object.fromEntries(params) as Record<string, unknown>, work, {} as Subject))
    .table as Table;
}

/** Leaves out what would be filled in anyway, so that a default name follows its row when that is edited. */
function panelRowsOf(table: Table, { defaults }: Rig): PanelRow[] {
  const rows = planRows(table, defaults);
  if (rows.length > MOST_PLAN_ROWS)
    throw new ScopeflowError(
      `the plan has ${rows.length} rows, which is over the panel's limit of ${MOST_PLAN_ROWS}; run it from a graph`,
    );
  const usual = completeRows(
    rows.map((row) => ({ ...row, name: '', tile: NaN, channel: '' })),
    defaults,
  );
  const isTiledAsUsual = rows.every(({ tile }, index) => tile === usual[index].tile);
  const others = otherColumns(table);
  return rows.map((row, index) => {
    const isKept = ([name, value]: [string, unknown]): boolean => {
      if (name === 'tile') return !isTiledAsUsual;
      if (name === 't' || name === 'start_s') return value !== 0;
      const derived = DERIVED.find((each) => each === name);
      if (derived) return value !== usual[index][derived];
      return name !== 'planes' && value !== '' && (typeof value === 'string' || Number.isFinite(value));
    };
    const own = others
      .map(({ name, values }) => [name, values[index]] as const)
      .filter(([, value]) => !Number.isNaN(value));
    return {
      ...Object.fromEntries(Object.entries(row).filter(isKept)),
      ...(others.length > 0 && { others: Object.fromEntries(own) }),
    };
  });
}

function ownColumns(rows: readonly PanelRow[]): Column[] {
  const cells = rows.map(({ others = {} }) => new Map(Object.entries(others)));
  return [...new Set(cells.flatMap((row) => [...row.keys()]))].map((name) => {
    const values = cells.map((row) => row.get(name));
    if (values.some((value) => typeof value === 'string'))
      return { name, values: values.map((value) => `${value ?? ''}`) };
    return { name, values: Float64Array.from(values, (value) => Number(value ?? NaN)) };
  });
}

/** The table numbers its rows from 1, and the panel never replaces acquired data. */
function worded({ check, message }: PlanProblem, taken: readonly number[]): string {
  if (check === 'duplicate')
    return message.replace(/^row (\d+)/, (_, row) => `row ${taken[Number(row) % taken.length] + 1}`);
  return message.replace(/; [^;]*--overwrite-acquired.*/, '; save to another folder, or rename the row');
}

async function writePlan(file: string, table: Table): Promise<void> {
  try {
    const pieces = (await formatToWrite(file).load()).write(table, {});
    replaceFile(file, Buffer.concat([...pieces].map((piece) => Buffer.from(piece))));
  } catch (error) {
    throw fileError(error, 'write', file);
  }
}

/** The plan table. All but running and visiting works before the microscope is armed. */
export class Plans {
  constructor(
    private readonly station: Station,
    private readonly controls: Controls,
    private readonly alignment: Alignment,
    private readonly runs: Runs,
  ) {}

  async check(request: PlanRequest, signal: AbortSignal): Promise<PlanReport> {
    const { complete, taken, found } = await this.#preflight(request, signal);
    // The time points of a row mostly have the same problem.
    const firsts = new Map<string, PlanReport['problems'][number]>();
    for (const problem of found.problems) {
      const { row, check } = problem;
      const own = row < 0 ? row : taken[row % taken.length];
      if (!firsts.has(`${own} ${check}`)) firsts.set(`${own} ${check}`, { row: own, message: worded(problem, taken) });
    }
    const { planes, bytes, seconds } = found;
    const problems = [...firsts.values()].slice(0, MOST_PROBLEMS);
    return { rows: complete, problems, problemCount: firsts.size, stacks: found.rows.length, planes, bytes, seconds };
  }

  /** Saves the plan beside its stacks, and runs the graph that `scopeflow run` would run on that file. */
  async run(request: PlanRequest): Promise<void> {
    const { station } = this;
    const { stopped } = station;
    station.free();
    const { found, path } = await this.#preflight(request, stopped);
    if (passedRows(found).length === 0) throw new ScopeflowError('the plan has no rows; add one');
    this.runs.checkIdle();
    const file = station.resolve(join(dirname(path.replace(/\{.*/s, '_')), `plan_${timeStamp()}.csv`), 'write');
    const nodes = {
      plan: { type: 'plan.read', with: { path: file } },
      stacks: { type: 'acquire.stacks', in: { table: 'plan' }, with: { path, binning: station.viewing.binning } },
    };
    await writePlan(file, planTable(found.rows));
    const graph = await loadDraft({ path: PANEL_GRAPH, text: stringify({ scopeflow: 1, nodes }) }, station.options);
    stopped.throwIfAborted();
    void this.runs.start(graph);
  }

  async tile(tiling: Tiling, signal: AbortSignal): Promise<PanelRow[]> {
    const rig = await this.station.rig();
    return panelRowsOf(await this.station.working(rig, signal, (work) => planBy(tiles, {}, tiling, work)), rig);
  }

  async visit({ row: draft, isEnd }: ArgumentOf<'plan.visit'>): Promise<void> {
    const { stopped } = this.station;
    const { rig } = this.station.free();
    const [row] = completeRows([draft], rig.defaults);
    const { laser, intensity, filter, zoom, side, exposure } = row;
    const target = targetAt(rig, row, isEnd ? Math.max(row.planes - 1, 0) : 0);
    checkLimits(rig, target);
    await this.controls.set(checked('row', OPTICS, { laser, intensity, filter, zoom, side, exposure }) as Optics);
    stopped.throwIfAborted();
    const given = ETL_COLUMNS.filter((name) => !Number.isNaN(row[name]));
    if (given.length > 0) this.alignment.tune(Object.fromEntries(given.map((name) => [name, row[name]])));
    await this.controls.moveTo(target);
  }

  async load(path: string, signal: AbortSignal): Promise<{ rows: PanelRow[]; warnings: string[] }> {
    const [rig, warnings] = [await this.station.rig(), [] as string[]];
    const reader = { ...QUIET, signal, warn: (message: string) => void warnings.push(message) };
    return { rows: panelRowsOf(await readPlan(this.station.resolve(path), rig.defaults, reader), rig), warnings };
  }

  async save({ path, rows, replace }: ArgumentOf<'plan.save'>): Promise<boolean> {
    const file = this.station.resolve(path, 'write');
    if (existsSync(file) && !replace) return false;
    await writePlan(file, planTable(completeRows(rows, (await this.station.rig()).defaults), ownColumns(rows)));
    return true;
  }

  async #preflight(
    request: PlanRequest,
    signal: AbortSignal,
  ): Promise<{ complete: PlanRow[]; taken: number[]; path: string; found: Preflight }> {
    const { station } = this;
    const { microscope, viewing } = station;
    const path = station.resolve(request.path, 'write');
    checkRecordable(path, 'none');
    const rig = await station.rig();
    const complete = completeRows(request.rows, rig.defaults);
    const only = request.only && new Set(request.only);
    const taken = [...complete.keys()].filter((index) => only?.has(index) ?? true);
    let rows = taken.map((index) => (microscope ? withTunedEtl(complete[index], microscope) : complete[index]));
    const { timelapse: repeats } = request;
    if (repeats) {
      const table = await station.working(rig, signal, (work) =>
        planBy(timelapse, { table: planTable(rows) }, repeats, work),
      );
      rows = planRows(table, rig.defaults);
    }
    const found = await preflight(rig, rows, { path, binning: viewing.binning }, { ...QUIET, signal });
    return { complete, taken, path, found };
  }
}
