import { allBlocks, Block, holding } from '../../engine/compute/block.js';
import { indices, remembered } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import { type Description, reshaped } from '../../engine/data/description.js';
import type { DType } from '../../engine/data/dtype.js';
import { type Image, PLANE_BY_PLANE, type Plane } from '../../engine/data/image.js';
import { conversion, rowLoop } from '../../engine/expression/rows.js';
import { percentileInPlace } from '../../engine/math/order-statistics.js';
import { filled } from '../../engine/pixels/bands.js';
import { binned } from '../../engine/pixels/bin.js';
import { mapProfiles, type ProfileArgs } from '../../engine/pixels/map-profiles.js';
import { regionalImage } from '../../engine/pixels/map-regions.js';

export const PROJECTIONS = ['max', 'min', 'sum', 'mean', 'std', 'median'] as const;
export type Projection = (typeof PROJECTIONS)[number];

/** Indices along an axis, both included. */
export interface Range {
  readonly first: number;
  readonly last: number;
}

/** Planes are folded this many at a time. */
const BATCH = 4;
/** Pixels at a time, so that their running values stay in the first cache. */
const CHUNK = 1024;

/** The planes in a range of Z or T that lie behind one plane, as a volume of their own. */
export function seriesOf(image: Image, axis: 't' | 'z', plane: Plane, { first, last }: Range): Image {
  const { t, c, z } = plane;
  return {
    description: reshaped(image.description, { t: 1, c: 1, z: last - first + 1 }),
    reading: { ...image.reading, order: PLANE_BY_PLANE },
    read: (region, work) => image.read({ ...region, t, c, z, [axis]: first + region.z }, work),
  };
}

/** Welford's update of each pixel's count, mean and squared deviations: sums of squares would cancel on a high level. */
const foldDeviations = defineKernel(
  import.meta.url,
  'foldDeviations',
  ({ planes, running, output }: { planes: Block[]; running: Block[]; output?: Block }) => {
    const types = { a: planes[0].dtype, n: 'float64', m: 'float64', s: 'float64' } as const;
    using squares = rowLoop('isnan(a) ? s : s + (a - m) * (a - m) * n / (n + 1)', types, 'float64');
    using mean = rowLoop('isnan(a) ? m : m + (a - m) / (n + 1)', types, 'float64');
    using count = rowLoop('n + (a == a)', types, 'float64');
    for (let start = 0; start < planes[0].length; start += CHUNK) {
      const length = Math.min(CHUNK, planes[0].length - start);
      const [n, m, s] = running.map((block) => block.at(0, start));
      for (const plane of planes) {
        const a = plane.at(0, start);
        squares(s, length, a, n, m, s);
        mean(m, length, a, n, m, s);
        count(n, length, a, n, m, s);
      }
    }
    if (!output) return;
    using finish = rowLoop('sqrt(s / n)', { n: 'float64', s: 'float64' }, output.dtype);
    finish(output.address, output.length, running[0].address, running[2].address);
  },
);

function deviationOf(series: Image, result: Description): Image {
  const depth = series.description.shape.z;
  return regionalImage(result, series.reading, (region, work) =>
    filled(result.dtype, region, async (output) => {
      using running = holding();
      while (running.length < 3) running.push(Block.zeros('float64', region.width, region.height));
      for (let start = 0; start < depth; start += BATCH) {
        const batch = indices(Math.min(BATCH, depth - start));
        using planes = await allBlocks(batch.map((k) => series.read({ ...region, z: start + k }, work)));
        await work.compute(foldDeviations, { planes, running, output: start + BATCH >= depth ? output : undefined });
      }
    }),
  );
}

function mediansOf(planes: readonly Block[], start: number, count: number, medians: Float64Array): void {
  const samples = planes.map(({ data }) => data);
  const profile = new Float64Array(planes.length);
  for (let i = 0; i < count; i++) {
    let n = 0;
    for (let z = 0; z < samples.length; z++) {
      const value = samples[z][start + i];
      if (!Number.isNaN(value)) profile[n++] = value;
    }
    medians[i] = percentileInPlace(n === profile.length ? profile : profile.subarray(0, n), 50);
  }
}

const medianStrip = defineKernel(import.meta.url, 'medianStrip', ({ inputs, outputs: [output] }: ProfileArgs) => {
  using medians = Block.of('float64', CHUNK);
  using store = conversion('float64', output.dtype);
  for (let start = 0; start < output.length; start += CHUNK) {
    const count = Math.min(CHUNK, output.length - start);
    mediansOf(inputs, start, count, medians.data);
    store(output.at(0, start), count, medians.address);
  }
});

function flattened(series: Image, method: Projection, dtype: DType, work: Work): Image {
  const result = { ...reshaped(series.description, { z: 1 }), dtype };
  if (method === 'std') return deviationOf(series, result);
  if (method !== 'median') return binned(series, { z: series.description.shape.z }, method, dtype);
  return mapProfiles({ inputs: [series], outputs: [result], kernel: medianStrip, params: () => ({}) }, work)[0];
}

/** An image of which each plane is the projection of its own range of Z or T. NaN is left out. */
export function projected(
  image: Image,
  grid: Description,
  { axis, method, dtype }: { axis: 't' | 'z'; method: Projection; dtype: DType },
  rangeOf: (plane: Plane, work: Work) => Range | Promise<Range>,
): Image {
  const picksSamples = (method === 'max' || method === 'min') && dtype === image.description.dtype;
  const description = { ...grid, dtype, kind: picksSamples ? image.description.kind : 'intensity' } as const;
  const projectionAt = remembered(async (plane: Plane, work) =>
    flattened(seriesOf(image, axis, plane, await rangeOf(plane, work)), method, dtype, work),
  );
  return regionalImage(description, image.reading, async ({ t, c, z, ...area }, work) =>
    (await projectionAt({ t, c, z }, work)).read({ ...area, t: 0, c: 0, z: 0 }, work),
  );
}
