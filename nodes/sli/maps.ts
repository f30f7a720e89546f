import { defineKernel } from '../../engine/compute/kernel.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode, type ParamValues } from '../../engine/node/define.js';
import { boolean, choice, integer, number, param } from '../../engine/node/params.js';
import { mapProfiles, type ProfileArgs } from '../../engine/pixels/map-profiles.js';
import { quote } from '../../engine/text/suggest.js';
import { blockMeans, upscaled } from './blocks.js';
import { Chunk } from './chunk.js';
import * as shared from './params.js';
import { Profiles, type Tissue } from './profiles.js';
import { checkSmoothing, smoothed, smoothing, SMOOTHINGS } from './smoothing.js';
import { checkAngles, checkOneChannel, mapLike, namedMaps } from './stacks.js';
import { MASKINGS, tissueOf } from './tissue.js';

const LEVELS = ['avg', 'max', 'min'] as const;
const SHAPES = ['low_prominence_peaks', 'high_prominence_peaks', 'peakprominence', 'peakwidth'] as const;
const ANGLES = ['peakdistance', 'dir', 'dir_1', 'dir_2', 'dir_3', 'inclination_sign'] as const;
const MAPS = [...LEVELS, ...SHAPES, ...ANGLES];
type MapName = (typeof MAPS)[number];

function distinct(names: readonly MapName[]): readonly MapName[] {
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice === undefined) return names;
  throw new ScopeflowError(`lists ${quote(twice)} twice; leave one out`);
}

const params = {
  maps: param(
    { type: 'array', items: { enum: MAPS }, minItems: 1 },
    { default: MAPS.slice(0, 12), help: 'The maps to make, in the order of their channels' },
    distinct,
  ),
  roiSize: integer({
    default: 1,
    minimum: 1,
    unit: 'px',
    help: 'Edge of the blocks of pixels that are averaged first',
  }),
  upscale: boolean({
    default: true,
    help: 'Whether each pixel shows its block, so that maps keep the size of the stack',
  }),
  smoothing: choice(['none', ...SMOOTHINGS], { default: 'none', help: 'How to smooth the profiles; see sli.smooth' }),
  ...smoothing,
  mask: choice(['none', ...MASKINGS], { default: 'none', help: 'How to tell the background; see sli.mask' }),
  maskThreshold: number({ default: 10, help: 'With mask: threshold, the least maximum of a profile of tissue' }),
  centroids: boolean({ default: true, help: 'Whether peaks are placed between the angles' }),
  ...shared.significance,
  search: shared.search,
  tipHeight: shared.tipHeight,
  relHeight: shared.relHeight,
  normalise: shared.normalise,
  ...shared.directionRules,
  distanceMode: shared.distanceMode,
};

type Task = ParamValues<typeof params> & { tissue?: Tissue };

const kernel = defineKernel(import.meta.url, 'sliMaps', ({ inputs, outputs, ...task }: ProfileArgs<Task>) => {
  using chunk = new Chunk(inputs.length, inputs[0].length);
  const profiles = new Profiles(chunk, task.search);
  const { peaks } = profiles;
  const [mask, found, scratch, directions] = [chunk.rows(), chunk.rows(), chunk.rows(), chunk.rows(3)];
  const rows: Record<MapName, () => number> = {
    avg: () => profiles.mean,
    max: () => profiles.max,
    min: () => profiles.min,
    low_prominence_peaks: () => chunk.evaluate('a - b', scratch, found, peaks.counts),
    high_prominence_peaks: () => peaks.counts,
    peakprominence: () => peaks.average(profiles.prominences(task.normalise)),
    peakwidth: () => peaks.average(profiles.widths(task.relHeight)),
    peakdistance: () => peaks.distances(task.distanceMode),
    dir: () => chunk.evaluate('b <= 2 ? a : -1', scratch, directions, peaks.counts),
    dir_1: () => directions,
    dir_2: () => directions + chunk.stride,
    dir_3: () => directions + 2 * chunk.stride,
    inclination_sign: () => peaks.inclinationSigns(task.correctionAngle),
  };
  const wants = (names: readonly MapName[]): boolean => names.some((name) => task.maps.includes(name));
  const [wantsPeaks, wantsAngles] = [wants([...SHAPES, ...ANGLES]), wants(ANGLES)];
  while (chunk.next()) {
    profiles.read(inputs);
    if (task.tissue) profiles.keepTissue(mask, task.tissue);
    chunk.store(outputs[1], task.tissue ? mask : chunk.evaluate('1', mask, mask));
    if (wantsPeaks) {
      profiles.findPeaks();
      chunk.evaluate('a', found, peaks.counts);
      profiles.keepSignificant(task);
    }
    if (wantsAngles) {
      if (task.centroids) profiles.findCentroids(task.tipHeight, task);
      peaks.directions(directions, 3, task);
    }
    task.maps.forEach((name, channel) => chunk.store(outputs[0], rows[name](), 1, channel));
  }
});

export const maps = defineNode({
  type: 'sli.maps',
  title: 'SLI: maps',
  summary: 'Makes the maps of scattered light imaging from a stack of illumination angles, in one pass.',
  help: `The angles lie along Z. The steps are blocks (\`sli.thin-out\`), smoothing (\`sli.smooth\`), the mask \
(\`sli.mask\`), and then the maps, which are those of the separate nodes. A masked profile counts as all zeros. In maps \
of angles, −1 means "not defined here".

| Map | Value |
| --- | --- |
| \`avg\`, \`max\`, \`min\` | Of the profile, without NaN |
| \`high_prominence_peaks\`, \`low_prominence_peaks\` | The number of significant peaks, and of the others: see \`sli.peaks\` |
| \`peakprominence\`, \`peakwidth\` | The mean over the significant peaks: see \`sli.prominence\` and \`sli.width\` |
| \`peakdistance\` | See \`sli.distance\` |
| \`dir_1\`, \`dir_2\`, \`dir_3\` | Up to three directions: see \`sli.direction\` |
| \`dir\` | The direction where fibres do not cross |
| \`inclination_sign\` | See \`sli.direction\` |`,
  inputs: { image: 'image' },
  outputs: {
    image: { type: 'image', help: 'A float32 channel for each map' },
    mask: { type: 'mask', help: '1 where the profile was evaluated' },
  },
  params,
  check(given) {
    shared.checkSignificance(given);
    checkSmoothing(given.smoothing, given);
  },
  run({ image }, given, work) {
    checkAngles(image);
    checkOneChannel(image);
    const { roiSize } = given;
    const blocks = roiSize > 1 ? blockMeans(image, roiSize) : image;
    const stack = given.smoothing === 'none' ? blocks : smoothed(blocks, given.smoothing, given, work);
    const tissue = given.mask === 'none' ? undefined : tissueOf(stack, given.mask, given.maskThreshold);
    const made = mapProfiles<Task>(
      {
        inputs: [stack],
        outputs: [namedMaps(stack, given.maps), mapLike(stack, 'uint8', 'mask')],
        kernel,
        params: async (volume, inner) => ({ ...given, tissue: await tissue?.(volume, inner) }),
      },
      work,
    );
    const [maps, mask] =
      roiSize > 1 && given.upscale ? made.map((each) => upscaled(each, roiSize, image.description)) : made;
    return { image: maps, mask };
  },
});
