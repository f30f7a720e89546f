/** How a plug-in runs kernels of its own. This is public, so it offers little, and nothing that needs releasing. */
import type { Kernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import { AXES, type Description } from '../data/description.js';
import { type DType, DTYPES, type Samples } from '../data/dtype.js';
import type { Image, Plane } from '../data/image.js';
import { ScopeflowError } from '../errors.js';
import { unknownName } from '../text/suggest.js';
import { mapRegions } from './map-regions.js';
import { mapWholes } from './map-wholes.js';
import { grown, withNeighbours } from './neighbours.js';
import type { Per } from './parts.js';

/** Samples, row after row. They are lent only until the kernel returns. */
export interface Pixels {
  readonly data: Samples;
  readonly width: number;
  readonly height: number;
}

export type StripArgs<Params = object> = Params & {
  readonly inputs: readonly Pixels[];
  readonly output: Pixels;
  /** Where the output's first pixel lies in the inputs. */
  readonly top: number;
  readonly left: number;
};

export type PlaneArgs<Params = object> = Params & {
  readonly inputs: readonly Pixels[];
  readonly outputs: readonly Pixels[];
  /** How many planes each holds, one below the other. */
  readonly depth: number;
};

function alike(images: Image | readonly Image[]): Image[] {
  const all = [images].flat();
  const shapes = new Set(all.map(({ description: { shape } }) => AXES.map((axis) => shape[axis]).join(' × ')));
  if (shapes.size === 1) return all;
  throw new ScopeflowError(`the images must have one shape, but have TCZYX ${[...shapes].join(' and ')}; crop them`);
}

function resultLike({ description }: Image, dtype: DType): Description {
  if (!DTYPES.includes(dtype)) throw new ScopeflowError(unknownName('sample type', String(dtype), DTYPES));
  return { ...description, dtype, kind: 'intensity' };
}

/** An image that a kernel fills strip by strip, from the same strips of others and up to `halo` pixels around them. */
export function mapStrips<Params extends object>(
  images: Image | readonly Image[],
  kernel: Kernel<StripArgs<Params>>,
  { params, halo = 0, dtype = 'float32' }: { params?: Params; halo?: number; dtype?: DType } = {},
): Image {
  const inputs = alike(images);
  const description = resultLike(inputs[0], dtype);
  const margin = Math.max(0, Math.ceil(halo));
  const { reading } = withNeighbours(inputs[0], { z: 0, y: margin });
  return mapRegions(description, reading, kernel, (region) => {
    const read = grown(region, margin, description.shape);
    return {
      reads: inputs.map((image) => [image, read]),
      params: { ...(params as Params), top: region.y - read.y, left: region.x - read.x },
    };
  });
}

export interface Planes<Result> {
  /** One for each entry of `outputs`. */
  readonly images: readonly Image[];
  /** What the kernel returned for each plane or volume. */
  results(): Promise<(Plane & { result: Result })[]>;
}

/** Runs a kernel on each whole plane or volume, under the memory budget. It fills an image for each type in `outputs`. */
export function mapPlanes<Params extends object, Result>(
  images: Image | readonly Image[],
  kernel: Kernel<PlaneArgs<Params>, Result>,
  work: Work,
  { params, outputs = [], per = 'plane' }: { params?: Params; outputs?: readonly DType[]; per?: Per } = {},
): Planes<Result> {
  const inputs = alike(images);
  const descriptions = outputs.map((dtype) => resultLike(inputs[0], dtype));
  const job = { per, inputs, outputs: descriptions, scratch: 0, kernel, params: () => params as Params };
  const wholes = mapWholes<Params, Result>(job, work);
  return {
    images: wholes.images,
    results: async () => (await wholes.results(work)).map(({ part, result }) => ({ ...part, result })),
  };
}
