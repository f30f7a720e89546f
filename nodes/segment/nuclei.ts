import { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { isFloat } from '../../engine/data/dtype.js';
import { distanceMap, type Spacing } from '../../engine/math/distance.js';
import { momentsOf } from '../../engine/math/moments.js';
import { extentOf } from '../../engine/math/extent.js';
import { defineNode } from '../../engine/node/define.js';
import { number } from '../../engine/node/params.js';
import { labelWholes } from '../../engine/pixels/map-runs.js';
import type { WholeArgs } from '../../engine/pixels/map-wholes.js';
import { estimateDiameter, type Field, noiseOf, outline, typical, USUAL_DIAMETER } from './nuclei-steps.js';
import { assign, blurred, calculated } from './relief.js';
import { splitAtSummits } from './split.js';
import { OBJECTS, objectsFrom, per, spacingOf } from './terms.js';
import { TERRAIN_SCRATCH } from './terrain.js';

interface Settings {
  readonly diameter: number | undefined;
  readonly sensitivity: number;
  readonly splitting: number;
  readonly spacing: Spacing;
}

/** Turns relative brightness into a landscape in which both a neck and a dark seam are valleys. */
function addDistances(brightness: Block, mask: Block, { extent, spacing }: Field, diameter: number): void {
  using distances = distanceMap(mask, extent, spacing);
  using smooth = blurred(distances, 0.05 * diameter, extent, spacing);
  assign(brightness, 'smooth / diameter + 0.5 * brightness', { smooth, brightness, diameter });
}

function smallest({ extent, spacing }: Field, diameter: number): number {
  if (extent.depth === 1) return (0.08 * Math.PI * diameter ** 2) / (4 * spacing.y);
  return (0.023 * Math.PI * diameter ** 3) / (6 * spacing.y * spacing.z);
}

const findNuclei = defineKernel(
  import.meta.url,
  'findNuclei',
  ({ inputs: [image], outputs: [labels], depth, spacing, sensitivity, splitting, ...given }: WholeArgs<Settings>) => {
    const { min, max, count: finite } = momentsOf(image, true);
    if (!(min < max)) {
      labels.data.fill(0);
      return { count: 0, diameter: given.diameter ?? USUAL_DIAMETER };
    }
    // Scaled in float64, so that neither gain nor offset costs a digit.
    using values = calculated('float32', 'a - a == 0 ? (a - low) / span : nan', {
      a: image,
      low: min,
      span: max - min,
    });
    const noise = noiseOf(values);
    const hasGaps = isFloat(image.dtype) && finite < image.length;
    if (hasGaps) {
      assign(values, 'isnan(a) ? usual : a', { a: values, usual: typical(values.length, (i) => values.data[i]) || 0 });
    }
    const field = { values, extent: extentOf(image, depth), spacing };
    const diameter = given.diameter ?? estimateDiameter(field);
    using mask = Block.of('uint8', image.width, image.height);
    using heights = outline(mask, field, diameter, noise, sensitivity);
    if (hasGaps) assign(mask, 'a - a == 0 ? mask : 0', { a: image, mask });
    addDistances(heights, mask, field, diameter);
    const landscape = { mask, heights, extent: field.extent, connectivity: 'face' } as const;
    const count = splitAtSummits(labels as Block<'uint32'>, landscape, 0.03 / splitting, smallest(field, diameter));
    return { count, diameter };
  },
  { slow: true },
);

export const nuclei = defineNode({
  type: 'segment.nuclei',
  summary: 'Finds bright, roundish objects on a dark ground, in 2-D or 3-D, with no model and no settings.',
  help: `Estimates the diameter d from a rough mask and takes away the background that is wider than 4d. Each nucleus
is then cut at 0.4 of its own brightness, so dim and bright ones get true outlines, and holes are filled. Touching
nuclei are split where there is a neck or a dark seam, and objects under 8 % of a disc of diameter d (2.3 % of a ball)
are dropped. Gain and offset make no difference; a constant image or plain noise has no objects; NaN stays background.

It is weak on nuclei packed in bright tissue, such as an embryo: there, set \`diameter\` or use \`segment.stardist\`.
[Segmentation](segmentation.md) gives its score on published images.`,
  inputs: { image: 'image' },
  outputs: { ...OBJECTS, diameter: { type: 'number', help: 'The diameter used for the first volume or plane, in px' } },
  params: {
    diameter: number({
      minimum: 3,
      maximum: 5000,
      unit: 'px',
      help: 'Of a typical nucleus; by default estimated from each image',
    }),
    sensitivity: number({ default: 1, exclusiveMinimum: 0, help: 'Higher finds dimmer objects' }),
    splitting: number({ default: 1, exclusiveMinimum: 0, help: 'Higher cuts more' }),
    per,
  },
  run({ image }, { per, ...params }, work) {
    const { description } = image;
    const settings = { ...params, spacing: spacingOf(description) };
    const job = { per, inputs: [image], scratch: TERRAIN_SCRATCH + 13 };
    const made = labelWholes({ ...job, kernel: findNuclei, params: () => settings }, work);
    return {
      ...objectsFrom(made, work),
      diameter: async () => params.diameter ?? (await made.resultOf({ t: 0, c: 0, z: 0 }, work.nested())).diameter,
    };
  },
});
