import { BehaviorSubject } from 'rxjs';
import { allDone } from '../../engine/compute/concurrency.js';
import { ScopeflowError } from '../../engine/errors.js';
import { deviceError } from '../devices/device.js';
import { type Position, type Stage, STAGE_AXES, type StageAxis } from '../devices/stage.js';
import type { Rig, RigAxis } from '../rig/rig.js';

const unitOf = (axis: StageAxis): string => (axis === 'rot' ? '°' : ' µm');
const inWords = (axis: StageAxis, value: number): string => `${Number(value.toFixed(3))}${unitOf(axis)}`;

export const axesOf = (position: Position): StageAxis[] => STAGE_AXES.filter((axis) => position[axis] !== undefined);

export const only = (position: Position, axes: readonly StageAxis[]): Position =>
  Object.fromEntries(axes.flatMap((axis) => (position[axis] === undefined ? [] : [[axis, position[axis]]])));

/** Refuses a target that the rig cannot reach. */
export function checkLimits(rig: Rig, target: Position): void {
  for (const axis of axesOf(target)) {
    const [value, range] = [target[axis] as number, rig.axes[axis]];
    if (!range) throw new ScopeflowError(`the rig has no axis ${axis}, and so no limits for it; leave it unset`);
    if (!(value >= range.min && value <= range.max)) {
      throw new ScopeflowError(
        `${axis} = ${inWords(axis, value)} is outside the limits, ${range.min} to ${range.max}${unitOf(axis)}; choose a target within them`,
      );
    }
  }
}

/** All the axes of a rig, whichever controller each is on. No move gets past it unchecked. */
export class Motion {
  /** As last read. */
  readonly position = new BehaviorSubject<Position>({});
  readonly #stepping = new Set<Stage>();

  constructor(
    private readonly rig: Rig,
    private readonly stageOf: (device: string) => Stage,
  ) {}

  /** Asks the controllers of these axes. */
  async read(axes: readonly StageAxis[] = STAGE_AXES): Promise<Position> {
    const readings = await allDone(this.#controllers(axes).map(({ stage }) => stage.position()));
    this.position.next(Object.assign({}, this.position.value, ...readings) as Position);
    return this.position.value;
  }

  /** Turns first, then moves the other axes together, and verifies that they arrived. */
  async moveTo(target: Position, signal: AbortSignal): Promise<void> {
    checkLimits(this.rig, target);
    for (const leg of [only(target, ['rot']), only(target, ['x', 'y', 'z', 'f'])]) {
      const controllers = this.#controllers(axesOf(leg));
      for (const { stage, axes } of controllers) {
        signal.throwIfAborted();
        await stage.moveTo(only(leg, axes));
      }
      await this.settle(leg, signal);
    }
  }

  /** The target is worked out here, so that it is checked, and rounding does not add up. */
  async moveBy(distance: Position, signal: AbortSignal): Promise<void> {
    const axes = axesOf(distance);
    const from = await this.read(axes);
    await this.moveTo(
      Object.fromEntries(axes.map((axis) => [axis, (from[axis] ?? 0) + (distance[axis] as number)])),
      signal,
    );
  }

  /** Waits for the axes of a target to rest, and verifies them. */
  async settle(target: Position, signal: AbortSignal): Promise<void> {
    const axes = axesOf(target);
    const failed = new AbortController();
    const either = AbortSignal.any([signal, failed.signal]);
    // When one controller fails, the others must not go on.
    const waits = this.#controllers(axes).map(({ stage }) => stage.wait(either).catch((error) => failed.abort(error)));
    await Promise.all(waits);
    either.throwIfAborted();
    await this.verify(target, axes);
  }

  async verify(target: Position, axes: readonly StageAxis[] = STAGE_AXES): Promise<void> {
    const found = await this.read(axes);
    const astray = this.astray(target).at(0);
    if (astray === undefined) return;
    const { device, tolerance } = this.rig.axes[astray] as RigAxis;
    throw deviceError(
      device,
      `the position of ${astray} is ${inWords(astray, found[astray] ?? NaN)}, not ${inWords(astray, target[astray] as number)} ± ${tolerance}; see whether something blocks it, or a limit switch holds it`,
    );
  }

  /** The axes that are further from a target than their tolerance, by the last reading. */
  astray(target: Position): StageAxis[] {
    const isAt = (axis: StageAxis): boolean =>
      Math.abs((this.position.value[axis] ?? NaN) - (target[axis] as number)) <= (this.rig.axes[axis]?.tolerance ?? 0);
    return axesOf(target).filter((axis) => !isAt(axis));
  }

  checkStepping(axes: readonly StageAxis[]): void {
    const unable = this.#controllers(axes).find(({ stage }) => !stage.stepping);
    if (unable) throw deviceError(unable.name, 'it cannot step on pulses; remove sweep.stage from the rig');
  }

  /** Has the controllers take this step on each pulse, up to `last`. They first go one step back and forth. */
  async startStepping(step: Position, last: Position, signal: AbortSignal): Promise<void> {
    const axes = axesOf(step).filter((axis) => step[axis] !== 0);
    const from = await this.read(axes);
    checkLimits(this.rig, last);
    checkLimits(this.rig, Object.fromEntries(axes.map((axis) => [axis, (from[axis] ?? NaN) - (step[axis] as number)])));
    this.checkStepping(axes);
    for (const { stage, axes: own } of this.#controllers(axes)) {
      signal.throwIfAborted();
      this.#stepping.add(stage);
      await stage.stepping?.start(only(step, own), signal);
    }
  }

  async stopStepping(): Promise<void> {
    await allDone(
      [...this.#stepping].map(
        (stage) => stage.stepping?.stop().then(() => this.#stepping.delete(stage)) ?? Promise.resolve(true),
      ),
    );
  }

  /** Stops every controller, even if another fails, and gives the failures. */
  async halt(): Promise<unknown[]> {
    const stops = await Promise.allSettled(this.#controllers(STAGE_AXES).map(({ stage }) => stage.stop()));
    const ends = await Promise.allSettled([this.stopStepping()]);
    return [...stops, ...ends].flatMap((result) => (result.status === 'rejected' ? [result.reason as unknown] : []));
  }

  #controllers(axes: readonly StageAxis[]): { name: string; stage: Stage; axes: StageAxis[] }[] {
    const deviceOf = (axis: StageAxis): string | undefined => this.rig.axes[axis]?.device;
    return [...new Set(axes.flatMap((axis) => deviceOf(axis) ?? []))].map((name) => ({
      name,
      stage: this.stageOf(name),
      axes: axes.filter((axis) => deviceOf(axis) === name),
    }));
  }
}
