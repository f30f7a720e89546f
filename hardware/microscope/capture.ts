import type { Block } from '../../engine/compute/block.js';
import { ScopeflowError } from '../../engine/errors.js';
import { turnOf } from '../../engine/pixels/orient.js';
import type { Camera, CameraReadout, CameraSetup } from '../devices/camera.js';
import { deviceError } from '../devices/device.js';
import type { Optics, Rig } from '../rig/rig.js';
import { type SweepSettings, waveformsOf } from '../waveforms/sweep.js';
import { type Binning, cameraOf } from './frames.js';
import type { Microscope } from './microscope.js';

export interface Shooting extends Optics, SweepSettings {
  readonly binning: Binning;
  /** No laser is enabled or driven, and no shutter opened. */
  readonly isDark?: boolean;
}

export function checkExposure({ sweep }: Rig, exposure: number): void {
  if (sweep && exposure > sweep.duration)
    throw new ScopeflowError(
      `an exposure of ${exposure} s is longer than the sweep of ${sweep.duration} s; shorten it`,
    );
}

/**
 * The camera and the waveforms, ready to take frames with one set of settings. It is used within `Microscope.use`, and
 * held with `await using`.
 */
export class Capture implements AsyncDisposable {
  /** Set by `arm`. */
  readout!: CameraReadout;
  readonly #camera: Camera;
  readonly #setup: CameraSetup;
  #stepsStage = false;

  constructor(
    private readonly microscope: Microscope,
    private readonly shooting: Shooting,
  ) {
    const { rig, connections } = microscope;
    const camera = cameraOf(rig);
    const { binning, exposure } = shooting;
    checkExposure(rig, exposure);
    const [width, height] = turnOf(camera).isTurned ? [camera.height, camera.width] : [camera.width, camera.height];
    const trigger = rig.sweep?.camera ? 'external' : 'internal';
    this.#camera = connections.get<'camera'>(camera.device);
    this.#setup = { width, height, binning, exposure, lineTime: camera.lineTime, trigger };
  }

  get cameraIdentity(): string {
    return this.#camera.identity;
  }

  /** Loads the waveforms, and arms the camera. */
  async arm(): Promise<void> {
    await this.#load();
    const { width, height } = (this.readout = await this.#camera.arm(this.#setup));
    const [wantedWidth, wantedHeight] = [this.#setup.width, this.#setup.height].map((length) =>
      Math.floor(length / this.#setup.binning),
    );
    if (width === wantedWidth && height === wantedHeight) return;
    throw deviceError(
      cameraOf(this.microscope.rig).device,
      `it gives frames of ${width} × ${height} pixels where ${wantedWidth} × ${wantedHeight} were asked for; set the rig's camera.width and camera.height to a size that it can read`,
    );
  }

  async open(): Promise<void> {
    if (!this.shooting.isDark) await this.microscope.light.admit(this.shooting.side);
  }

  /**
   * One sweep, and its frame as the camera gives it, for the caller to release. Once the sweep is over, a stop no
   * longer costs the frame. `stepsStage` adds the pulse on which the stage steps.
   */
  async expose(signal: AbortSignal, { stepsStage = false } = {}): Promise<Block<'uint16'>> {
    const { light, rig } = this.microscope;
    const { isDark, laser, exposure } = this.shooting;
    if (stepsStage !== this.#stepsStage) await this.#load(stepsStage);
    signal.throwIfAborted();
    if (!isDark) await light.enable(laser);
    const disable = (): Promise<void> | undefined =>
      rig.sweep?.laser.blanking === 'stack' ? undefined : light.enable(undefined);
    if (this.#setup.trigger === 'external') {
      await light.play(signal);
      await disable();
      return this.#camera.next(exposure);
    }
    // A camera that runs freely has frames from before the stage came to rest.
    await this.#camera.disarm();
    await this.#camera.arm(this.#setup);
    const [sweep, frame] = await Promise.allSettled([light.play(signal).then(disable), this.#camera.next(exposure)]);
    if (frame.status === 'rejected') throw frame.reason;
    if (sweep.status === 'fulfilled') return frame.value;
    frame.value.release();
    throw sweep.reason;
  }

  /** A camera that has failed fails here too, which must not hide the first error. Arming it again would show it. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.#camera.disarm().catch(() => {});
  }

  async #load(stepsStage = false): Promise<void> {
    const { light, rig } = this.microscope;
    const settings = this.shooting.isDark ? { ...this.shooting, intensity: 0 } : this.shooting;
    if (rig.sweep) await light.load(waveformsOf(rig, settings, { stepsStage }));
    this.#stepsStage = stepsStage;
  }
}
