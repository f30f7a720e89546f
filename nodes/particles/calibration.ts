import type { Work } from '../../engine/compute/work.js';
import type { Description } from '../../engine/data/description.js';
import { ScopeflowError } from '../../engine/errors.js';
import { percentile } from '../../engine/math/order-statistics.js';
import { listOf } from '../../engine/text/suggest.js';
import type { Points } from './points.js';

export const CALIBRATING = {
  type: 'image',
  optional: true,
  help: 'The time-lapse that the tracks come from, for its calibration. No pixel is read',
} as const;

export const ABOUT_CALIBRATION = `With \`image\`, the columns \`z\`, \`y\` and \`x\` are turned into µm and \`t\` into seconds, as far as the image is
calibrated; a \`timeStep\` other than 1 overrules its step. Where its recorded times jump by over 1.5 usual intervals, the frames that
were dropped are counted, with a warning.`;

/** The points in µm, if they are in the image's pixels and it knows the size of those. */
export function inMicrometres(points: Points, image: Description | undefined, work: Work): Points {
  if (!image || !points.axes.every(({ name }) => ['z', 'y', 'x'].includes(name))) return points;
  const sizes = points.axes.map(({ name }) => image.pixelSize[name as 'z' | 'y' | 'x']);
  const unknown = points.axes.filter((_, k) => sizes[k] === null).map(({ name }) => name);
  if (unknown.length > 0) {
    work.warn(
      `the image has no pixel size along ${listOf(unknown)}, so lengths are in px; set pixelSize (and pixelSizeZ) of image.set-scale`,
    );
    return { ...points, unit: 'px' };
  }
  const axes = points.axes.map(({ name, values }, k) => ({
    name,
    values: values.map((value) => value * (sizes[k] as number)),
  }));
  return { ...points, axes, unit: 'µm' };
}

/** Times, and the length of their unit in `unit`. */
export interface Clock {
  readonly times: Float64Array;
  readonly step: number;
  readonly unit?: string;
}

/** The clock of the column `t`, which counts the frames of the image if there is one. */
export function frameClock(frames: Float64Array, timeStep: number, image: Description | undefined, work: Work): Clock {
  const clockOf = (times: Float64Array, known?: number | null): Clock =>
    timeStep !== 1 || known
      ? { times, step: timeStep !== 1 ? timeStep : (known as number), unit: 's' }
      : { times, step: 1, unit: 'frames' };
  if (!image) return clockOf(frames);
  const { t: count, z: planes } = image.shape;
  const outside = frames.find((frame) => !Number.isInteger(frame) || frame < 0 || frame >= count);
  if (outside !== undefined)
    throw new ScopeflowError(
      `the table has t ${outside}, but the image has 0 to ${count - 1}; wire the image that the tracks come from`,
    );
  if (count === 1) {
    const remedy =
      planes > 1 ? `if its ${planes} planes are frames, read it with axes TYX` : 'join single frames with image.stack';
    work.warn(`the image has one time point, so nothing moves; ${remedy}`);
    return clockOf(frames, image.timeStep);
  }

  const recorded = image.channels[0].times?.map((volume) => volume[0]) ?? [];
  const intervals = recorded.length === count ? recorded.slice(1).map((time, t) => time - recorded[t]) : [];
  const usual =
    intervals.length > 0 && intervals.every((interval) => interval > 0) ? percentile(intervals, 50) : undefined;
  if (timeStep === 1 && !image.timeStep && !usual)
    work.warn('the image has no time step, so times are in frames; set timeStep');
  const jumps = intervals.flatMap((interval, t) => (usual && interval > 1.5 * usual ? [`${t}`] : []));
  if (!usual || jumps.length === 0) return clockOf(frames, image.timeStep ?? usual);
  work.warn(`the recorded times show that frames are missing after t ${listOf(jumps)}; the lags count them`);
  const ticks = [0];
  intervals.forEach((interval, t) =>
    ticks.push(ticks[t] + (interval > 1.5 * usual ? Math.round(interval / usual) : 1)),
  );
  // The file's own step may be a mean that includes the jumps.
  return clockOf(
    frames.map((frame) => ticks[frame]),
    (recorded[count - 1] - recorded[0]) / ticks[count - 1],
  );
}
