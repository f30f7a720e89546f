import type { Block } from '../../engine/compute/block.js';
import type { Work } from '../../engine/compute/work.js';
import type { Description } from '../../engine/data/description.js';
import { Capture, type Shooting } from '../microscope/capture.js';
import { describeFrame, upright } from '../microscope/frames.js';
import type { Microscope } from '../microscope/microscope.js';

/** Takes one upright frame, for the caller to release. */
export type Shoot = () => Promise<Block<'uint16'>>;

/**
 * Takes frames with the present settings, but for `changes`: dark before, and dark after. It is called within
 * `Microscope.use`.
 */
export async function shooting<T>(
  microscope: Microscope,
  changes: Partial<Shooting>,
  work: Work,
  signal: AbortSignal,
  take: (shoot: Shoot, description: Description) => Promise<T>,
): Promise<T> {
  const { rig, light, motion } = microscope;
  const given = Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined));
  const settings: Shooting = { ...microscope.optics.value, ...(await microscope.etl()), binning: 1, ...given };
  await using capture = new Capture(microscope, settings);
  try {
    await light.dark();
    for (const part of ['filter', 'zoom'] as const) await microscope.bring(part, signal);
    const position = await motion.read();
    await capture.arm();
    await capture.open();
    const { exposure, notes } = capture.readout;
    const { laser, intensity, filter, zoom, side, isDark } = settings;
    const noted = {
      laser,
      intensity: isDark ? 0 : intensity,
      filter,
      zoom,
      side,
      f_pos: position.f,
      rot: position.rot,
    };
    const metadata = Object.entries(noted).flatMap(([key, value]) =>
      (value ?? '') === '' ? [] : [[key, String(value)]],
    );
    const description = {
      ...describeFrame(rig, { ...settings, exposure }, settings.binning, position),
      metadata: {
        ...notes,
        camera_type: capture.cameraIdentity,
        ...(Object.fromEntries(metadata) as Record<string, string>),
      },
      acquisition: { date: new Date().toISOString() },
    };
    const shoot: Shoot = async () => {
      using frame = await capture.expose(signal);
      const turned = await upright(frame, rig, work.lasting());
      microscope.frames.next(turned);
      return turned;
    };
    const result = await take(shoot, description);
    await light.dark();
    return result;
  } catch (error) {
    // Before the camera is disarmed, which may take its time.
    await microscope.makeSafe();
    throw error;
  }
}
