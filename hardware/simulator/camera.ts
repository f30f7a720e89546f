import { Block } from '../../engine/compute/block.js';
import { pool } from '../../engine/compute/pool.js';
import { turnOf } from '../../engine/pixels/orient.js';
import type { Camera, CameraSetup } from '../devices/camera.js';
import { deviceError } from '../devices/device.js';
import type { Link } from './link.js';
import type { Scene } from './optics.js';
import { recordScene } from './sensor.js';
import type { World } from './world.js';

/** Seconds beyond a frame's due time. */
const TIMEOUT = 2;
const POLL = 0.01;
const NEVER = new AbortController().signal;

export function simulatedCamera(link: Link, world: World): Camera {
  const { name, clock } = link;
  const { rotate = 0, flipX = false, flipY = false } = world.rig.camera ?? {};
  const mount = { rotate, flipX, flipY };
  let armed: { setup: CameraSetup; scenes: Scene[]; taken: number } | undefined;
  let serial = 0;

  const sceneFor = ({ width, height, exposure }: CameraSetup): Scene =>
    turnOf(mount).isTurned ? world.scene(height, width, exposure) : world.scene(width, height, exposure);
  const sizeOf = ({ width, height, binning }: CameraSetup): { width: number; height: number } => ({
    width: Math.floor(width / binning),
    height: Math.floor(height / binning),
  });
  const triggers = world.pulses.subscribe((line) => {
    if (line === world.rig.sweep?.camera?.line && armed?.setup.trigger === 'external')
      armed.scenes.push(sceneFor(armed.setup));
  });
  // The faults of a camera count frames.
  const uncounted = { isCounted: false };

  return {
    ...link.device('camera', () => triggers.unsubscribe()),
    arm: (setup) =>
      link.send(
        'arm',
        { exposure: setup.exposure, binning: setup.binning },
        () => {
          armed = { setup, scenes: [], taken: 0 };
          return { ...sizeOf(setup), exposure: setup.exposure, lineTime: setup.lineTime };
        },
        uncounted,
      ),
    async next(due, signal) {
      if (!armed) throw deviceError(name, 'a frame was asked for, but the camera is not armed');
      const { setup, scenes } = armed;
      const number = armed.taken++;
      if (setup.trigger === 'internal') {
        scenes.push(sceneFor(setup));
        await clock.sleep(setup.exposure, signal);
      }
      for (const end = clock.now() + due + TIMEOUT; scenes.length === 0; await clock.sleep(POLL, signal)) {
        if (clock.now() > end)
          throw deviceError(name, `timeout: frame ${number} did not come; check that the trigger is wired`);
      }
      const scene = scenes.shift() as Scene;
      await link.send('frame', { number }, () => {});
      if (link.strikes('drop-frame'))
        throw deviceError(
          name,
          `frame ${number} was lost, by the camera's counter; check its cable (a simulated fault)`,
        );
      const { width, height } = sizeOf(setup);
      using output = Block.of('uint16', width, height);
      await pool.run(recordScene, { scene, mount, binning: setup.binning, serial: serial++, output }, NEVER);
      return output.retain();
    },
    disarm: () => link.send('disarm', {}, () => (armed = undefined), uncounted),
  };
}
