import { Block } from '../../engine/compute/block.js';
import { defineKernel } from '../../engine/compute/kernel.js';
import type { Description } from '../../engine/data/description.js';
import { exactFloat } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { converted } from '../../engine/expression/rows.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, number, oddInteger } from '../../engine/node/params.js';
import { mapRegions, type RegionArgs } from '../../engine/pixels/map-regions.js';
import { grown, withNeighbours } from '../../engine/pixels/neighbours.js';
import { byMean, byMedian, type Reach } from './outliers.js';

interface Params {
  readonly method: 'median' | 'mean';
  readonly reach: Reach;
  readonly threshold: number;
  /** Where the output lies in the input, whose cut edges are too far away to change it. */
  readonly top: number;
  readonly left: number;
}

const despikeRegion = defineKernel(
  import.meta.url,
  'despikeRegion',
  ({ inputs: [source], output, method, reach, threshold, top, left }: RegionArgs<Params>) => {
    using plane = converted(source, 'float64');
    using result = Block.of(output.dtype, plane.width, plane.height);
    (method === 'median' ? byMedian : byMean)(result, plane, reach, threshold);
    output.paste(result, -top, -left);
  },
);

export const despike = defineNode({
  type: 'filter.despike',
  summary: 'Replaces outliers, plane by plane, and leaves every other pixel as it is.',
  help: `| \`method\` | A pixel v is an outlier when | It becomes |
| --- | --- | --- |
| \`median\` | D > \`threshold\` · 1.4826 · (window median of D), where D is the plane of each pixel's distance from its own window median | Its window median |
| \`mean\` | Its distance from the window mean is over \`threshold\` · σ. The mean includes the centre; σ (divisor: the count) leaves it out | The window mean without the centre |

Every statistic ignores NaN, and a NaN pixel stays NaN. Along an axis of length 1 the window has size 1. For a window of \
half-height h, the plane (and D) is continued above by each column's median or mean over the top h rows, and likewise \
below; the result is then continued left and right in the same way.

The result is float32, or float64 for that type and for 32-bit integers. Where most counts are 0, so is the window median \
of D, and every count is an outlier: look at \`mask\`.`,
  inputs: { image: 'image' },
  outputs: { image: 'image', mask: { type: 'mask', help: 'The outliers' } },
  params: {
    method: choice(['median', 'mean'], { default: 'median', help: 'The statistic that a pixel is compared with' }),
    size: oddInteger({ default: 5, minimum: 1, maximum: 401, unit: 'px', help: 'Width of the window' }),
    sizeY: oddInteger({ minimum: 1, maximum: 401, unit: 'px', help: 'Its height; by default size' }),
    threshold: number({ default: 3, minimum: 0, help: 'How many standard deviations make an outlier' }),
  },
  run({ image }, { method, size, sizeY = size, threshold }) {
    const { shape, dtype } = image.description;
    const reach = { y: shape.y > 1 ? (sizeY - 1) / 2 : 0, x: shape.x > 1 ? (size - 1) / 2 : 0 };
    // The median takes a window of results of windows.
    const margin = (method === 'median' ? 2 : 1) * Math.max(reach.y, reach.x);
    const { source, reading } = withNeighbours(image, { z: 0, y: margin });
    const giving = (result: Pick<Description, 'dtype' | 'kind'>): Image =>
      mapRegions({ ...image.description, ...result }, reading, despikeRegion, (region) => {
        const area = grown(region, margin, shape);
        const params = { method, reach, threshold, top: region.y - area.y, left: region.x - area.x };
        return { reads: [[source, area]], params };
      });
    return {
      image: giving({ dtype: exactFloat(dtype), kind: 'intensity' }),
      mask: giving({ dtype: 'uint8', kind: 'mask' }),
    };
  },
});
