import type { Known } from '../arrays/array-level.js';
import type { ImageFile } from '../format.js';
import { checkShape } from '../refusals.js';
import { positive, toMicrometres, toSeconds } from '../units.js';
import type { Directory } from './directory.js';
import { type Chain, follower, hasFollowers } from './page.js';
import { openPlain } from './plain.js';
import { damageOf, isLike, levelOf, sampleNames } from './stack.js';
import { TAG } from './tags.js';

type Fields = ReadonlyMap<string, string>;

function fieldsIn(description: string): Fields {
  const unescape = (text: string): string =>
    text.replace(/\\u([\da-f]{4})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  return new Map([...description.matchAll(/^(\w+)=(.*)$/gm)].map(([, key, value]) => [key, unescape(value).trim()]));
}

function calibrationOf(fields: Fields, directory: Directory, slices: number): Known {
  const stated = fields.get('unit') ?? '';
  const isInCm = directory.number(TAG.ResolutionUnit) === 3;
  const sizeOf = (tag: number, unit = stated): number | null =>
    positive((toMicrometres(1, isInCm ? 'cm' : unit) ?? NaN) / (directory.number(tag) ?? NaN));
  // ImageJ leaves a step of 1 out.
  const spacing = Number(fields.get('spacing') ?? (slices > 1 ? 1 : NaN));
  return {
    pixelSize: {
      x: sizeOf(TAG.XResolution),
      y: sizeOf(TAG.YResolution, fields.get('yunit')),
      z: positive(toMicrometres(spacing, fields.get('zunit') ?? stated)),
    },
    timeStep: positive(toSeconds(Number(fields.get('finterval')), fields.get('tunit') ?? 'sec')),
  };
}

export function openImageJ(chain: Chain, description: string, warn: (message: string) => void): ImageFile {
  const pages = chain.pages.filter((page, index) => index === 0 || !page.isReduced);
  const [like] = pages;
  if (!pages.every((page) => isLike(page, like))) {
    warn('its ImageJ description is ignored, as its pages differ in size or type');
    return openPlain(chain);
  }
  const fields = fieldsIn(description);
  const countOf = (key: string): number | undefined =>
    /^0*[1-9]\d*$/.test(fields.get(key) ?? '') ? Number(fields.get(key)) : undefined;
  let [c, z, t] = ['channels', 'slices', 'frames'].map((key) => countOf(key) ?? 1);
  const images = countOf('images') ?? c * z * t;
  const isFollowed = hasFollowers(chain, images);
  const count = isFollowed || (chain.cutAt !== undefined && images > pages.length) ? images : pages.length;
  // Some writers count the samples of an RGB page as channels.
  if (c === like.samples && z * t === count) c = 1;
  if (c * z * t !== count) {
    if (c * z * t > 1 || (images !== count && fields.has('images')))
      warn(
        `its ImageJ description does not fit its ${count} pages, so they are read along Z; set axes and shape to arrange them`,
      );
    [c, z, t] = [1, count, 1];
  }
  const { samples } = like;
  const lengths = { t, c: c * samples, z };
  checkShape(lengths);
  const level = (): ReturnType<typeof levelOf> =>
    levelOf({
      like,
      lengths,
      known: { ...calibrationOf(fields, chain.first, z), channels: sampleNames(like, lengths.c) },
      locate(plane) {
        const index = (plane.t * z + plane.z) * c + Math.floor(plane.c / samples);
        return { page: isFollowed ? follower(like, index) : pages[index], sample: plane.c % samples };
      },
      damage: damageOf(chain),
    });
  return { format: 'imagej', series: [{ levels: 1, level }] };
}
