import { defineKernel } from '../../engine/compute/kernel.js';
import { computedType } from '../../engine/data/dtype.js';
import { defineNode } from '../../engine/node/define.js';
import { number } from '../../engine/node/params.js';
import { mapRegions, type RegionArgs } from '../../engine/pixels/map-regions.js';

/** The input's rows start at x = 0, and end where the output's do. */
const sumRows = defineKernel(
  import.meta.url,
  'sumRows',
  ({ inputs: [{ data, width }], output, reset }: RegionArgs<{ reset: number }>) => {
    const [sums, left] = [output.data, width - output.width];
    for (let y = 0, from = 0, to = 0; y < output.height; y++) {
      for (let x = 0, sum = 0; x < width; x++) {
        const value = data[from++];
        const isMissing = Number.isNaN(value);
        if (!isMissing) sum = value === reset ? 0 : sum + value;
        if (x >= left) sums[to++] = isMissing ? NaN : sum;
      }
    }
  },
);

export const cumsum = defineNode({
  type: 'signal.cumsum',
  summary: 'Gives the running sum along each row.',
  help: 'A NaN stays NaN and adds nothing.',
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: { reset: number({ help: 'A sample equal to this gives 0, and the sum starts again; by default none does' }) },
  run({ image }, { reset = NaN }) {
    const { dtype } = image.description;
    const description = { ...image.description, dtype: computedType(dtype), kind: 'intensity' } as const;
    return {
      image: mapRegions(description, image.reading, sumRows, (region) => ({
        reads: [[image, { ...region, x: 0, width: region.x + region.width }]],
        // No float32 equals 0.1 itself.
        params: { reset: dtype === 'float32' ? Math.fround(reset) : reset },
      })),
    };
  },
});
