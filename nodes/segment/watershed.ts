import type { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { bytesOf, exactFloat, type FloatType, isFloat } from '../../engine/data/dtype.js';
import type { Connectivity } from '../../engine/math/components.js';
import { distanceMap, type Spacing } from '../../engine/math/distance.js';
import { momentsOf } from '../../engine/math/moments.js';
import { type Extent, extentOf } from '../../engine/math/extent.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, number } from '../../engine/node/params.js';
import { labelWholes } from '../../engine/pixels/map-runs.js';
import type { WholeArgs } from '../../engine/pixels/map-wholes.js';
import { repeatedTo } from '../../engine/pixels/repeat.js';
import { assign, blurred, calculated } from './relief.js';
import { splitAtMarkers, splitAtSummits } from './split.js';
import { connectivity, OBJECTS, objectsFrom, per, spacingOf } from './terms.js';
import { TERRAIN_SCRATCH } from './terrain.js';

interface Settings {
  readonly smooth: number;
  readonly prominence: number;
  readonly invert: boolean;
  readonly connectivity: Connectivity;
  readonly spacing: Spacing;
  readonly hasImage: boolean;
  readonly hasMarkers: boolean;
}

function heightsOf(
  mask: Block,
  image: Block | undefined,
  extent: Extent,
  { smooth, spacing }: Settings,
): Block<FloatType> {
  const dtype = image ? exactFloat(image.dtype) : 'float32';
  using rough = image ? calculated(dtype, 'isnan(a) ? 0 : a', { a: image }) : distanceMap(mask, extent, spacing);
  if (smooth === 0) return rough.retain();
  using heights = blurred<FloatType>(rough, smooth, extent, spacing);
  if (image && isFloat(image.dtype) && momentsOf(image).count < image.length) {
    assign(rough, '1 - isnan(a)', { a: image });
    using weights = blurred<FloatType>(rough, smooth, extent, spacing);
    assign(heights, 'a / b', { a: heights, b: weights });
  }
  return heights.retain();
}

const splitMask = defineKernel(
  import.meta.url,
  'splitMask',
  ({ inputs, outputs, depth, ...settings }: WholeArgs<Settings>) => {
    const labels = outputs[0] as Block<'uint32'>;
    const image = settings.hasImage ? inputs[1] : undefined;
    const extent = extentOf(labels, depth);
    using mask = image ? calculated('uint8', 'isnan(b) ? 0 : a', { a: inputs[0], b: image }) : inputs[0].retain();
    using heights = heightsOf(mask, image, extent, settings);
    if (settings.invert) assign(heights, '-a', { a: heights });
    const landscape = { mask, heights, extent, connectivity: settings.connectivity };
    if (settings.hasMarkers) return { count: splitAtMarkers(labels, landscape, inputs[inputs.length - 1]) };
    return { count: splitAtSummits(labels, landscape, settings.prominence) };
  },
);

export const watershed = defineNode({
  type: 'segment.watershed',
  summary: 'Splits touching objects at their necks, or along the valleys of an image.',
  help: `The mask is taken as a landscape. Its height is \`image\`, whose NaN pixels leave the mask, or else each
pixel's distance to the nearest one outside the mask, in pixels along X and allowing for uneven voxels. The height is
blurred by \`smooth\`, and turned over by \`invert\` for images of walls or edges.

Each connected part's highest point is a seed, so no part is lost, and so is every summit that rises more than
\`prominence\` above its pass to a higher one. Seeds then grow downhill over the mask, the highest pixel first; a
plateau is shared evenly and no line is left between objects. With \`markers\`, those that lie in the mask are the
seeds and keep their numbers; parts that none reaches stay 0.`,
  inputs: {
    mask: 'mask',
    image: { type: 'image', optional: true, help: 'The height; by default the distance from the background' },
    markers: { type: 'labels', optional: true, help: 'The seeds; by default the summits' },
  },
  outputs: OBJECTS,
  params: {
    smooth: number({ default: 1, minimum: 0, maximum: 1000, unit: 'px', help: 'σ of the blur of the height' }),
    prominence: number({ default: 1, minimum: 0, help: 'How far a summit must stand out; higher cuts less' }),
    invert: boolean({ default: false, help: 'Grow from the dark places of `image`' }),
    connectivity: connectivity('face'),
    per,
  },
  run({ mask, image, markers }, { per, ...params }, work) {
    const { description } = mask;
    const inputs = [mask];
    if (image) inputs.push(repeatedTo(description.shape, image, 'image'));
    if (markers) inputs.push(repeatedTo(description.shape, markers, 'markers'));
    const settings = { ...params, spacing: spacingOf(description), hasImage: !!image, hasMarkers: !!markers };
    const scratch = TERRAIN_SCRATCH + 2 * bytesOf(exactFloat(image?.description.dtype ?? 'float32'));
    const job = { per, inputs, scratch, kernel: splitMask, params: () => settings };
    return objectsFrom(labelWholes(job, work), work);
  },
});
