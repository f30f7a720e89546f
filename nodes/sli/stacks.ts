import { type Description, formatShape, reshaped } from '../../engine/data/description.js';
import type { DType } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { repeatedTo } from '../../engine/pixels/repeat.js';

const LEAST_ANGLES = 3;

/** Refuses an image that is no stack of illumination angles. */
export function checkAngles({ description: { shape } }: Image): void {
  if (shape.z >= LEAST_ANGLES) return;
  const other = (['t', 'c'] as const).find((axis) => shape[axis] >= LEAST_ANGLES)?.toUpperCase();
  const remedy = other
    ? `if they lie along ${other}, name that axis Z with "axes" of image.read`
    : 'give a stack with one plane for each angle';
  throw new ScopeflowError(
    `a profile needs at least ${LEAST_ANGLES} angles along Z, but the image is ${formatShape(shape)}; ${remedy}`,
  );
}

/** For the nodes whose result lies along C. */
export function checkOneChannel({ description: { shape } }: Image): void {
  if (shape.c === 1) return;
  throw new ScopeflowError(
    `the stack has ${shape.c} channels, and the maps are made of one; choose a channel with image.select`,
  );
}

/** The `peaks` or `centroids` that go with a stack, in its shape. */
export function partnerOf({ description: { shape } }: Image, partner: Image, port: string): Image {
  const angles = partner.description.shape.z;
  if (angles === shape.z) return repeatedTo(shape, partner, port);
  throw new ScopeflowError(`${port} has ${angles} angles where ${shape.z} are needed; make it from the same stack`);
}

/** A result with a value for each sample of a stack. */
export const stackLike = (
  { description }: Image,
  dtype: DType,
  kind: Description['kind'] = 'intensity',
): Description => ({
  ...description,
  dtype,
  kind,
});

/** A result with a value for each profile. */
export const mapLike = (image: Image, dtype: DType, kind?: Description['kind']): Description =>
  reshaped(stackLike(image, dtype, kind), { z: 1 });

/** A result with several named values for each profile. */
export function namedMaps(image: Image, names: readonly string[]): Description {
  return { ...reshaped(mapLike(image, 'float32'), { c: names.length }), channels: names.map((name) => ({ name })) };
}
