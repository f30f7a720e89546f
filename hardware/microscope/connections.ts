import { messageOf, ScopeflowError } from '../../engine/errors.js';
import { type Clock, RealClock, VirtualClock } from '../devices/clock.js';
import type { Kind, Kinds } from '../devices/driver.js';
import type { Rig, RigDevice } from '../rig/rig.js';
import { Simulator } from '../simulator/simulator.js';
import { guardProcess } from './guard.js';
import { Light } from './light.js';
import { lockRig } from './lock.js';

export interface ConnectOptions {
  readonly warn: (message: string) => void;
  /** For a rig that is all simulated and does not say. */
  readonly realTime?: boolean;
  /** Given this, the other devices are still tried when one does not open. */
  readonly onFailure?: (device: RigDevice, error: unknown) => void;
  /** Tells the drivers that their devices are only to be looked at. */
  readonly inspecting?: boolean;
  /** Stops the connecting, and any reference move. */
  readonly signal?: AbortSignal;
}

/** The open devices of a rig. Connecting moves nothing, and puts out the light. */
export class Connections {
  readonly clock: Clock;
  /** Set if any device is simulated. */
  readonly simulator?: Simulator;
  readonly devices = new Map<string, Kinds[Kind]>();
  #light?: Light;
  #lock?: Disposable;

  private constructor(
    private readonly rig: Rig,
    private readonly options: ConnectOptions,
  ) {
    const devices = [...rig.devices.values()];
    const isVirtual = devices.every(({ driver }) => !driver) && !(rig.simulation.realTime ?? options.realTime);
    this.clock = isVirtual ? new VirtualClock() : new RealClock();
    if (devices.some(({ driver }) => !driver)) this.simulator = new Simulator(rig, this.clock);
  }

  static async open(rig: Rig, options: ConnectOptions): Promise<Connections> {
    // A stage that is finding its reference moves while it is opened, and Ctrl-C must stop it.
    const cancel = new AbortController();
    const signal = AbortSignal.any([cancel.signal, ...(options.signal ? [options.signal] : [])]);
    const opening = Connections.#openAll(rig, options, signal);
    using _guard = guardProcess(async (cause) => {
      cancel.abort(new ScopeflowError(`connecting was stopped by ${cause}`));
      await opening;
    });
    return await opening;
  }

  static async #openAll(rig: Rig, options: ConnectOptions, signal: AbortSignal): Promise<Connections> {
    const lock = rig.file === undefined ? undefined : lockRig(rig.file);
    let connections: Connections | undefined;
    try {
      connections = new Connections(rig, options);
      connections.#lock = lock;
      // The card comes first, so that the light is out even if another device does not answer.
      const isCard = ({ name }: RigDevice): number => Number(name === rig.sweep?.device);
      for (const device of [...rig.devices.values()].sort((a, b) => isCard(b) - isCard(a)))
        await connections.#open(device, signal);
      return connections;
    } catch (error) {
      if (connections) await connections.close();
      else lock?.[Symbol.dispose]();
      throw error;
    }
  }

  get light(): Light {
    return (this.#light ??= new Light(this.rig, this.rig.sweep && this.get<'daq'>(this.rig.sweep.device)));
  }

  get<K extends Kind>(name: string): Kinds[K] {
    return this.devices.get(name) as Kinds[K];
  }

  async close(): Promise<void> {
    for (const [name, device] of [...this.devices].reverse())
      await device.close().catch((error) => this.options.warn(`device "${name}" did not close: ${messageOf(error)}`));
    this.devices.clear();
    this.simulator?.[Symbol.dispose]();
    this.#lock?.[Symbol.dispose]();
    this.#lock = undefined;
  }

  async #open(device: RigDevice, signal: AbortSignal): Promise<void> {
    const { name, axes, positions, driver, settings } = device;
    try {
      signal.throwIfAborted();
      const real = await driver?.open(settings, {
        name,
        axes,
        positions,
        signal,
        warn: this.options.warn,
        inspecting: this.options.inspecting,
      });
      this.devices.set(
        name,
        real ? (this.simulator?.watch(device, real) ?? real) : (this.simulator as Simulator).open(device),
      );
      if (name === this.rig.sweep?.device) await this.light.dark();
    } catch (error) {
      if (!this.options.onFailure || signal.aborted) throw error;
      this.options.onFailure(device, error);
    }
  }
}
