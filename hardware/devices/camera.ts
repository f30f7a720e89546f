import { Block } from '../../engine/compute/block.js';
import type { Device } from './device.js';

export interface CameraSetup {
  /** The centred part of the sensor to read, in its own pixels: before binning, and before the frame is turned. */
  readonly width: number;
  readonly height: number;
  readonly binning: 1 | 2 | 4;
  /** In seconds. */
  readonly exposure: number;
  /** Seconds from line to line of a rolling readout; unset for the camera's usual mode. */
  readonly lineTime?: number;
  /** `external`: a frame for each rising edge. `internal`: it runs freely. */
  readonly trigger: 'external' | 'internal';
}

/** What the camera took of a setup, as read back from it. */
export interface CameraReadout {
  /** Of a frame, after binning. */
  readonly width: number;
  readonly height: number;
  readonly exposure: number;
  readonly lineTime?: number;
  /** For the image's metadata. */
  readonly notes?: Readonly<Record<string, string>>;
}

/** A frame for `Camera.next`, with a copy of these pixels, row after row. */
export const cameraFrame = (pixels: Uint16Array, width: number): Block<'uint16'> => Block.from('uint16', pixels, width);

export interface Camera extends Device {
  /** Discards stale frames and starts to capture. */
  arm(setup: CameraSetup): Promise<CameraReadout>;
  /**
   * The next frame in order, for the caller to release. It is due within `due` seconds. One that is lost, or later than
   * the camera's time-out, is an error with the word "frame" in it. One call at a time.
   */
  next(due: number, signal?: AbortSignal): Promise<Block<'uint16'>>;
  /** May be called at any time. */
  disarm(): Promise<void>;
}
