import type { Device } from './device.js';

/** `f` is the detection focus, and `rot` turns the specimen about `y`. */
export const STAGE_AXES = ['x', 'y', 'z', 'f', 'rot'] as const;
export type StageAxis = (typeof STAGE_AXES)[number];

/** In µm, and degrees for `rot`. */
export type Position = Readonly<Partial<Record<StageAxis, number>>>;

/** A motion controller. Limits are checked, and arrival verified, above it. */
export interface Stage extends Device {
  /** Where each of its axes is now; never an older reading. */
  position(): Promise<Position>;
  /** Starts a move. */
  moveTo(target: Position): Promise<void>;
  /** Starts a move. It is never sent twice. */
  moveBy(distance: Position): Promise<void>;
  /** Resolves when it is idle and has settled. On a time-out or an abort it stops the stage, and rejects. */
  wait(signal?: AbortSignal): Promise<void>;
  /** Halts every axis, ahead of any command that waits. */
  stop(): Promise<void>;
  /** Makes the present place the origin of these axes. */
  zero(axes: readonly StageAxis[]): Promise<void>;
  /** Present if the controller can take a step on each trigger pulse. */
  readonly stepping?: {
    /** Moves one step back and forth, and from then on refuses other moves. */
    start(step: Position, signal?: AbortSignal): Promise<void>;
    /** May be called at any time. */
    stop(): Promise<void>;
  };
}
