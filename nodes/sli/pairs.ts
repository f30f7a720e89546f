import { indices } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Image } from '../../engine/data/image.js';
import { defineNode } from '../../engine/node/define.js';
import { integer } from '../../engine/node/params.js';
import { mapProfiles, type ProfileArgs } from '../../engine/pixels/map-profiles.js';
import { Chunk } from './chunk.js';
import { type DirectionRules, directionRules, type DistanceMode, distanceMode } from './params.js';
import { PeakList } from './peak-list.js';
import { checkAngles, checkOneChannel, mapLike, namedMaps, partnerOf, stackLike } from './stacks.js';

type Task = { angles: number } & ({ distanceMode: DistanceMode } | (DirectionRules & { directions: number }));

const kernel = defineKernel(import.meta.url, 'sliPairs', (args: ProfileArgs<Task>) => {
  const { inputs, outputs, angles } = args;
  using chunk = new Chunk(angles, inputs[0].length);
  const [peaks, centroids] = [new PeakList(chunk), inputs.slice(angles)];
  const rows = chunk.rows('directions' in args ? args.directions : 0);
  while (chunk.next()) {
    peaks.readMarks(inputs);
    if (centroids.length > 0) peaks.readOffsets(centroids);
    if ('directions' in args) {
      chunk.store(outputs[0], peaks.directions(rows, args.directions, args), args.directions);
      chunk.store(outputs[1], peaks.inclinationSigns(args.correctionAngle));
    } else {
      chunk.store(outputs[0], peaks.distances(args.distanceMode));
      peaks.storeDetailed(outputs[1], peaks.spans());
    }
  }
});

const ports = {
  peaks: { type: 'mask', help: 'The peaks, as sli.peaks marks them' },
  centroids: { type: 'image', optional: true, help: 'Their offsets in samples; by default 0' },
} as const;

function stacksOf(peaks: Image, centroids: Image | undefined): Image[] {
  const inputs = centroids ? [peaks, partnerOf(peaks, centroids, 'centroids')] : [peaks];
  checkAngles(peaks);
  return inputs;
}

export const distance = defineNode({
  type: 'sli.distance',
  title: 'SLI: distance',
  summary: 'Measures the angle between the peaks of a pair, which narrows as fibres incline.',
  help: `Peaks are paired as in \`sli.direction\`. The distance of two peaks is the shorter arc between them, and that \
of a single peak is 0. With \`distanceMode: two-peaks\` any other number of peaks gives −1. With \`mean\` another even \
number gives the mean of the arcs of up to 180° between paired peaks, and the rest gives 0.`,
  inputs: ports,
  outputs: {
    image: { type: 'image', help: 'The distance in degrees' },
    detailed: {
      type: 'image',
      help: 'At each paired peak the angle on to its partner, 360 at a single peak, and 0 elsewhere',
    },
  },
  params: { distanceMode },
  run({ peaks, centroids }, given, work) {
    const outputs = [mapLike(peaks, 'float32'), stackLike(peaks, 'float32')];
    const params = (): Task => ({ ...given, angles: peaks.description.shape.z });
    const [image, detailed] = mapProfiles({ inputs: stacksOf(peaks, centroids), outputs, kernel, params }, work);
    return { image, detailed };
  },
});

export const direction = defineNode({
  type: 'sli.direction',
  title: 'SLI: direction',
  summary: 'Gives the directions of the fibres in each pixel, from its pairs of peaks.',
  help: `Of an even number n of peaks, in the order of their indices, peak k is paired with peak k + n/2. With m the \
mean position of a pair, or the position of a single peak, the direction is (270° − m − \`correctionAngle\`) mod 180°: \
0° along +x, and 90° towards the top of the picture. Places without a direction hold −1. There is none for an odd \
number of peaks above 1, nor for more pairs than \`directions\`.

A pair is **bad** if its peaks are \`pairTolerance\` or more from being opposite. With four or more peaks, \
\`strategy: strict\` then gives no direction at all, \`safe\` those of the good pairs, moved to the front, and \
\`unsafe\` all. Inclined fibres draw their two peaks together, so just two are tested only with \`checkTwoPeaks\`.`,
  inputs: ports,
  outputs: {
    image: { type: 'image', help: 'The directions in degrees, as the channels dir_1, dir_2, …' },
    inclinationSign: {
      type: 'image',
      help: 'For two peaks, the middle of the shorter arc between them plus correctionAngle, from 0 to 360°; else −1',
    },
  },
  params: {
    directions: integer({ default: 3, minimum: 1, maximum: 180, help: 'How many directions a pixel may have' }),
    ...directionRules,
  },
  run({ peaks, centroids }, given, work) {
    const inputs = stacksOf(peaks, centroids);
    checkOneChannel(peaks);
    const names = indices(given.directions).map((index) => `dir_${index + 1}`);
    const outputs = [namedMaps(peaks, names), namedMaps(peaks, ['inclination_sign'])];
    const params = (): Task => ({ ...given, angles: peaks.description.shape.z });
    const [image, inclinationSign] = mapProfiles({ inputs, outputs, kernel, params }, work);
    return { image, inclinationSign };
  },
});
