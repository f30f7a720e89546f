import { join } from 'node:path';
import { ScopeflowError } from '../../../engine/errors.js';
import { tidy } from '../../../engine/math/decimals.js';
import type { Performance } from '../../../engine/node/define.js';
import { unknownName } from '../../../engine/text/suggest.js';
import type { Position, StageAxis } from '../../../hardware/devices/stage.js';
import { checkExposure } from '../../../hardware/microscope/capture.js';
import { axesOf, checkLimits, only } from '../../../hardware/microscope/motion.js';
import { completeRows } from '../../../hardware/plan/complete.js';
import type { Optics } from '../../../hardware/rig/rig.js';
import { acquire } from '../../../hardware/sequencer/sequencer.js';
import { stampOf } from '../../../hardware/sequencer/sidecar.js';
import { failureOf } from '../failures.js';
import type { Station } from './station.js';

/** More than these would go on moving the stage long after the operator's hand has stopped. */
const MOST_MOVES = 8;

const UNHEARD: Performance = {
  isHeard: false,
  graph: '',
  give: () => {},
  wrote: () => {},
  room: () => Promise.resolve(),
};

/** Such as `20250930-185801-042`, for the name of a file. */
export function timeStamp(now = new Date()): string {
  return `${stampOf(now)}-${String(now.getMilliseconds()).padStart(3, '0')}`;
}

/** The stage, the light and the snap. */
export class Controls {
  zeros: Position = {};
  #moves = 0;
  /** A stage that does not answer is not asked again and again. */
  #isSilent = false;

  constructor(private readonly station: Station) {
    station.armings.subscribe(() => {
      this.zeros = {};
      this.#isSilent = false;
    });
  }

  moveTo(target: Position): Promise<void> {
    return this.#move(() => target);
  }

  jog(by: Position): Promise<void> {
    return this.#move((from) =>
      Object.fromEntries(axesOf(by).map((axis) => [axis, tidy((from[axis] ?? 0) + (by[axis] as number))])),
    );
  }

  goToPlace(name: string): Promise<void> {
    const { places } = this.station.free().rig;
    const place = places.get(name);
    if (!place) throw new ScopeflowError(unknownName('place', name, [...places.keys()]));
    return this.moveTo(place);
  }

  zero(axes: readonly StageAxis[], isOn: boolean): void {
    const kept = only(
      this.zeros,
      axesOf(this.zeros).filter((axis) => !axes.includes(axis)),
    );
    this.zeros = { ...kept, ...(isOn && only(this.station.microscope?.motion.position.value ?? {}, axes)) };
    this.station.changes.next();
  }

  /** Reads the stage, which a joystick may have moved, unless that would be in anybody's way. */
  async poll(): Promise<void> {
    const { isFree, task, prompt, stopped } = this.station;
    if (!isFree || prompt || this.#moves > 0 || this.#isSilent) return;
    this.#moves++;
    try {
      await this.station.drive(({ motion }) => motion.read());
    } catch (error) {
      this.#isSilent = !stopped.aborted && task === undefined;
      if (this.#isSilent) this.station.warn(`the position is not known: ${failureOf(error).message}`);
    } finally {
      this.#moves--;
    }
  }

  async set(changes: Partial<Optics>): Promise<void> {
    const { station } = this;
    const microscope = station.free();
    if (changes.exposure !== undefined) checkExposure(microscope.rig, changes.exposure);
    microscope.choose(changes);
    station.refresh();
    // The live view moves them itself, in the dark.
    if (station.task === 'live') return;
    await station.drive(async (_, signal) => {
      for (const part of ['filter', 'zoom'] as const) if (part in changes) await microscope.bring(part, signal);
    });
  }

  /** A snap is a stack of one plane, so it has the same metadata and sidecar. */
  async snap(folder: string): Promise<{ path: string }> {
    const name = `snap_${timeStamp()}`;
    const path = this.station.resolve(join(folder, `${name}.ome.tif`), 'write');
    if (/[{}]/.test(path))
      throw new ScopeflowError('the folder has a brace in its name; choose another', { file: path });
    await this.station.occupy('snap', async (microscope, work) => {
      const { z = 0 } = await microscope.motion.read();
      const plan = completeRows([{ z_start: z, z_end: z, z_step: 1, name }], microscope.optics.value);
      const options = {
        path,
        compression: 'none',
        binning: this.station.viewing.binning,
        returnToStart: false,
      } as const;
      await acquire(microscope, plan, options, { work, signal: work.signal, performance: UNHEARD });
    });
    return { path };
  }

  async #move(targetFrom: (present: Position) => Position): Promise<void> {
    if (this.#moves >= MOST_MOVES) throw new ScopeflowError('the stage has not caught up; wait for it, or press STOP');
    this.#moves++;
    try {
      // A target past a limit is handed back and not thrown, since that would end the live view.
      const refusal = await this.station.drive(async ({ motion, rig }, signal) => {
        const target = targetFrom(await motion.read());
        try {
          checkLimits(rig, target);
        } catch (error) {
          return error as Error;
        }
        await motion.moveTo(target, signal);
        return undefined;
      });
      this.#isSilent = false;
      if (refusal) throw refusal;
    } finally {
      this.#moves--;
    }
  }
}
