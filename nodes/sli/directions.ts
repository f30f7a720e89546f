import { channelNames } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { picked } from '../../engine/pixels/rearrange.js';
import { repeatedTo } from '../../engine/pixels/repeat.js';

const NUMBERED = ['dir_1', 'dir_2', 'dir_3'];

export const directionsPort = {
  type: 'image',
  help: 'Directions in degrees: the channels dir_1 to dir_3, or else dir, or else up to three of any name',
} as const;

export const inclinationPort = {
  type: 'image',
  optional: true,
  help: 'In degrees, from 0 (in the plane, the default) to 90',
} as const;

export const isDefined = (direction: number): boolean => direction >= 0 && direction < Infinity;

/** The channels of an image that hold directions. */
export function directionsIn(image: Image): Image {
  const names = channelNames(image.description);
  const wanted = [NUMBERED, ['dir']].map((choice) => choice.map((name) => names.indexOf(name)).filter((c) => c >= 0));
  const c = wanted.find((found) => found.length > 0);
  if (c) return picked(image, { c });
  if (names.length <= NUMBERED.length) return image;
  throw new ScopeflowError(
    `the image has ${names.length} channels, and none is named dir or dir_1; choose up to three with image.select`,
  );
}

/** The inclination of each direction, limited to 0…90°; NaN counts as 0. */
export function inclinationsOf(directions: Image, inclination: Image): Image {
  const limited = mapPixels('a > 0 ? min(a, 90) : 0', { a: inclination }, { dtype: 'float64' });
  return repeatedTo(directions.description.shape, limited, 'inclination');
}
