/**
 * Keeps the slowest variations of each plane. Only a few frequencies survive, so they are found and summed as
 * products with tables of cosines and sines. That goes strip by strip, and a whole plane comes down to a few numbers.
 */
import { Block } from '../../engine/compute/block.js';
import { indices, remembered } from '../../engine/compute/concurrency.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import { type Image, type Plane, planeByPlane, type Region } from '../../engine/data/image.js';
import { rowLoop } from '../../engine/expression/rows.js';
import { joinMoments, type Moments, momentsOf, NO_MOMENTS } from '../../engine/math/moments.js';
import vectors from '../../engine/math/vectors.wasm.js';
import type { Subject } from '../../engine/node/define.js';
import { mapRegions, type RegionArgs } from '../../engine/pixels/map-regions.js';
import { partAt } from '../../engine/pixels/parts.js';
import { reduce } from '../../engine/pixels/sweep.js';

export type ShadingEdges = 'periodic' | 'reflect';

/** cos(step · index + phase) */
interface Wave {
  /** Cycles per image. */
  readonly frequency: number;
  readonly step: number;
  readonly phase: number;
  /** 1 over its sum of squares. */
  readonly norm: number;
}

interface Waves {
  readonly alongY: readonly Wave[];
  readonly alongX: readonly Wave[];
  readonly region: Region;
}

/** The orthogonal waves below the cutoff. A line joined with its mirror image has only cosines, of half cycles. */
function wavesOf(length: number, cutoff: number, edges: ShadingEdges): Wave[] {
  const waves = indices(length).map((index) => {
    const frequency = edges === 'reflect' ? index / 2 : Math.ceil(index / 2);
    const step = (2 * Math.PI * frequency) / length;
    const isSine = index > 0 && index % 2 === 0;
    const phase = edges === 'reflect' ? step / 2 : isSine ? -Math.PI / 2 : 0;
    return { frequency, step, phase, norm: (frequency === 0 || 2 * frequency === length ? 1 : 2) / length };
  });
  return waves.filter(({ frequency }) => frequency < cutoff);
}

function tabulated(waves: readonly Wave[], start: number, count: number): Block<'float64'> {
  const table = Block.of('float64', count, waves.length);
  waves.forEach(({ step, phase }, row) => {
    for (let i = 0; i < count; i++) table.data[row * count + i] = Math.cos(step * (start + i) + phase);
  });
  return table;
}

/** The product of an expression of a strip with each pair of waves. */
function amplitudesOf(block: Block, expression: string, { alongY, alongX, region }: Waves): Float64Array {
  using load = rowLoop(expression, { a: block.dtype }, 'float64');
  using tableY = tabulated(alongY, region.y, region.height);
  using tableX = tabulated(alongX, region.x, region.width);
  using row = Block.of('float64', block.width);
  using byRow = Block.of('float64', block.height, alongX.length);
  for (let y = 0; y < block.height; y++) {
    load(row.address, row.width, block.at(y));
    for (let k = 0; k < alongX.length; k++)
      byRow.data[k * block.height + y] = vectors().dot(row.address, tableX.at(k), row.width);
  }
  return Float64Array.from({ length: alongY.length * alongX.length }, (_, i) =>
    vectors().dot(tableY.at(Math.floor(i / alongX.length)), byRow.at(i % alongX.length), block.height),
  );
}

/** Missing pixels take the plane's mean, which no strip knows; so where they lie is transformed on its own. */
interface Analysis {
  readonly moments: Moments;
  readonly present: Float64Array;
  readonly missing?: Float64Array;
}

const analyseShading = defineKernel(
  import.meta.url,
  'analyseShading',
  ({ block, ...waves }: Waves & { block: Block }): Analysis => {
    const moments = momentsOf(block, true);
    if (moments.count === block.length) return { moments, present: amplitudesOf(block, 'a', waves) };
    return {
      moments,
      present: amplitudesOf(block, 'a - a == 0 ? a : 0', waves),
      missing: amplitudesOf(block, 'a - a != 0', waves),
    };
  },
);

const synthesiseShading = defineKernel(
  import.meta.url,
  'synthesiseShading',
  ({ output, alongY, alongX, region, amplitudes }: RegionArgs<Waves & { amplitudes: Float64Array }>) => {
    using tableY = tabulated(alongY, region.y, region.height);
    using tableX = tabulated(alongX, region.x, region.width);
    using offsets = Block.from(
      'uint32',
      alongX.map((_, k) => tableX.at(k)),
    );
    using weights = Block.of('float64', alongX.length);
    // Sums are stored in whole vectors, which could reach past a row of odd width; they end in the next row, or in
    // the block's spare bytes.
    for (let y = 0; y < output.height; y++) {
      for (let k = 0; k < alongX.length; k++) {
        let weight = 0;
        for (let j = 0; j < alongY.length; j++)
          weight += tableY.data[j * output.height + y] * amplitudes[j * alongX.length + k];
        weights.data[k] = weight;
      }
      vectors().weightedSum(8, output.at(y), output.width, 0, offsets.address, weights.address, alongX.length);
    }
  },
);

/** Multiplies each plane's spectrum by max(0, 1 − k²/cutoff²), giving float64. `cached` keeps what is left of the spectra. */
export function lowPassed(image: Image, cutoff: number, edges: ShadingEdges, cached?: Subject['cached']): Image {
  const { shape } = image.description;
  const [alongY, alongX] = [wavesOf(shape.y, cutoff, edges), wavesOf(shape.x, cutoff, edges)];
  const analyse = async (within: Plane, work: Work): Promise<Float64Array> => {
    const [present, missing] = [0, 1].map(() => new Float64Array(alongY.length * alongX.length));
    let moments = NO_MOMENTS;
    const fold = (part: Analysis): void => {
      moments = joinMoments(moments, part.moments);
      part.present.forEach((value, i) => (present[i] += value));
      part.missing?.forEach((value, i) => (missing[i] += value));
    };
    await reduce(
      image,
      work,
      (block, region, inner) => inner.compute(analyseShading, { block, alongY, alongX, region }),
      fold,
      { within },
    );
    return present.map((value, i) => {
      const [y, x] = [alongY[Math.floor(i / alongX.length)], alongX[i % alongX.length]];
      const passed = Math.max(0, 1 - (y.frequency ** 2 + x.frequency ** 2) / cutoff ** 2);
      return (value + (moments.sum / moments.count) * missing[i]) * passed * y.norm * x.norm;
    });
  };
  const amplitudesFor = remembered(
    (plane: Plane, work) => cached?.(JSON.stringify(plane), () => analyse(plane, work)) ?? analyse(plane, work),
  );
  const description = { ...image.description, dtype: 'float64', kind: 'intensity' } as const;
  return mapRegions(description, planeByPlane(shape), synthesiseShading, async (region, work) => ({
    reads: [],
    params: { alongY, alongX, region, amplitudes: await amplitudesFor(partAt(region, 'plane'), work) },
  }));
}
