// What the cameras' sessions share.
import { ScopeflowError } from '../../../../engine/errors.js';
import type { CameraReadout, CameraSetup } from '../../../devices/camera.js';
import type { Session } from './c-library.js';

export interface CameraSession extends Session {
  /** Stops first, if it runs. After a failure it is stopped. */
  arm(setup: CameraSetup): CameraReadout;
  /** Copies the next frame into `target`. False if it has not come within about `ms`. */
  take(target: Uint8Array, ms: number): boolean;
  disarm(): void;
}

export interface CameraSettings {
  readonly index: number;
  readonly buffers: number;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** In pixels of the sensor, from 0. */
export interface Area extends Size {
  readonly left: number;
  readonly top: number;
}

/** The middle of the sensor, in whole binned pixels. */
export function centred({ width, height, binning }: CameraSetup, sensor: Size): Area {
  const whole = (pixels: number): number => Math.floor(pixels / binning) * binning;
  if (whole(width) > sensor.width || whole(height) > sensor.height) {
    throw new ScopeflowError(
      `${width} × ${height} pixels are asked for, but the sensor has ${sensor.width} × ${sensor.height}; ` +
        "set the rig's camera.width and camera.height, which are those of the frame after camera.rotate",
    );
  }
  const [left, top] = [sensor.width - whole(width), sensor.height - whole(height)].map((spare) => whole(spare / 2));
  return { left, top, width: whole(width), height: whole(height) };
}

export const areaNote = ({ left, top, width, height }: Area): Record<string, string> => ({
  camera_area: `${width} × ${height} at ${left}, ${top}`,
});

export const lostFrame = (how: string): ScopeflowError =>
  new ScopeflowError(
    `it was lost, ${how}; check the camera's cable, lengthen the sweep, or raise "buffers" in the rig file`,
  );

/** Call it after copying frame `number`: the camera may have been writing over it meanwhile. */
export function checkRing(number: number, captured: number, buffers: number): void {
  if (captured - number >= buffers)
    throw lostFrame(`as the camera is ${captured - number} frames ahead and its ring holds ${buffers}`);
}

export const stopped = (): ScopeflowError => new ScopeflowError('the camera is not armed');
