import { Block } from '../compute/block.js';
import { defineKernel, type Kernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import type { Description } from '../data/description.js';
import { type Image, type Plane, planeByPlane } from '../data/image.js';
import { findRuns, packRuns, paintRuns, RUN, type Runs, tidyRuns } from '../math/runs.js';
import type { Extent } from '../math/extent.js';
import { filled } from './bands.js';
import { admitted, readingOfWholes, type WholeJob, type Wholes } from './map-wholes.js';
import { extentPer, keptByPart, mapParts, partAt, type Per, withinPart } from './parts.js';
import { sweep } from './sweep.js';

/*
 * Objects as runs. A plane or volume streams through once and only its runs are kept, so labelling, selecting and
 * measuring need memory for the objects' outlines, not for the stack.
 */

/** A run, its copy while the strips' runs are joined, and the indices that sort it into an object. */
export const BYTES_PER_RUN = 48;

const FEWER_OBJECTS = 'clean the mask of speckle, or crop the image first';

const encodeStrip = defineKernel(import.meta.url, 'encodeStrip', ({ strip, top }: { strip: Block; top: number }) => {
  using runs = findRuns(strip, top);
  return runs.data.slice();
});

/** The runs of one plane or volume of a mask or labels, for the caller to release. */
export async function readRuns(image: Image, part: Plane, per: Per, work: Work): Promise<Runs> {
  if (image.runs?.depth === extentPer(image.description.shape, per).depth) return image.runs.read(part, work);
  const pieces: { top: number; runs: Uint32Array }[] = [];
  let count = 0;
  await sweep(
    image,
    work,
    async (strip, { z, y }, inner) => {
      const top = (z - part.z) * image.description.shape.y + y;
      const runs = await inner.compute(encodeStrip, { strip, top });
      pieces.push({ top, runs });
      count += runs.length / RUN;
      inner.checkMemory(count * BYTES_PER_RUN, `the list of objects, after ${top + strip.height} rows,`, FEWER_OBJECTS);
    },
    { within: withinPart(part, per) },
  );
  const all = Block.of('uint32', RUN, count);
  let at = 0;
  for (const { runs } of pieces.sort((a, b) => a.top - b.top)) {
    all.data.set(runs, at);
    at += runs.length;
  }
  return all;
}

/** The samples of one plane or volume that lie under the runs, end to end, for the caller to release. */
export function readUnderRuns(
  image: Image,
  { runs, offsets }: { runs: Runs; offsets: Float64Array },
  part: Plane,
  per: Per,
  work: Work,
): Promise<Block> {
  const { dtype, shape } = image.description;
  return filled(dtype, { width: offsets[runs.height], height: 1 }, (packed) =>
    sweep(image, work, (strip, { z, y }) => packRuns(packed, offsets, runs, strip, (z - part.z) * shape.y + y), {
      within: withinPart(part, per),
    }),
  );
}

/** The same grid, calibration and channels, holding labels. */
const labelsLike = (description: Description): Description => ({
  ...description,
  dtype: 'uint32',
  kind: 'labels',
});

export type RunsArgs<Params extends object = object> = Params & { runs: Runs; extent: Extent };

const paintRegion = defineKernel(
  import.meta.url,
  'paintRegion',
  ({ output, runs, top, left }: { output: Block; runs: Runs; top: number; left: number }) =>
    paintRuns(output, runs, top, left),
);

/** Labels that are painted, region by region, from the runs that `make` hands over for each plane or volume. */
export function labelsFromRuns<Result>(
  description: Description,
  per: Per,
  make: (part: Plane, work: Work) => Promise<{ runs: Runs; result: Result }>,
): Wholes<Result> {
  const record = async (part: Plane, work: Work): Promise<{ made: Block[]; result: Result }> => {
    const { runs, result } = await make(part, work);
    return { made: [runs], result };
  };
  const { blocksAt, resultAt } = keptByPart(per, record, { isCostly: true });
  const labels: Image = {
    description: labelsLike(description),
    reading: { ...planeByPlane(description.shape), cheap: true },
    runs: {
      depth: extentPer(description.shape, per).depth,
      async read(part, work) {
        using kept = await blocksAt(part, work);
        return tidyRuns(kept[0] as Runs);
      },
    },
    async read(region, work) {
      using kept = await blocksAt(region, work);
      const place = {
        runs: kept[0] as Runs,
        top: (region.z - partAt(region, per).z) * description.shape.y + region.y,
        left: region.x,
      };
      return await filled('uint32', region, (output) => work.compute(paintRegion, { output, ...place }));
    },
  };
  return { images: [labels], resultOf: resultAt, results: (work) => mapParts(description, per, work, resultAt) };
}

/** Labels that a kernel makes by giving new values to the runs of each plane or volume. 0 clears a run. */
export function mapRuns<Params extends object, Result>(
  image: Image,
  per: Per,
  kernel: Kernel<RunsArgs<Params>, Result>,
  params: (part: Plane) => Params,
): Wholes<Result> {
  const extent = extentPer(image.description.shape, per);
  return labelsFromRuns(image.description, per, async (part, work) => {
    using runs = await readRuns(image, part, per, work);
    using _room = await work.reserve(runs.height * BYTES_PER_RUN, 'the list of objects', FEWER_OBJECTS);
    const result = await work.compute(kernel, { ...params(part), runs, extent });
    return { runs: runs.retain(), result };
  });
}

/** Runs that a kernel returned, for the caller to release. */
export function runsFrom(entries: Uint32Array): Runs {
  const runs = Block.of('uint32', RUN, entries.length / RUN);
  runs.data.set(entries);
  return runs;
}

/** Like `mapWholes` for a kernel that fills one block with labels. They are kept as runs, so that many fit the cache. */
export function labelWholes<Params extends object, Result>(
  job: Omit<WholeJob<Params, Result>, 'outputs'>,
  outer: Work,
): Wholes<Result> {
  const description = labelsLike(job.inputs[0].description);
  const isDeep = extentPer(description.shape, job.per).depth > 1;
  const remedy = isDeep ? 'crop or bin the image first, or set "per: plane"' : undefined;
  const run = admitted({ ...job, outputs: [description], remedy }, outer);
  const wholes = labelsFromRuns(description, job.per, async (part, work) => {
    const { made, result } = await run(part, work);
    using strip = made[0];
    return { runs: runsFrom(await work.compute(encodeStrip, { strip, top: 0 })), result };
  });
  return { ...wholes, images: [{ ...wholes.images[0], reading: readingOfWholes(description.shape) }] };
}
