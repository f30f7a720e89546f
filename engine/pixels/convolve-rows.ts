import { Block } from '../compute/block.js';
import { indices } from '../compute/concurrency.js';
import { defineKernel, withGpu } from '../compute/kernel.js';
import { regridded } from '../data/description.js';
import { computedType } from '../data/dtype.js';
import type { Image } from '../data/image.js';
import { conversion } from '../expression/rows.js';
import { type Span, spanOf, weightedSum } from '../math/convolve.js';
import { mapRegions, type RegionArgs } from './map-regions.js';

/** Which samples of a row's full convolution are wanted, and what lies beyond the row's ends. */
export interface Stretch {
  /** From 0, where the kernel's first weight meets the row's first sample. */
  readonly start: number;
  readonly length: number;
  readonly beyond: 'zero' | 'nearest';
}

interface RowFilter {
  readonly x: Span;
  readonly beyond: Stretch['beyond'];
}

const convolveRows = defineKernel(
  import.meta.url,
  'convolveRows',
  ({ inputs: [source], output, x, beyond }: RegionArgs<RowFilter>) => {
    const padded = x.count + x.weights.length - 1;
    const lead = Math.max(-x.first, 0);
    using load = conversion(source.dtype, 'float64');
    using store = conversion('float64', output.dtype);
    using sum = weightedSum(x.weights, 'float64');
    using line = Block.zeros('float64', padded);
    using sums = Block.of('float64', x.count);
    using offsets = Block.from(
      'uint32',
      x.weights.map((_, tap) => 8 * tap),
    );
    indices(output.height).forEach((row) => {
      load(line.at(0, lead), x.size, source.at(row));
      if (beyond === 'nearest') {
        line.data.fill(line.data[lead], 0, lead);
        line.data.fill(line.data[lead + x.size - 1], lead + x.size);
      }
      sum(sums.address, x.count, line.address, offsets.address);
      store(output.at(row), x.count, sums.address);
    });
  },
);

const convolveAnywhere = withGpu(convolveRows, (args) => ({ kind: 'rows', ...args }));

/** A stretch of F[i] = Σ kernel[j] · row[i − j] for every row, summed in float64. A NaN spreads to all that it touches. */
export function convolvedRows(image: Image, kernel: readonly number[], { start, length, beyond }: Stretch): Image {
  const own = image.description;
  const taps = { weights: [...kernel].reverse(), offset: start - (kernel.length - 1) };
  const centre = Math.floor((kernel.length - 1) / 2);
  const grid = regridded(own, { x: { length, start: start - centre } });
  const description = { ...grid, dtype: computedType(own.dtype), kind: 'intensity' } as const;
  return mapRegions(description, image.reading, convolveAnywhere, (region) => {
    const x = spanOf(taps, region.x, region.width, own.shape.x, 'nearest');
    return { reads: [[image, { ...region, x: x.start, width: x.size }]], params: { x, beyond } };
  });
}
