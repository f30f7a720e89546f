import { closeSync, mkdirSync, openSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileError } from '../../engine/errors.js';
import type { Clock } from '../devices/clock.js';
import type { Daq } from '../devices/daq.js';
import type { Kind, Kinds } from '../devices/driver.js';
import type { Stage, StageAxis } from '../devices/stage.js';
import type { Rig, RigDevice } from '../rig/rig.js';
import { simulatedCamera } from './camera.js';
import { simulatedDaq, watchedDaq } from './daq.js';
import { simulatedInstrument } from './instrument.js';
import { Link } from './link.js';
import { simulatedSelector } from './selector.js';
import { simulatedStage } from './stage.js';
import { World } from './world.js';

/** A real stage, whose readings tell a simulated camera where it is. */
function watchedStage(stage: Stage, world: World): Stage {
  return {
    identity: stage.identity,
    stepping: stage.stepping,
    close: () => stage.close(),
    moveTo: (target) => stage.moveTo(target),
    moveBy: (distance) => stage.moveBy(distance),
    wait: (signal) => stage.wait(signal),
    stop: () => stage.stop(),
    zero: (axes) => stage.zero(axes),
    async position() {
      const position = await stage.position();
      for (const [axis, value] of Object.entries(position)) world.axes.set(axis as StageAxis, () => value);
      return position;
    },
  };
}

/** The simulated devices of a rig, and the world that they share. */
export class Simulator implements Disposable {
  readonly world: World;
  #log?: number;
  #framesSaved = 0;

  constructor(
    private readonly rig: Rig,
    private readonly clock: Clock,
  ) {
    this.world = new World(rig, clock);
    const { log } = rig.simulation;
    if (log === undefined) return;
    try {
      mkdirSync(dirname(log), { recursive: true });
      this.#log = openSync(log, 'w');
    } catch (error) {
      throw fileError(error, 'write', log);
    }
  }

  open(device: RigDevice): Kinds[Kind] {
    const { rig, world } = this;
    const link = new Link(device.name, rig.simulation.faults, this.clock, (command, details) =>
      this.#note({ device: device.name, command, ...details }),
    );
    const start = device.name === rig.zoom?.device ? rig.defaults.zoom : rig.defaults.filter;
    const makers = {
      camera: () => simulatedCamera(link, world),
      stage: () => simulatedStage(device, link, world),
      selector: () => simulatedSelector(device, link, device.positions.has(start) ? start : undefined),
      daq: () => simulatedDaq(link, world),
      instrument: () => simulatedInstrument(link),
    };
    return makers[device.kind]();
  }

  /** Lets the simulated devices see what a real one does. */
  watch({ kind }: RigDevice, real: Kinds[Kind]): Kinds[Kind] {
    if (kind === 'daq') return watchedDaq(real as Daq, this.world);
    return kind === 'stage' ? watchedStage(real as Stage, this.world) : real;
  }

  /** Called before each frame is saved. Throws what the system would, once the disk is to be full. */
  saveFrame(): void {
    const isFull = this.rig.simulation.faults.some(
      ({ fault, after }) => fault === 'disk-full' && after <= this.#framesSaved,
    );
    if (isFull) throw Object.assign(new Error('simulated'), { code: 'ENOSPC' });
    this.#framesSaved++;
  }

  [Symbol.dispose](): void {
    if (this.#log !== undefined) closeSync(this.#log);
    this.#log = undefined;
  }

  /** Written at once, so that the log is whole however the process ends. */
  #note(entry: object): void {
    if (this.#log === undefined) return;
    const { position, enabledLasers: enabled, openSides, filter, zoom, volts } = this.world;
    const driven = [...this.rig.lasers].flatMap(([name, { level }]) => (volts.get(level) ? [name] : []));
    const state = { position, enabled, driven, open: this.rig.shutters ? openSides : [], filter, zoom };
    writeSync(this.#log, `${JSON.stringify({ time: this.clock.now(), ...entry, state })}\n`);
  }
}
