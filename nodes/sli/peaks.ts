import { defineKernel } from '../../engine/compute/kernel.js';
import { defineNode, type ParamValues } from '../../engine/node/define.js';
import { mapProfiles, type ProfileArgs } from '../../engine/pixels/map-profiles.js';
import { Chunk } from './chunk.js';
import { checkSignificance, search, significance, tipHeight } from './params.js';
import { Profiles } from './profiles.js';
import { checkAngles, mapLike, stackLike } from './stacks.js';

const params = { ...significance, search, tipHeight };

const kernel = defineKernel(import.meta.url, 'sliPeaks', (args: ProfileArgs<ParamValues<typeof params>>) => {
  const [significant, all, centroids, count, lowCount] = args.outputs;
  using chunk = new Chunk(args.inputs.length, args.inputs[0].length);
  const [profiles, found] = [new Profiles(chunk, args.search), chunk.rows()];
  const { peaks } = profiles;
  while (chunk.next()) {
    profiles.read(args.inputs);
    profiles.findPeaks();
    peaks.storeDetailed(all);
    chunk.evaluate('a', found, peaks.counts);
    profiles.keepSignificant(args);
    profiles.findCentroids(args.tipHeight, args);
    peaks.storeDetailed(significant);
    peaks.storeDetailed(centroids, peaks.offsets);
    chunk.store(count, peaks.counts);
    chunk.store(lowCount, chunk.evaluate('a - b', found, found, peaks.counts));
  }
});

export const peaks = defineNode({
  type: 'sli.peaks',
  title: 'SLI: peaks',
  summary: 'Finds the peaks of each profile, and places them between the angles.',
  help: `A pixel's **profile** is its N samples along Z, taken as a circle: sample i stands for i·360/N degrees. A \
**peak** is a run of equal samples with a lower one on both sides; its index is the middle of the run, rounded down. A \
profile that is constant, or holds a NaN or an infinity, has none.

A peak is **significant** if its prominence (see \`sli.prominence\`), as a share of the profile's range, is from \
\`minProminence\` to \`maxProminence\`, both included. A significant minimum is the same in the profile turned over.

The **centroid** places a peak between the samples. The profile is scaled to 0…1 and interpolated linearly, in steps of \
a hundredth of a sample. The tip is what lies no more than \`tipHeight\` below the peak, within two samples of it; \
within one, on a side where the next sample is below the tip or is a significant minimum. The offset is the mean \
position of the tip's points, weighted by their height and limited to ±1 sample.`,
  inputs: { image: 'image' },
  outputs: {
    peaks: { type: 'mask', help: 'The significant peaks, in the shape of the stack' },
    all: { type: 'mask', help: 'Every peak' },
    centroids: { type: 'image', help: 'The offset of each significant peak in samples, and 0 elsewhere' },
    count: { type: 'image', help: 'The number of significant peaks' },
    lowCount: { type: 'image', help: 'The number of other peaks' },
  },
  params,
  check: checkSignificance,
  run({ image }, given, work) {
    checkAngles(image);
    const [marks, counts] = [stackLike(image, 'uint8', 'mask'), mapLike(image, 'uint16')];
    const outputs = [marks, marks, stackLike(image, 'float32'), counts, counts];
    const [peaks, all, centroids, count, lowCount] = mapProfiles(
      { inputs: [image], outputs, kernel, params: () => given },
      work,
    );
    return { peaks, all, centroids, count, lowCount };
  },
});
