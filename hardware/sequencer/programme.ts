import type { Work } from '../../engine/compute/work.js';
import { type Description, reshaped } from '../../engine/data/description.js';
import { ScopeflowError } from '../../engine/errors.js';
import type { Compression } from '../../engine/formats/format.js';
import type { Prospect } from '../../engine/node/define.js';
import type { Position } from '../devices/stage.js';
import { type Binning, cameraOf, describeFrame } from '../microscope/frames.js';
import { checkLimits } from '../microscope/motion.js';
import { keysOfPlan, pathsOfPlan } from '../plan/destinations.js';
import { passedRows, preflight } from '../plan/preflight.js';
import { type CheckedRow, type PlanRow, targetAt } from '../plan/row.js';
import { recorderFor } from '../recording/formats.js';
import type { Recorder } from '../recording/recorder.js';
import type { Rig } from '../rig/rig.js';

export interface AcquireOptions {
  readonly path?: string;
  readonly compression: Compression;
  readonly etlTable?: string;
  readonly binning: Binning;
  readonly returnToStart: boolean;
}

/** A plan that has passed every check that can be made before anything moves. */
export interface Programme extends AcquireOptions {
  readonly rows: readonly CheckedRow[];
  /** The item of each row. */
  readonly prospects: readonly Prospect[];
  /** Set if there is a path. */
  readonly recorder?: Recorder;
  readonly overwrite: boolean;
}

/** `start` is where its first plane is taken. */
export function describeStack(rig: Rig, row: CheckedRow, binning: Binning, start: Position): Description {
  const frame = describeFrame(rig, row, binning, start);
  return {
    ...reshaped(frame, { z: row.planes }),
    pixelSize: { ...frame.pixelSize, z: row.z_step },
    zDirection: row.z_end < row.z_start ? -1 : 1,
    channels: [{ ...frame.channels[0], name: row.channel || undefined }],
  };
}

/** A controller that steps on pulses is first moved one step back from the first plane. */
function checkPriming(rig: Rig, rows: readonly CheckedRow[]): void {
  for (const [index, row] of rows.entries()) {
    try {
      if (row.planes > 1) checkLimits(rig, targetAt(rig, row, -1));
    } catch (error) {
      if (!(error instanceof ScopeflowError)) throw error;
      throw new ScopeflowError(
        `row ${index}, limit: stepping on pulses begins one step before the first plane, where ${error.reason}`,
      );
    }
  }
}

/** Runs the strict preflight. It touches no device and writes nothing. */
export async function programmeOf(
  rig: Rig,
  plan: readonly PlanRow[],
  options: AcquireOptions,
  work: Work,
): Promise<Programme> {
  cameraOf(rig);
  const { path, compression, binning } = options;
  const overwrite = work.facilities.premises.overwriteAcquired ?? false;
  const rows = passedRows(await preflight(rig, plan, { ...options, overwriteAcquired: overwrite }, work));
  if (rig.sweep?.stage) checkPriming(rig, rows);
  const pathOf = path === undefined ? undefined : pathsOfPlan(rows, path);
  const prospects = keysOfPlan(rows).keys.map((keys, index) => ({
    keys: { repeat: '0', ...keys },
    name: rows[index].name,
    file: pathOf?.(index),
  }));
  const takes = prospects.flatMap(({ file, ...prospect }, index) => {
    const description = describeStack(rig, rows[index], binning, targetAt(rig, rows[index], 0));
    return file === undefined ? [] : { ...prospect, path: file, description };
  });
  const recorder = pathOf && (await recorderFor({ takes, compression, overwrite, work: work.lasting() }));
  return { ...options, rows, prospects, recorder, overwrite };
}
