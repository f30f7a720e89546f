import { decodeText } from '../../text/decode.js';
import type { ImageFile } from '../format.js';
import { checkShape, unsupported } from '../refusals.js';
import { positive, toMicrometres } from '../units.js';
import { type Directory, viewOf } from './directory.js';
import { type Chain, follower } from './page.js';
import { cutShort, levelOf, sampleNames } from './stack.js';
import { TAG, TYPE } from './tags.js';

const SETTING = { isCalibrated: 3, x: 4, y: 5, unit: 6 };
const PLANE_BYTES = 24;
const DAY_MS = 86_400_000;

/** The pixel size, in a unit that is empty if there is no calibration. */
function calibrationOf(directory: Directory): { x: number; y: number; unit: string } {
  const { tiff } = directory;
  const valueAt = (offset: number | undefined, type: number): number =>
    offset ? tiff.value(viewOf(tiff.source.bytes(offset, type === TYPE.long ? 4 : 8)), 0, type) : NaN;
  const count = Math.min(directory.count(TAG.StkSettings), 4096);
  const settings = new Map<number, number>();
  for (let index = 0; index < count; index++) {
    const at = directory.pointer(TAG.StkSettings) + 8 * index;
    settings.set(valueAt(at, TYPE.long), valueAt(at + 4, TYPE.long));
  }
  const unitAt = settings.get(SETTING.unit);
  if (settings.get(SETTING.isCalibrated) !== 1 || !unitAt) return { x: NaN, y: NaN, unit: '' };
  const unit = tiff.source.bytes(unitAt + 4, Math.min(valueAt(unitAt, TYPE.long), 64));
  return {
    x: valueAt(settings.get(SETTING.x), TYPE.rational),
    y: valueAt(settings.get(SETTING.y), TYPE.rational),
    unit: decodeText(unit.includes(0) ? unit.subarray(0, unit.indexOf(0)) : unit),
  };
}

/** MetaMorph STK: one directory, and planes that follow the first without gaps. */
export function openStk({ first, pages: [like] }: Chain): ImageFile {
  const { tiff } = first;
  const count = first.count(TAG.StkPlanes);
  checkShape({ z: count, c: like.samples });
  if (count > 1 && like.start === undefined) throw unsupported(`an STK stack with compression ${like.compression}`);
  // MetaMorph writes these records last, so a cut file has lost them, and is then an uncalibrated stack.
  const at = first.pointer(TAG.StkPlanes);
  const hasRecords = tiff.source.has(at, count * PLANE_BYTES);
  const recordOf = (plane: number): { step: number; ms: number } => {
    const view = viewOf(tiff.source.bytes(at + plane * PLANE_BYTES, PLANE_BYTES));
    const [top, bottom, day, ms] = [0, 4, 8, 12].map((place) => view.getInt32(place, tiff.isLittle));
    return { step: top === 0 ? 0 : top / bottom, ms: day * DAY_MS + ms };
  };
  const { step, ms } = hasRecords ? recordOf(0) : { step: NaN, ms: NaN };
  const { x, y, unit } = hasRecords ? calibrationOf(first) : { x: NaN, y: NaN, unit: '' };
  const sizeOf = (size: number): number | null => positive(toMicrometres(size, unit));
  const isFilm = step === 0;
  const level = (): ReturnType<typeof levelOf> =>
    levelOf({
      like,
      lengths: { [isFilm ? 't' : 'z']: count, c: like.samples },
      known: {
        pixelSize: { x: sizeOf(x), y: sizeOf(y), z: sizeOf(Math.abs(step)) },
        zDirection: step < 0 ? -1 : 1,
        timeStep: isFilm ? positive((recordOf(count - 1).ms - ms) / 1000 / (count - 1)) : null,
        channels: sampleNames(like),
      },
      locate: ({ t, c, z }) => ({ page: t + z === 0 ? like : follower(like, t + z), sample: c }),
      damage: hasRecords ? undefined : cutShort(like, 'the records of its planes'),
    });
  return { format: 'stk', series: [{ levels: 1, level }] };
}
