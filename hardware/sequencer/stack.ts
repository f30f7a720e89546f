import type { Work } from '../../engine/compute/work.js';
import { byteSize, type Description } from '../../engine/data/description.js';
import { messageOf } from '../../engine/errors.js';
import { displayPath } from '../../engine/text/paths.js';
import type { Position } from '../devices/stage.js';
import { Capture } from '../microscope/capture.js';
import { upright } from '../microscope/frames.js';
import type { Microscope } from '../microscope/microscope.js';
import { axesOf, only } from '../microscope/motion.js';
import { type CheckedRow, targetAt } from '../plan/row.js';
import type { Archive, Entry } from './archive.js';
import { Delivery } from './delivery.js';
import type { Journal, Step } from './journal.js';
import { describeStack, type Programme } from './programme.js';
import type { Reel } from './reel.js';
import { metadataOf, type StackNotes } from './sidecar.js';

/** What the stacks of a plan share. */
export interface Session {
  readonly microscope: Microscope;
  readonly programme: Programme;
  readonly journal: Journal;
  readonly archive: Archive;
  readonly work: Work;
  readonly signal: AbortSignal;
  /** As YAML, for the images' metadata. */
  readonly graph: string;
}

/** One row of a plan, from the moment the stage is at its first plane. */
export class StackRun {
  readonly #row: CheckedRow;
  #entry?: Entry;

  /** `start` is the position of the first plane, with every axis. `reel` is set if any node takes the frames. */
  constructor(
    private readonly session: Session,
    private readonly index: number,
    private readonly start: Position,
    private readonly reel?: Reel,
  ) {
    this.#row = session.programme.rows[index];
  }

  async take(): Promise<void> {
    const { microscope, programme, work } = this.session;
    await using capture = new Capture(microscope, { ...this.#row, binning: programme.binning });
    const delivery = new Delivery(
      (frame) => upright(frame, microscope.rig, work.lasting()),
      (frame, time) => {
        microscope.frames.next(frame);
        return Promise.all([this.#entry?.append(frame, time), this.reel?.add(frame)]);
      },
    );
    try {
      this.#begin('arm');
      await capture.arm();
      const description = await this.#openFile(capture);
      await this.#exposeAll(capture, delivery, description);
      this.#begin('dark');
      await microscope.light.dark();
      await microscope.motion.stopStepping();
      this.#begin('finish');
      await delivery.finish();
      await microscope.motion.verify(this.#planeAt(this.#row.planes - 1));
    } catch (error) {
      await microscope.makeSafe();
      await this.#salvage(delivery, error);
      throw error;
    }
    const entry = this.#entry;
    await entry?.close('complete');
    if (entry) this.reel?.saved(() => entry.readBack());
  }

  #begin(step: Step): void {
    this.session.signal.throwIfAborted();
    this.session.journal.begin(this.index, step);
  }

  #planeAt(plane: number): Position {
    return { ...this.start, ...targetAt(this.session.microscope.rig, this.#row, plane) };
  }

  async #openFile(capture: Capture): Promise<Description> {
    const { microscope, programme, archive, graph } = this.session;
    const { rig } = microscope;
    const { exposure, lineTime, notes: cameraNotes } = capture.readout;
    const { x: x_pos = NaN, y: y_pos = NaN, f: f_start = NaN, rot = NaN } = this.start;
    const f_end = Number.isNaN(this.#row.f_start) ? f_start : this.#row.f_end;
    const row = { ...this.#row, x_pos, y_pos, f_start, f_end, rot, exposure };
    const bare = describeStack(rig, row, programme.binning, this.start);
    const notes: StackNotes = {
      row,
      etlTable: programme.etlTable ?? rig.sweep?.etl.table,
      pixelSize: bare.pixelSize.x,
      camera: { type: capture.cameraIdentity, exposure, width: bare.shape.x, height: bare.shape.y },
      planes: row.planes,
      started: new Date(),
      status: 'running',
    };
    const { Status: status, ...settings } = metadataOf(rig, notes);
    const description = {
      ...bare,
      metadata: {
        ...settings,
        ...cameraNotes,
        ...(lineTime && { camera_line_time: `${lineTime}` }),
        rig: rig.text,
        ...(graph && { graph }),
      },
      acquisition: { name: row.name, date: notes.started.toISOString() },
    };
    this.#entry = await archive.begin(
      this.index,
      { ...description, metadata: { ...description.metadata, Status: status } },
      notes,
    );
    this.reel?.begin(description);
    return description;
  }

  async #exposeAll(capture: Capture, delivery: Delivery, description: Description): Promise<void> {
    const { microscope, journal, signal, work } = this.session;
    const { motion, rig } = microscope;
    const { planes } = this.#row;
    const [first, second, last] = [0, 1, planes - 1].map((plane) => only(targetAt(rig, this.#row, plane), ['z', 'f']));
    const moving = axesOf(first).filter((axis) => second[axis] !== first[axis]);
    const isPulsed = rig.sweep?.stage !== undefined && planes > 1;
    if (isPulsed) {
      const step = Object.fromEntries(moving.map((axis) => [axis, (second[axis] as number) - (first[axis] as number)]));
      await motion.startStepping(step, last, signal);
    }
    this.#begin('open');
    await capture.open();
    using pass = work.track(byteSize(description));
    const began = journal.time;
    for (let plane = 0; plane < planes; plane++) {
      if (plane > 0) {
        this.#begin('step');
        const target = only(this.#planeAt(plane), moving);
        await (isPulsed ? motion.settle(target, signal) : motion.moveTo(target, signal));
      }
      await delivery.room();
      this.#begin('expose');
      const { time } = journal;
      delivery.send(await capture.expose(signal, { stepsStage: isPulsed && plane < planes - 1 }), time - began);
      journal.frame(this.index, plane, motion.position.value, time);
      pass.done = (pass.bytes * (plane + 1)) / planes;
    }
  }

  /** Keeps the planes that were taken, and says which are missing. */
  async #salvage(delivery: Delivery, cause: unknown): Promise<void> {
    const { work, signal, programme } = this.session;
    await delivery.finish().catch((error) => error === cause || work.warn(messageOf(error)));
    try {
      const saved = await this.#entry?.close(signal.aborted ? 'aborted' : 'failed');
      if (saved === undefined) return;
      const { planes } = this.#row;
      const missing = saved === planes ? '' : `; planes ${saved} to ${planes - 1}, counted from 0, are missing`;
      work.warn(
        `${displayPath(programme.prospects[this.index].file as string)}: ${saved} of ${planes} planes are saved${missing}`,
      );
    } catch (error) {
      work.warn(messageOf(error));
    }
  }
}
