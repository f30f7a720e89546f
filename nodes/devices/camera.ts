import type { Block } from '../../engine/compute/block.js';
import { indices } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import { byteSize, type Description } from '../../engine/data/description.js';
import { type Image, planeByPlane } from '../../engine/data/image.js';
import { defineNode, type Performance, type Prospect } from '../../engine/node/define.js';
import { boolean, choice, integer, number } from '../../engine/node/params.js';
import { imageOf } from '../../engine/pixels/memory.js';
import { checkExposure } from '../../hardware/microscope/capture.js';
import { withMicroscope } from '../../hardware/microscope/facility.js';
import { cameraOf } from '../../hardware/microscope/frames.js';
import { RIG } from '../../hardware/rig/facility.js';
import { shooting } from '../../hardware/sequencer/snaps.js';
import { SPOOL } from '../../hardware/sequencer/spool.js';

const params = {
  exposure: number({ exclusiveMinimum: 0, unit: 's', help: 'Unset: the present one' }),
  binning: choice([1, 2, 4], { default: 1, help: 'Sums this many pixels each way' }),
  light: boolean({ default: true, help: 'Without it the frame is dark: no laser is enabled and no shutter opened' }),
};

async function checkCamera(exposure: number | undefined, work: Work): Promise<void> {
  const rig = await work.facilities.use(RIG);
  cameraOf(rig);
  if (exposure !== undefined) checkExposure(rig, exposure);
}

/** A copy that lasts as long as anything holds the image. */
const copied = (frame: Block<'uint16'>, description: Description): Image => imageOf(description, frame.data.slice());

const frameItem = (frame: number): Prospect => ({ keys: { frame: `${frame}` }, name: `frame${frame}` });

export const snap = defineNode({
  type: 'camera.snap',
  summary: 'Takes one frame with the present settings.',
  help: 'The lasers are off and the shutters closed before and after. The image has its pixel size and stage position.',
  acts: true,
  outputs: { image: 'image' },
  params,
  rehearse: (_, { exposure }, work) => checkCamera(exposure, work),
  run: (_, { light, ...settings }, work) =>
    withMicroscope(work, (microscope, signal) =>
      shooting(microscope, { ...settings, isDark: !light }, work, signal, async (shoot, description) => {
        using frame = await shoot();
        return { image: copied(frame, description) };
      }),
    ),
});

export const live = defineNode({
  type: 'camera.live',
  summary: 'Takes frames one after another, with the present settings.',
  help: `With \`count\`, frames come at the camera's pace, and those that analysis cannot take in time wait on disk. \
Without it, it goes on until the run is stopped, and the next frame is taken when the nodes downstream have room for it.`,
  acts: true,
  outputs: { image: { type: 'image', isSeries: true, help: 'An item for each frame, with the key frame from 0' } },
  params: { ...params, count: integer({ minimum: 1, maximum: 1e6, help: 'How many frames. Unset: until stopped' }) },
  series: { keys: ['frame'] },
  async rehearse(_, { exposure, count }, work) {
    await checkCamera(exposure, work);
    return count === undefined ? undefined : indices(count).map(frameItem);
  },
  run: (_, { light, count = Infinity, ...settings }, work, item) =>
    withMicroscope(work, (microscope, signal) =>
      shooting(microscope, { ...settings, isDark: !light }, work, signal, async (shoot, description) => {
        const performance = item.performance as Performance;
        const spool = await work.facilities.use(SPOOL);
        using pass = work.track(count === Infinity ? 0 : count * byteSize(description));
        for (let number = 0; number < count; number++) {
          using frame = await shoot();
          if (count < Infinity) pass.done += frame.byteLength;
          if (!performance.isHeard) continue;
          const kept = count < Infinity ? spool.keep(frame) : undefined;
          const reading = { ...planeByPlane(description.shape), cheap: true };
          const image = kept ? { description, reading, read: kept.read } : copied(frame, description);
          performance.give({ ...frameItem(number), value: () => image });
          await (kept?.room ?? performance.room());
        }
        return {};
      }),
    ),
});
