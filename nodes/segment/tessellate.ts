import { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { Envelope, nearestSites, type Spacing } from '../../engine/math/distance.js';
import { boundsOf, findRuns, objectsOf } from '../../engine/math/runs.js';
import { type Extent, extentOf } from '../../engine/math/extent.js';
import { spreadOf, type Triple } from '../../engine/math/spread.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, number } from '../../engine/node/params.js';
import { labelWholes } from '../../engine/pixels/map-runs.js';
import type { WholeArgs } from '../../engine/pixels/map-wholes.js';
import { repeatedTo } from '../../engine/pixels/repeat.js';
import { assign } from './relief.js';
import { OBJECTS, objectsFrom, per, spacingOf } from './terms.js';

interface Settings {
  readonly method: 'edge' | 'centroid';
  readonly distance: number | undefined;
  readonly spacing: Spacing;
}

/** Gives each pixel the label of the nearest centroid, and its squared distance. */
function nearestCentroids(
  squared: Block<'float32'>,
  labels: Block<'uint32'>,
  sites: { label: number; centroid: Triple }[],
  { height, width }: Extent,
  spacing: Spacing,
): void {
  sites.sort((a, b) => a.centroid[2] - b.centroid[2]);
  const envelope = new Envelope(sites.length);
  for (let row = 0; row < labels.height; row++) {
    envelope.clear();
    for (const { label, centroid } of sites) {
      const dz = (Math.floor(row / height) - centroid[0]) * spacing.z;
      const dy = ((row % height) - centroid[1]) * spacing.y;
      envelope.add(centroid[2], dz * dz + dy * dy, label);
    }
    for (let x = 0; x < width; x++) {
      squared.data[row * width + x] = envelope.squaredAt(x);
      labels.data[row * width + x] = envelope.tag;
    }
  }
}

const growObjects = defineKernel(
  import.meta.url,
  'growObjects',
  ({ inputs: [given, mask], outputs, depth, method, distance = Infinity, spacing }: WholeArgs<Settings>) => {
    const grown = outputs[0] as Block<'uint32'>;
    const extent = extentOf(given, depth);
    using runs = findRuns(given);
    const objects = objectsOf(runs);
    grown.paste(given, 0);
    if (objects.labels.length === 0) return { count: 0 };
    using squared = Block.of('float32', given.width, given.height);
    if (method === 'edge') {
      assign(squared, 'a ? 0 : far', { a: given, far: Infinity });
      nearestSites(squared, extent, spacing, grown);
    } else {
      const sites = Array.from(objects.labels, (label, object) => {
        const own = objects.runsOf(object);
        return { label, centroid: spreadOf(runs, own, extent.height, boundsOf(runs, own, extent.height)).centroid };
      });
      nearestCentroids(squared, grown, sites, extent, spacing);
    }
    const limit = Math.fround(distance ** 2);
    assign(grown, 'given ? given : inside && squared <= limit ? grown : 0', {
      given,
      grown,
      squared,
      limit,
      inside: mask ?? 1,
    });
    return { count: objects.labels.length };
  },
);

export const tessellate = defineNode({
  type: 'segment.tessellate',
  summary: 'Grows objects into territories, such as cells around nuclei.',
  help: `Each background pixel that lies in \`mask\` takes the label of the nearest object pixel (\`edge\`, as
scikit-image's \`expand_labels\`) or of the nearest centroid (a Voronoi diagram), if that is no farther than
\`distance\`. Distances are straight, in pixels along X, and allow for uneven voxels; a tie may go either way. Objects
keep their numbers and their own pixels, whereas pyHiM gives part of a large nucleus to a small neighbour.`,
  inputs: { labels: 'labels', mask: { type: 'mask', optional: true, help: 'Where objects may grow' } },
  outputs: OBJECTS,
  params: {
    method: choice(['edge', 'centroid'], { default: 'edge', help: 'What distances are measured from' }),
    distance: number({ minimum: 0, unit: 'px', help: 'The farthest that objects grow; by default there is no limit' }),
    per,
  },
  run({ labels, mask }, { per, ...params }, work) {
    const { description } = labels;
    const inputs = mask ? [labels, repeatedTo(description.shape, mask, 'mask')] : [labels];
    const settings = { ...params, spacing: spacingOf(description) };
    const job = { per, inputs, scratch: 6, kernel: growObjects, params: () => settings };
    return objectsFrom(labelWholes(job, work), work);
  },
});
