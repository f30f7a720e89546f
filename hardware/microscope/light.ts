import { BehaviorSubject } from 'rxjs';
import { messageOf, ScopeflowError } from '../../engine/errors.js';
import { unknownName } from '../../engine/text/suggest.js';
import type { Daq, Waveforms } from '../devices/daq.js';
import type { Laser, Rig, Side } from '../rig/rig.js';
import { checkVolts } from '../waveforms/sweep.js';

/** What is live, or may be: a command counts from when it is sent, and is undone only when that is confirmed. */
export interface Lit {
  readonly laser?: string;
  readonly side?: Side;
}

/** The level of each shutter line that lets light in from a side. */
function shutterLines({ shutters }: Rig, side: Side | undefined): Map<string, boolean> {
  if (!shutters) return new Map();
  if (!('main' in shutters)) {
    const arms = (['left', 'right'] as const).filter((arm) => shutters[arm] !== undefined);
    return new Map(arms.map((arm) => [shutters[arm] as string, side === arm || side === 'both']));
  }
  if (side === undefined) return new Map([[shutters.main, false]]);
  return new Map([
    [shutters.switch, side === 'right'],
    [shutters.main, true],
  ]);
}

/** The lasers and shutters, which are lines of the rig's DAQ card. One laser at most is enabled. */
export class Light {
  readonly lit = new BehaviorSubject<Lit>({});

  constructor(
    private readonly rig: Rig,
    private readonly daq: Daq | undefined,
  ) {}

  /** Disables every laser and sets it to 0 V, then closes every shutter. Each line is tried, even if others fail. */
  async dark(): Promise<void> {
    const { daq } = this;
    if (!daq) return;
    const lasers = [...this.rig.lasers.values()];
    const failures: unknown[] = [];
    const insist = async <T>(parts: readonly T[], send: (parts: readonly T[]) => Promise<void>): Promise<void> => {
      if (parts.length === 0) return;
      await send(parts).catch(async () => {
        for (const part of parts) await send([part]).catch((error) => failures.push(error));
      });
    };
    const lower = (lines: readonly string[]): Promise<void> =>
      daq.setLines(new Map(lines.map((line) => [line, false])));
    await insist(
      lasers.map(({ enable }) => enable),
      lower,
    );
    await insist([daq], () => daq.unload());
    await insist(lasers, (some) => daq.setVolts(some.map((laser) => levelOf(laser, 0))));
    await insist([...shutterLines(this.rig, undefined).keys()], lower);
    if (failures.length === 0) return this.lit.next({});
    throw new ScopeflowError(
      `A LASER MAY BE ON OR A SHUTTER OPEN, so switch the lasers off by hand: going dark was not confirmed by ${messageOf(failures[0])}`,
      { cause: failures[0] },
    );
  }

  /** Opens the shutter of a side and closes the other; without a side, closes all. */
  async admit(side: Side | undefined): Promise<void> {
    const lines = shutterLines(this.rig, side);
    if (lines.size === 0) return;
    if (side) this.#note({ side });
    await this.daq?.setLines(lines);
    this.#note({ side });
  }

  /** Enables a laser in place of any other; without one, disables the one that is on. */
  async enable(name: string | undefined): Promise<void> {
    const { laser: present } = this.lit.value;
    if (name === present || this.rig.lasers.size === 0) return;
    if (present !== undefined) await this.daq?.setLines(new Map([[this.#laser(present).enable, false]]));
    this.#note({ laser: name });
    if (name !== undefined) await this.daq?.setLines(new Map([[this.#laser(name).enable, true]]));
  }

  /** Steady light from one laser, with the others at 0 V; without one, from none. */
  async emit(name: string | undefined, intensity = 0): Promise<void> {
    if (!(intensity >= 0 && intensity <= 100))
      throw new ScopeflowError(`an intensity of ${intensity} % is outside the laser's range of volts; give 0 to 100`);
    await this.enable(undefined);
    const levels = [...this.rig.lasers].map(([each, laser]) => levelOf(laser, each === name ? intensity : 0));
    if (levels.length > 0) await this.daq?.setVolts(levels);
    await this.enable(name);
  }

  async load(waveforms: Waveforms): Promise<void> {
    for (const output of waveforms.analog) checkVolts({ name: output.line, ...output }, output.volts);
    await this.daq?.load(waveforms);
  }

  /** Plays what is loaded, once. */
  async play(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    await this.daq?.play(signal);
  }

  async unload(): Promise<void> {
    await this.daq?.unload();
  }

  #laser(name: string): Laser {
    const laser = this.rig.lasers.get(name);
    if (laser) return laser;
    throw new ScopeflowError(unknownName('laser', name, [...this.rig.lasers.keys()]));
  }

  #note(change: Lit): void {
    this.lit.next({ ...this.lit.value, ...change });
  }
}

const levelOf = ({ level, maxVolts }: Laser, intensity: number): Parameters<Daq['setVolts']>[0][number] => ({
  line: level,
  min: 0,
  max: maxVolts,
  volts: (maxVolts * intensity) / 100,
});
