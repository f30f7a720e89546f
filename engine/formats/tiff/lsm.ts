import { indices } from '../../compute/concurrency.js';
import { decodeText } from '../../text/decode.js';
import type { ByteSource } from '../bytes/source.js';
import type { ImageFile, Series } from '../format.js';
import { checkShape, corrupt, unsupported } from '../refusals.js';
import { positive, toMicrometres } from '../units.js';
import type { Chain } from './page.js';
import { damageOf, isLike, levelOf } from './stack.js';
import { TAG } from './tags.js';

/** Stacks, and time series of planes or stacks. */
const SCANS_OF_PLANES = [0, 3, 6];
const LONGEST_NAME = 1024;

function channelNamesAt(source: ByteSource, block: number, most: number): string[] {
  if (block === 0) return [];
  const header = source.bytes(block, 20);
  let at = block + header.readUInt32LE(16);
  return indices(Math.min(header.readUInt32LE(8), most)).map(() => {
    const length = source.bytes(at, 4).readUInt32LE();
    const text = source.bytes(at + 4, Math.min(length, LONGEST_NAME));
    at += 4 + length;
    return decodeText(text.includes(0) ? text.subarray(0, text.indexOf(0)) : text);
  });
}

/** Zeiss LSM: Z runs fastest, then T, then positions; the samples of a page are the channels. */
export function openLsm(chain: Chain): ImageFile {
  const { source } = chain.first.tiff;
  const record = source.bytes(chain.first.pointer(TAG.LsmInfo), 120);
  const scan = record.readUInt16LE(88);
  if (!SCANS_OF_PLANES.includes(scan)) throw unsupported(`an LSM line or point scan (type ${scan})`);
  const [x, y, z, c, t] = indices(5).map((index) => record.readInt32LE(8 + 4 * index));
  const lengths = { t: t || 1, c, z: z || 1 };
  checkShape(lengths);
  const pages = chain.pages.filter((page) => !page.isReduced);
  const like = pages.at(0);
  if (like?.width !== x || like.height !== y || like.samples !== c || !pages.every((page) => isLike(page, like)))
    throw corrupt(`its pages contradict its LSM record, which gives ${c} channels of ${y} × ${x}`);
  const sizeAt = (at: number): number | null => positive(toMicrometres(record.readDoubleLE(at), 'm'));
  const names = channelNamesAt(source, record.readUInt32LE(108), c);
  const known = {
    pixelSize: { x: sizeAt(40), y: sizeAt(48), z: sizeAt(56) },
    timeStep: positive(record.readDoubleLE(112)),
    channels: indices(c).map((index) => (names[index] ? { name: names[index] } : {})),
  };
  const each = lengths.t * lengths.z;
  const series = indices(Math.ceil(pages.length / each)).map((position): Series => ({
    levels: 1,
    level: () =>
      levelOf({
        like,
        lengths,
        known,
        locate: (plane) => ({ page: pages[position * each + plane.t * lengths.z + plane.z], sample: plane.c }),
        damage: damageOf(chain),
      }),
  }));
  return { format: 'lsm', series };
}
