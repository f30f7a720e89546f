import type { Work } from '../../../engine/compute/work.js';
import { ScopeflowError } from '../../../engine/errors.js';
import type { Shooting } from '../../../hardware/microscope/capture.js';
import type { Microscope } from '../../../hardware/microscope/microscope.js';
import { ARMS } from '../../../hardware/rig/rig.js';
import { sidesOf } from '../../../hardware/rig/vocabulary.js';
import { shooting } from '../../../hardware/sequencer/snaps.js';
import { STOPPED, type Viewing } from '../../protocol/microscope.js';
import type { Station } from './station.js';

const FROZEN = { amplitude: 0 };

/** What the aids to alignment change of a frame's settings. */
export function aidsOf({ binning, isEtlStill, areGalvosFrozen }: Viewing): Partial<Shooting> {
  return {
    binning,
    ...(isEtlStill && { etl_l_amplitude: 0, etl_r_amplitude: 0 }),
    ...(areGalvosFrozen && { galvo: { left: FROZEN, right: FROZEN } }),
  };
}

/** Takes frames until it is ended, in one turn of the microscope. The stage can move meanwhile. */
export class LiveView {
  /** Resolves when the rig is dark, with the failure if there was one. */
  readonly ended: Promise<unknown>;
  isOn = true;
  readonly #stopper = new AbortController();
  readonly #begun: Promise<AbortSignal>;
  /** Moves and changes of settings take turns, since a change of zoom moves the focus. */
  #turns: Promise<unknown> = Promise.resolve();
  #isStale = false;

  constructor(
    private readonly station: Station,
    private readonly microscope: Microscope,
  ) {
    let begin: (signal: AbortSignal) => void;
    this.#begun = new Promise((resolve) => (begin = resolve));
    this.ended = microscope
      .use(this.#stopper.signal, (signal) => {
        begin(signal);
        return station.working(microscope.rig, signal, (work) => this.#run(work));
      })
      .then(
        () => undefined,
        (error: unknown) => {
          this.isOn = false;
          begin(AbortSignal.abort(error));
          return error instanceof ScopeflowError && error.reason === STOPPED ? undefined : error;
        },
      );
  }

  refresh(): void {
    this.#isStale = true;
  }

  /** Goes dark after the frame under way, and lets the moves finish; or else cuts both short. */
  async end({ atOnce = false } = {}): Promise<void> {
    this.isOn = false;
    if (atOnce) this.#stopper.abort(new ScopeflowError(STOPPED));
    await this.ended;
  }

  /** If the task fails, so does the live view. */
  beside<T>(task: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const turn = this.#turns.then(async () => {
      const signal = await this.#begun;
      signal.throwIfAborted();
      return task(signal);
    });
    this.#turns = turn.catch((error) => this.#stopper.abort(error));
    return turn;
  }

  async #run(work: Work): Promise<void> {
    try {
      for (let round = 0; this.isOn; round++) await this.#shoot(round, work);
    } finally {
      this.isOn = false;
      await this.#turns;
    }
    work.signal.throwIfAborted();
  }

  /** Takes frames for as long as the settings hold. */
  async #shoot(round: number, work: Work): Promise<void> {
    const { microscope } = this;
    const before = this.#turns;
    let giveWay = (): void => {};
    this.#turns = new Promise<void>((resolve) => (giveWay = resolve));
    try {
      await before;
      work.signal.throwIfAborted();
      if (!this.isOn) return;
      this.#isStale = false;
      const { viewing } = this.station;
      const arms = ARMS.filter((arm) => sidesOf(microscope.rig).includes(arm));
      const side = viewing.alternates ? arms[round % arms.length] : undefined;
      await shooting(microscope, { ...aidsOf(viewing), side }, work, work.signal, async (shoot) => {
        giveWay();
        do (await shoot()).release();
        while (this.isOn && !this.#isStale && !side);
      });
    } catch (error) {
      // Before the moves that wait get their turn.
      this.#stopper.abort(error);
      throw error;
    } finally {
      giveWay();
    }
  }
}
