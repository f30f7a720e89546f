/** What `align.pair` and `align.blocks` share: which frames they compare, and how. */
import type { Block } from '../../engine/compute/block.js';
import type { Work } from '../../engine/compute/work.js';
import { channelIndex, formatShape, reshaped } from '../../engine/data/description.js';
import { bytesOf } from '../../engine/data/dtype.js';
import type { Image, Plane, Region } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { rowLoop } from '../../engine/expression/rows.js';
import type { ParamValues } from '../../engine/node/define.js';
import { channel, choice, integer, number } from '../../engine/node/params.js';
import { filled } from '../../engine/pixels/bands.js';
import { imageOfWholes } from '../../engine/pixels/map-wholes.js';
import { keptByPart, partOf } from '../../engine/pixels/parts.js';
import { picked } from '../../engine/pixels/rearrange.js';
import { sweep } from '../../engine/pixels/sweep.js';

export const COMPARING_PARAMS = {
  channel: channel({ default: 0, help: 'The channel to measure on; of the reference too, unless that has only one' }),
  axes: choice(['auto', 'YX'], {
    default: 'auto',
    help: 'auto measures in 3-D if both are stacks; otherwise, and for YX, their maxima along Z are compared and dz is 0',
  }),
  upsample: integer({ default: 100, minimum: 1, maximum: 1000, help: 'Shifts are found to 1/upsample of a pixel' }),
  normalise: choice(['none', 'phase'], {
    default: 'none',
    help: "phase, scikit-image's default, whitens the spectrum: better under uneven light, worse for smooth frames",
  }),
  threshold: number({ help: 'Values below it count as 0' }),
  smooth: number({ default: 0, minimum: 0, maximum: 1000, unit: 'px', help: 'Measure after a Gaussian of this σ' }),
  blockSize: integer({ default: 128, minimum: 4, unit: 'px', help: 'The edge of a block' }),
};

export type Comparing = ParamValues<typeof COMPARING_PARAMS>;

/** Single volumes of one shape. */
export type Frames = readonly [reference: Image, moving: Image];

/** In one pass, plane by plane: a projection by strips would hold several planes of each. */
function maximumOf(stack: Image, t: number, work: Work): Promise<Block> {
  const { shape, dtype } = stack.description;
  work.checkMemory(shape.y * shape.x * bytesOf(dtype), 'a whole plane');
  return filled(dtype, { width: shape.x, height: shape.y }, async (highest) => {
    using raise = rowLoop('isnan(s) or a > s ? a : s', { a: dtype, s: dtype }, dtype);
    const begun = new Set<number>();
    const take = (strip: Block, { y }: Region): void => {
      if (begun.has(y)) raise(highest.at(y), strip.length, strip.address, highest.at(y));
      else highest.paste(strip, y);
      begun.add(y);
    };
    await sweep(stack, work, take, { within: { t } });
  });
}

const projections = new WeakMap<Image, Map<number, Image>>();

/** The maximum along Z of one channel. It is kept a while, since one reference serves every cycle. */
export function flatChannel(image: Image, c: number): Image {
  const { shape } = image.description;
  const stack = picked(image, { c: [c] });
  if (shape.z === 1) return stack;
  const known = projections.get(image) ?? new Map<number, Image>();
  projections.set(image, known);
  if (!known.has(c)) {
    const make = async ({ t }: Plane, work: Work): Promise<{ made: Block[]; result: undefined }> => ({
      made: [await maximumOf(stack, t, work)],
      result: undefined,
    });
    const kept = keptByPart('plane', make, { isCostly: true });
    known.set(c, imageOfWholes(reshaped(stack.description, { z: 1 }), 'plane', kept));
  }
  return known.get(c) as Image;
}

/** The channels to measure on, of the reference and of the image. */
export function channelsOf(image: Image, reference: Image, { channel }: Comparing): [number, number] {
  const own = channelIndex(image.description, channel);
  return [reference.description.shape.c === 1 ? 0 : channelIndex(reference.description, channel), own];
}

/** Gives the frames to compare at each time point. Those that cannot be compared are refused at once. */
export function framesOf(image: Image, reference: Image, comparing: Comparing): (t: number) => Frames {
  const [own, other] = [image.description.shape, reference.description.shape];
  const isDeep = comparing.axes === 'auto' && own.z > 1 && other.z > 1;
  const remedy =
    own.y !== other.y || own.x !== other.x
      ? 'crop them to the same size'
      : isDeep && own.z !== other.z
        ? 'crop them to the same planes, or set "axes: YX"'
        : other.t !== own.t && other.t > 1 && 'give a reference with one time point, or with as many';
  if (remedy)
    throw new ScopeflowError(
      `the shape of reference, ${formatShape(other)}, is not the image's, ${formatShape(own)}; ${remedy}`,
    );
  const channels = channelsOf(image, reference, comparing);
  const [fixed, moving] = [reference, image].map((each, k) =>
    isDeep ? picked(each, { c: [channels[k]] }) : flatChannel(each, channels[k]),
  );
  return (t) => [
    partOf(fixed, { t: other.t === 1 ? 0 : t, c: 0, z: 0 }, 'volume'),
    partOf(moving, { t, c: 0, z: 0 }, 'volume'),
  ];
}
