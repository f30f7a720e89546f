import type { Work } from '../../engine/compute/work.js';
import type { Table } from '../../engine/data/table.js';
import type { Performance } from '../../engine/node/define.js';
import type { Position, StageAxis } from '../devices/stage.js';
import type { Microscope } from '../microscope/microscope.js';
import { only } from '../microscope/motion.js';
import { type PlanRow, targetAt } from '../plan/row.js';
import { ETL_COLUMNS } from '../rig/etl-table.js';
import { Archive } from './archive.js';
import { Journal, type Step } from './journal.js';
import { type AcquireOptions, programmeOf } from './programme.js';
import { Reel } from './reel.js';
import { SPOOL } from './spool.js';
import { type Session, StackRun } from './stack.js';

/** A time point that starts more than this after its time is late, in seconds. */
const PUNCTUAL = 0.05;

/** ETL values that were set in this run stand in for the table's. */
export function withTunedEtl(row: PlanRow, microscope: Microscope): PlanRow {
  const tuned = microscope.tuned(row);
  const open = ETL_COLUMNS.filter((column) => Number.isNaN(row[column]) && tuned[column] !== undefined);
  return { ...row, ...Object.fromEntries(open.map((column) => [column, tuned[column]])) };
}

/** Brings the microscope to a row's first plane, in the dark. Gives that position, with the axes that stay. */
async function approach({ microscope, programme, journal, work, signal }: Session, index: number): Promise<Position> {
  const { rig, light, motion, connections } = microscope;
  const row = programme.rows[index];
  const begin = (step: Step): void => {
    signal.throwIfAborted();
    journal.begin(index, step);
  };
  begin('dark');
  await light.dark();
  const early = row.start_s - journal.time;
  if (early > 0) {
    begin('wait');
    await connections.clock.sleep(early, signal);
  } else if (early < -PUNCTUAL && row.start_s > (programme.rows[index - 1]?.start_s ?? 0)) {
    work.warn(`time point ${row.t} starts ${(-early).toFixed(1)} s late; lengthen the interval, or take less in each`);
  }
  const target = targetAt(rig, row, 0);
  const start = { ...(await motion.read()), ...target };
  if (motion.astray(target).includes('rot')) {
    begin('rotate');
    await motion.moveTo(only(target, ['rot']), signal);
  }
  begin('move');
  await motion.moveTo(only(target, ['x', 'y', 'z', 'f']), signal);
  const { laser, intensity, filter, zoom, side, exposure } = row;
  microscope.choose({ laser, intensity, filter, zoom, side, exposure });
  for (const part of ['filter', 'zoom'] as const) await microscope.bring(part, signal, () => begin(part));
  begin('verify');
  await motion.verify(start);
  return start;
}

export interface Acquiring {
  readonly work: Work;
  readonly signal: AbortSignal;
  readonly performance: Performance;
}

/** Runs a plan, within `Microscope.use`. Its stacks go downstream before anything moves, so that their paths are checked. */
export async function acquire(
  microscope: Microscope,
  plan: readonly PlanRow[],
  options: AcquireOptions,
  { work, signal, performance }: Acquiring,
): Promise<{ frames: Table; events: Table }> {
  const tuned = plan.map((row) => withTunedEtl(row, microscope));
  const programme = await programmeOf(microscope.rig, tuned, options, work);
  const isFocusStepped = programme.rows.some(({ f_start, f_end }) => Math.abs(f_end - f_start) > 0);
  if (microscope.rig.sweep?.stage) microscope.motion.checkStepping(isFocusStepped ? ['z', 'f'] : ['z']);
  const spool = await work.facilities.use(SPOOL);
  const reels = performance.isHeard ? programme.rows.map(() => new Reel(spool, options.path !== undefined)) : [];
  using journal = new Journal(microscope, programme.rows);
  const archive = new Archive(microscope, programme, (path) => performance.wrote(path));
  const session = { microscope, programme, journal, archive, work, signal, graph: performance.graph };
  try {
    for (const [index, reel] of reels.entries())
      performance.give({ ...programme.prospects[index], value: () => reel.image() });
    let home: Position | undefined;
    for (const index of programme.rows.keys()) {
      const start = await approach(session, index);
      home ??= start;
      await new StackRun(session, index, start, reels[index]).take();
    }
    if (home && options.returnToStart) {
      signal.throwIfAborted();
      journal.begin(-1, 'return');
      const { motion, rig } = microscope;
      const planned = (axes: StageAxis[]): StageAxis[] =>
        axes.filter((axis) => programme.rows.some((row) => targetAt(rig, row, 0)[axis] !== undefined));
      const turn = motion.astray(home).filter((axis) => axis === 'rot');
      await motion.moveTo(only(home, [...turn, ...planned(['x', 'y', 'z', 'f'])]), signal);
    }
  } catch (error) {
    for (const reel of reels) reel.fail(error);
    throw error;
  }
  return { frames: journal.frames, events: journal.events };
}
