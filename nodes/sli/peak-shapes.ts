import { defineKernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import { computedType } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { defineNode } from '../../engine/node/define.js';
import { mapProfiles, type ProfileArgs } from '../../engine/pixels/map-profiles.js';
import { Chunk } from './chunk.js';
import { type Normalise, normalise, relHeight, type Search, search } from './params.js';
import { Profiles } from './profiles.js';
import { checkAngles, mapLike, partnerOf, stackLike } from './stacks.js';

type Measure = { search: Search } & ({ normalise: Normalise } | { relHeight: number });

const kernel = defineKernel(import.meta.url, 'sliPeakShapes', (args: ProfileArgs<Measure>) => {
  const { inputs, outputs } = args;
  using chunk = new Chunk(inputs.length / 2, inputs[0].length);
  const profiles = new Profiles(chunk, args.search);
  const marks = inputs.slice(chunk.angles);
  while (chunk.next()) {
    profiles.read(inputs);
    profiles.readPeaks(marks);
    const values = 'normalise' in args ? profiles.prominences(args.normalise) : profiles.widths(args.relHeight);
    chunk.store(outputs[0], profiles.peaks.average(values));
    profiles.peaks.storeDetailed(outputs[1], values);
  }
});

function run(
  { image, peaks }: Record<'image' | 'peaks', Image>,
  measure: Measure,
  work: Work,
): Record<'image' | 'detailed', Image> {
  checkAngles(image);
  const dtype = computedType(image.description.dtype);
  const inputs = [image, partnerOf(image, peaks, 'peaks')];
  const outputs = [mapLike(image, dtype), stackLike(image, dtype)];
  const [mean, detailed] = mapProfiles({ inputs, outputs, kernel, params: () => measure }, work);
  return { image: mean, detailed };
}

const ports = {
  inputs: { image: 'image', peaks: { type: 'mask', help: 'The samples to measure, as sli.peaks marks them' } },
  outputs: {
    image: { type: 'image', help: "The mean over each profile's peaks; 0 if it has none" },
    detailed: { type: 'image', help: "Each peak's own value at its index, and 0 elsewhere" },
  },
} as const;

export const prominence = defineNode({
  type: 'sli.prominence',
  title: 'SLI: prominence',
  summary: 'Measures how far peaks stand out of their profile.',
  help: `From a peak, go each way until a sample is higher, and note the lowest sample passed. The prominence is the \
height of the peak above the higher of these two lows. It is 0 where what it is divided by is not positive.

With \`search: circle\` each walk may go all the way round, so the highest peak has the whole range of the profile, and \
it does not matter which azimuth came first. With \`search: slix\` a walk takes at most N − 2 steps and stays within \
the unwrapped indices −⌊N/2⌋ to ⌊3N/2⌋, which reproduces SLIX's maps.`,
  ...ports,
  params: { normalise, search },
  run,
});

export const width = defineNode({
  type: 'sli.width',
  title: 'SLI: width',
  summary: 'Measures the width of peaks, in degrees.',
  help: `The width is taken \`relHeight\` times the prominence (see \`sli.prominence\`) below the top of the peak: \
between the nearest points on either side at which the linearly interpolated profile comes down to that level. A peak \
without prominence has the width 0.`,
  ...ports,
  params: { relHeight, search },
  run,
});
