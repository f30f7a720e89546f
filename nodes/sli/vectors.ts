import { allBlocks, type Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Work } from '../../engine/compute/work.js';
import type { Image, Region } from '../../engine/data/image.js';
import type { Table } from '../../engine/data/table.js';
import { reduce } from '../../engine/pixels/sweep.js';
import { isDefined } from './directions.js';
import { DEGREE } from './palette.js';

/** A map of directions, cut into blocks. */
export interface Field {
  readonly directions: Image;
  /** In the shape of the directions. */
  readonly weight?: Image;
  readonly spacing: number;
}

/** For each block, over its defined pixels: their number, Σ cos 2d, Σ sin 2d, Σ weight and the number of weights. */
const SUMS = 5;
const COLUMNS = {
  t: undefined,
  y: 'px',
  x: 'px',
  index: undefined,
  direction: '°',
  coherence: undefined,
  weight: undefined,
};

/** How many pixels a block has along an axis, and their mean coordinate. */
export function extentOf(block: number, spacing: number, length: number): { size: number; centre: number } {
  const size = Math.min(spacing, length - block * spacing);
  return { size, centre: block * spacing + (size - 1) / 2 };
}

const sumBlocks = defineKernel(
  import.meta.url,
  'sliSumBlocks',
  ({ inputs, spacing, top }: { inputs: Block[]; spacing: number; top: number }) => {
    const [{ data, width, height }, weights] = [inputs[0], inputs.at(1)?.data];
    const across = Math.ceil(width / spacing);
    const sums = new Float64Array(SUMS * across * Math.ceil((top + height) / spacing));
    for (let y = 0, i = 0; y < height; y++) {
      const first = Math.floor((top + y) / spacing) * across;
      for (let x = 0; x < width; x++, i++) {
        if (!isDefined(data[i])) continue;
        const at = SUMS * (first + Math.floor(x / spacing));
        const weight = weights ? weights[i] : 1;
        sums[at]++;
        sums[at + 1] += Math.cos(2 * DEGREE * data[i]);
        sums[at + 2] += Math.sin(2 * DEGREE * data[i]);
        if (Number.isNaN(weight)) continue;
        sums[at + 3] += weight;
        sums[at + 4]++;
      }
    }
    return sums;
  },
);

/** The mean direction of each block. Angles are doubled, so that 1° and 179° are neighbours. */
export async function meanVectors(
  { directions, weight, spacing }: Field,
  minCoverage: number,
  work: Work,
): Promise<Table> {
  const { shape } = directions.description;
  const [down, across] = [Math.ceil(shape.y / spacing), Math.ceil(shape.x / spacing)];
  const count = shape.t * shape.c * down * across;
  const names = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];
  work.checkMemory(8 * count * (SUMS + names.length), 'the table of vectors', 'raise spacing');
  const sums = new Float64Array(SUMS * count);
  const measure = async (block: Block, region: Region, inner: Work): Promise<Float64Array> => {
    using weights = await allBlocks(weight ? [weight.read(region, inner)] : []);
    return await inner.compute(sumBlocks, { inputs: [block, ...weights], spacing, top: region.y % spacing });
  };
  await reduce(directions, work, measure, (part, { t, c, y }) => {
    const first = SUMS * ((t * shape.c + c) * down + Math.floor(y / spacing)) * across;
    for (let i = 0; i < part.length; i++) sums[first + i] += part[i];
  });

  const columns = names.map(() => new Float64Array(count));
  let rows = 0;
  for (let block = 0; block < count; block++) {
    const [defined, cos, sin, weights, weighed] = sums.subarray(SUMS * block, SUMS * (block + 1));
    const x = extentOf(block % across, spacing, shape.x);
    const y = extentOf(Math.floor(block / across) % down, spacing, shape.y);
    if (defined === 0 || defined / (x.size * y.size) < minCoverage) continue;
    const plane = Math.floor(block / (across * down));
    const direction = (Math.atan2(sin, cos) / DEGREE / 2 + 180) % 180;
    const row = {
      t: Math.floor(plane / shape.c),
      y: y.centre,
      x: x.centre,
      index: (plane % shape.c) + 1,
      direction: Math.fround(direction) < 180 ? direction : 0,
      coherence: Math.min(1, Math.hypot(cos, sin) / defined),
      weight: weights / weighed,
    };
    names.forEach((name, column) => (columns[column][rows] = row[name]));
    rows++;
  }
  return {
    columns: names.map((name, column) => ({ name, unit: COLUMNS[name], values: columns[column].slice(0, rows) })),
  };
}
