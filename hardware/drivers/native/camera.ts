import { Block } from '../../../engine/compute/block.js';
import type { Camera, CameraReadout } from '../../devices/camera.js';
import { deviceError } from '../../devices/device.js';
import type { Opening } from '../../devices/driver.js';
import { Remote } from './remote.js';
import type { CameraSession } from './sdk/frames.js';
import { libraryOf, type Vendor } from './settings.js';

/** The library waits for a frame in slices of this many milliseconds, between which a stop gets through. */
const SLICE_MS = 50;

interface Armed {
  readonly readout: CameraReadout;
  readonly isTriggered: boolean;
  taken: number;
  /** After a lost frame the next would be taken for it. */
  failure?: Error;
}

/** What is the same for all cameras: counting frames, the time-out, and the blocks that frames are copied into. */
export async function openCamera(
  vendor: Vendor,
  settings: { readonly library?: string; readonly timeout: number },
  opening: Opening,
): Promise<Camera> {
  const remote = await Remote.open<CameraSession>(libraryOf(vendor, settings.library), settings, opening);
  let armed: Armed | undefined;

  async function take(run: Armed, frame: Block): Promise<boolean> {
    // The thread may write to it until the library returns, however late that is.
    frame.retain();
    const options = { doing: `frame ${run.taken}`, onReturn: () => frame.release() };
    try {
      return await remote.call('take', [frame.bytes, SLICE_MS], options);
    } catch (error) {
      throw (run.failure = error as Error);
    }
  }

  return {
    identity: remote.identity,
    async arm(setup) {
      armed = undefined;
      const readout = await remote.call('arm', [setup], { doing: 'arming', isSlow: true });
      armed = { readout, isTriggered: setup.trigger === 'external', taken: 0 };
      return readout;
    },
    async next(due, signal) {
      const run = armed;
      const notArmed = (): Error => deviceError(remote.device, 'a frame was asked for, but the camera is not armed');
      if (!run) throw notArmed();
      if (run.failure) throw run.failure;
      const { width, height, lineTime = 0 } = run.readout;
      const seconds = due + height * lineTime + settings.timeout;
      const deadline = performance.now() + 1000 * seconds;
      using frame = Block.of('uint16', width, height);
      for (let isLate = false; !isLate;) {
        signal?.throwIfAborted();
        if (armed !== run) throw notArmed();
        isLate = performance.now() > deadline;
        if (!(await take(run, frame))) continue;
        run.taken++;
        return frame.retain();
      }
      const suspects = run.isTriggered
        ? "that sweep.camera's line is wired to its trigger input, and that a sweep outlasts its exposure and readout"
        : 'its cable and power';
      throw deviceError(
        remote.device,
        `timeout: frame ${run.taken} did not come in ${Number(seconds.toFixed(3))} s; check ${suspects}`,
      );
    },
    async disarm() {
      armed = undefined;
      if (!remote.isClosed) await remote.call('disarm', [], { doing: 'disarming', isSlow: true });
    },
    close() {
      armed = undefined;
      return remote.close();
    },
  };
}
