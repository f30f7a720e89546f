import { BehaviorSubject, combineLatest, map, type Observable, Subject } from 'rxjs';
import type { Block } from '../../engine/compute/block.js';
import type { Premises } from '../../engine/compute/facilities.js';
import { messageOf, ScopeflowError } from '../../engine/errors.js';
import type { Position } from '../devices/stage.js';
import type { PlanRow } from '../plan/row.js';
import { etlFault, etlTableOf, type LaserAndZoom, lookUpEtl } from '../rig/etl-table.js';
import type { EtlValues, Optics, Rig } from '../rig/rig.js';
import { CHOICES, nameFault } from '../rig/vocabulary.js';
import { type ConnectOptions, Connections } from './connections.js';
import { guardProcess } from './guard.js';
import type { Light, Lit } from './light.js';
import { checkLimits, Motion } from './motion.js';
import { Turret } from './turret.js';

/** How far an acquisition has come. Times are those of the microscope's clock. */
export interface Activity {
  readonly step: string;
  readonly row: number;
  readonly rows: number;
  readonly plan: readonly PlanRow[];
  /** Those taken of this row, and of the whole plan. */
  readonly plane: number;
  readonly planes: number;
  readonly planesDone: number;
  readonly planesInAll: number;
  readonly started: number;
  /** When the row may begin. */
  readonly due: number;
}

export interface MicroscopeState {
  readonly position: Position;
  readonly optics: Optics;
  readonly lit: Lit;
  readonly activity?: Activity;
}

/** Refuses the names that the rig does not have. */
export function checkOptics(rig: Rig, optics: Partial<Optics>): void {
  for (const choice of CHOICES) {
    const fault = optics[choice] === undefined ? undefined : nameFault(rig, choice, optics[choice]);
    if (fault) throw new ScopeflowError(fault);
  }
}

/** The one owner of a rig's devices. Whatever drives them does so within `use`. */
export class Microscope {
  readonly motion: Motion;
  readonly light: Light;
  /** What the next frame is taken with. */
  readonly optics: BehaviorSubject<Optics>;
  readonly activity = new BehaviorSubject<Activity | undefined>(undefined);
  readonly state: Observable<MicroscopeState>;
  /** Every upright frame, whoever takes it. A listener that keeps one retains it, and must not take its time. */
  readonly frames = new Subject<Block<'uint16'>>();
  readonly #turrets: Record<'filter' | 'zoom', Turret>;
  /** ETL values that stand in for the table's, by laser and zoom. */
  readonly #tuned = new Map<string, Partial<EtlValues>>();
  readonly #guard = guardProcess((cause) => this.stop(`the microscope was stopped by ${cause}`));
  #stopper = new AbortController();
  #turns: Promise<unknown> = Promise.resolve();
  #uses = 0;
  #isClosed = false;

  private constructor(
    /** The operator may replace it by one with another timing or ETL table, but with the same devices, lines and limits. */
    public rig: Rig,
    readonly connections: Connections,
    private readonly options: ConnectOptions & Pick<Premises, 'prompt'>,
  ) {
    this.motion = new Motion(rig, (name) => connections.get<'stage'>(name));
    this.light = connections.light;
    this.optics = new BehaviorSubject(rig.defaults);
    this.#turrets = {
      filter: this.#turret('filter', rig.filterWheel?.device),
      zoom: this.#turret('zoom', rig.zoom?.device),
    };
    this.state = combineLatest([this.motion.position, this.optics, this.light.lit, this.activity]).pipe(
      map(([position, optics, lit, activity]) => ({ position, optics, lit, activity })),
    );
  }

  static async connect(rig: Rig, options: ConnectOptions & Pick<Premises, 'prompt'>): Promise<Microscope> {
    return new Microscope(rig, await Connections.open(rig, options), options);
  }

  /** Gives a task the microscope to itself, in its turn. If it fails or is stopped, the rig is made safe. */
  use<T>(signal: AbortSignal | undefined, task: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const stop = AbortSignal.any([this.#stopper.signal, ...(signal ? [signal] : [])]);
    const turn = this.#turns.then(async () => {
      stop.throwIfAborted();
      if (this.#isClosed) throw new ScopeflowError('the microscope has been disconnected; connect it again');
      try {
        return await task(stop);
      } catch (error) {
        await this.makeSafe();
        throw stop.aborted ? stop.reason : error;
      }
    });
    this.#uses++;
    this.#turns = turn.catch(() => {}).then(() => this.#uses--);
    return turn;
  }

  /** Ends the task under way and those that wait, and resolves when the rig is safe and what was taken is saved. */
  async stop(reason = 'the microscope was stopped'): Promise<void> {
    const [stopper, turns] = [this.#stopper, this.#turns];
    this.#stopper = new AbortController();
    stopper.abort(new ScopeflowError(reason));
    // A task may be waiting for a device that is slow to answer, and the light must not wait with it.
    this.#turns = Promise.all([this.makeSafe(), turns]);
    await this.#turns;
  }

  /** Goes dark and halts every axis. A device that does not confirm is named in a warning. */
  async makeSafe(): Promise<void> {
    if (this.#isClosed) return;
    const { warn } = this.options;
    const dark = this.light.dark().catch((error) => warn(messageOf(error)));
    for (const error of await this.motion.halt())
      warn(`the stage may still be moving, as its stop was not confirmed by ${messageOf(error)}`);
    await dark;
  }

  /** Chooses what the next frame is taken with. Nothing moves until `bring`. */
  choose(changes: Partial<Optics>): void {
    checkOptics(this.rig, changes);
    const given = Object.entries(changes).filter(([, value]) => value !== undefined);
    this.optics.next({ ...this.optics.value, ...Object.fromEntries(given) });
  }

  /** Moves the wheel or the zoom to what is chosen, if it is not there. `onMove` is told before it does. */
  async bring(part: 'filter' | 'zoom', signal: AbortSignal, onMove?: () => void): Promise<void> {
    const [turret, name] = [this.#turrets[part], this.optics.value[part]];
    if (await turret.isAt(name)) return;
    onMove?.();
    const retreat = part === 'zoom' ? this.rig.zoom?.exchangeFocus : undefined;
    if (retreat === undefined) return turret.select(name, signal);
    const { f } = await this.motion.read(['f']);
    checkLimits(this.rig, { f });
    await this.motion.moveTo({ f: retreat }, signal);
    await turret.select(name, signal);
    await this.motion.moveTo({ f }, signal);
  }

  /** The ETL values that have been set for a laser and zoom since connecting. */
  tuned({ laser, zoom }: LaserAndZoom): Partial<EtlValues> {
    return this.#tuned.get(JSON.stringify([laser, zoom])) ?? {};
  }

  /** Sets them for the present laser and zoom. */
  tune(values: Partial<EtlValues>): void {
    const { laser, zoom } = this.optics.value;
    this.#tuned.set(JSON.stringify([laser, zoom]), { ...this.tuned({ laser, zoom }), ...values });
  }

  /** The ETL values of the present laser and zoom. */
  async etl(): Promise<EtlValues> {
    const optics = this.optics.value;
    const table = await etlTableOf(this.rig);
    const values = { ...lookUpEtl(table, optics), ...this.tuned(optics) };
    const fault = etlFault(this.rig, table, { ...optics, ...values });
    if (fault) throw new ScopeflowError(fault);
    return values;
  }

  /** Goes back to the table's values, for every laser and zoom. */
  untune(): void {
    this.#tuned.clear();
  }

  /** Goes dark and releases the devices. It rejects if the light was not confirmed to be out. */
  async close(): Promise<void> {
    if (this.#isClosed) return;
    try {
      if (this.#uses > 0) await this.stop();
      await this.light.dark();
    } finally {
      this.#isClosed = true;
      await this.connections.close();
      this.#guard[Symbol.dispose]();
    }
  }

  #turret(part: 'filter' | 'zoom', device: string | undefined): Turret {
    const { connections, rig, options } = this;
    const selector = device === undefined ? undefined : connections.get<'selector'>(device);
    return new Turret(part, selector, rig.defaults[part], options.prompt, (present) => {
      if (connections.simulator) connections.simulator.world[part] = present;
    });
  }
}
