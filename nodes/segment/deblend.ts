import type { Block } from '../../engine/compute/block.js';
import { indices } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import { bytesOf, exactFloat } from '../../engine/data/dtype.js';
import { converted } from '../../engine/expression/rows.js';
import type { Connectivity } from '../../engine/math/components.js';
import { findRuns, objectsOf, paintRuns } from '../../engine/math/runs.js';
import { extentOf } from '../../engine/math/extent.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, integer, number } from '../../engine/node/params.js';
import { labelWholes } from '../../engine/pixels/map-runs.js';
import type { WholeArgs } from '../../engine/pixels/map-wholes.js';
import { repeatedTo } from '../../engine/pixels/repeat.js';
import { flood } from './flood.js';
import { markIslands } from './islands.js';
import { renumber } from './split.js';
import { connectivity, OBJECTS, objectsFrom, per } from './terms.js';
import { OPEN, Terrain, TERRAIN_SCRATCH } from './terrain.js';

interface Settings {
  readonly minSize: number;
  readonly levels: number;
  readonly contrast: number;
  readonly spacing: 'exponential' | 'linear';
  readonly connectivity: Connectivity;
}

/** Between the object's extremes; none if it is flat. */
function levelsOf({ heights, places }: Terrain, { levels, spacing }: Settings): number[] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < places.length; i++) {
    if (!Number.isFinite(heights[places[i]])) continue;
    low = Math.min(low, heights[places[i]]);
    high = Math.max(high, heights[places[i]]);
  }
  const shares = indices(low < high ? levels : 0).map((k) => (k + 1) / (levels + 1));
  return shares.map((u) => (spacing === 'linear' || low <= 0 ? low + u * (high - low) : low * (high / low) ** u));
}

/** Floods from the parts, and again without the faintest for as long as that is too faint. */
function floodBrightParts(terrain: Terrain, count: number, contrast: number): void {
  const { parts, heights, places } = terrain;
  const left = new Set(indices(count).map((index) => index + 1));
  for (flood(terrain); left.size > 1; flood(terrain)) {
    const sums = new Float64Array(count + 1);
    for (let i = 0; i < places.length; i++) {
      if (Number.isFinite(heights[places[i]])) sums[Math.max(parts[places[i]], 0)] += heights[places[i]];
    }
    const faintest = [...left].reduce((a, b) => (sums[b] < sums[a] ? b : a));
    if (sums[faintest] >= contrast * sums.reduce((a, b) => a + b)) return;
    left.delete(faintest);
    for (let i = 0; i < places.length; i++) if (parts[places[i]] === faintest) parts[places[i]] = OPEN;
  }
}

const deblendObjects = defineKernel(
  import.meta.url,
  'deblendObjects',
  ({ inputs: [given, image], outputs, depth, ...settings }: WholeArgs<Settings>) => {
    const labels = outputs[0] as Block<'uint32'>;
    using runs = findRuns(given);
    using heights = converted(image, exactFloat(image.dtype));
    paintRuns(labels, runs);
    const objects = objectsOf(runs);
    const terrain = new Terrain(heights, runs, extentOf(given, depth), settings.connectivity);
    let highest = 0;
    for (let object = 0; object < objects.labels.length; object++) {
      terrain.load(objects.runsOf(object));
      const count = markIslands(terrain, levelsOf(terrain, settings), settings.minSize);
      if (count > 0) floodBrightParts(terrain, count, settings.contrast);
      terrain.write(
        labels.data,
        indices(count + 1).map(() => ++highest),
      );
    }
    return { count: renumber(labels, highest) };
  },
  { slow: true },
);

export const deblend = defineNode({
  type: 'segment.deblend',
  summary: 'Splits objects that hold several peaks of brightness.',
  help: `This is photutils' \`deblend_sources\`. Each object is cut at \`levels\` thresholds between its darkest and its
brightest pixel. Wherever, going up, a piece falls into two or more of at least \`minSize\` pixels, these take its place
as seeds, and the seeds are grown downhill over the object. While the faintest part holds less than \`contrast\` of the
object's summed brightness, it is given to its neighbours. NaN counts as darkest, and pixels that no seed reaches stay
together as one object. All objects are numbered anew, by their first pixels.`,
  inputs: { labels: 'labels', image: 'image' },
  outputs: OBJECTS,
  params: {
    minSize: integer({ default: 5, minimum: 1, help: 'The fewest pixels or voxels of a seed' }),
    levels: integer({ default: 32, minimum: 1, maximum: 65536, help: 'The number of thresholds' }),
    contrast: number({
      default: 0.001,
      minimum: 0,
      maximum: 1,
      help: "A part's least share of the object's brightness",
    }),
    spacing: choice(['exponential', 'linear'], {
      default: 'exponential',
      help: 'Of the thresholds; always linear in an object with pixels of 0 or less',
    }),
    connectivity: connectivity('full'),
    per,
  },
  run({ labels, image }, { per, ...settings }, work) {
    const inputs = [labels, repeatedTo(labels.description.shape, image, 'image')];
    const scratch = TERRAIN_SCRATCH + 24 + bytesOf(exactFloat(image.description.dtype));
    const job = { per, inputs, scratch, kernel: deblendObjects, params: () => settings };
    return objectsFrom(labelWholes(job, work), work);
  },
});
