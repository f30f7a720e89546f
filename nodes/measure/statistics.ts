import { exactFloat } from '../../engine/data/dtype.js';
import type { Plane } from '../../engine/data/image.js';
import { tableOfRows } from '../../engine/data/table.js';
import { joinMoments, type Moments, NO_MOMENTS, statisticsFrom } from '../../engine/math/moments.js';
import { defineNode } from '../../engine/node/define.js';
import { choice } from '../../engine/node/params.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { partsOf } from '../../engine/pixels/parts.js';
import { repeatedTo } from '../../engine/pixels/repeat.js';
import { foldMoments } from '../../engine/pixels/statistics.js';

export const statistics = defineNode({
  type: 'measure.statistics',
  summary: 'Counts, averages and finds the extremes of the pixels of each volume or plane.',
  help: 'NaN is left out. `std` divides by n. Where no pixel is left, `count` and `sum` are 0 and the rest is NaN.',
  inputs: { image: 'image', mask: { type: 'mask', optional: true, help: 'The pixels that count' } },
  outputs: {
    table: { type: 'table', help: 't, c, (z), count, mean, std, min, max, sum' },
    mean: { type: 'number', help: 'Of the whole image, like min and max' },
    min: 'number',
    max: 'number',
  },
  params: { per: choice(['volume', 'plane'], { default: 'volume', help: 'What a row of the table describes' }) },
  async run({ image, mask }, { per }, work) {
    const { shape, dtype } = image.description;
    const counted = mask
      ? mapPixels('mask ? image : nan', { image, mask: repeatedTo(shape, mask, 'mask') }, { dtype: exactFloat(dtype) })
      : image;
    const parts = partsOf(shape, per);
    const moments: Moments[] = parts.map(() => NO_MOMENTS);
    const rowOf = ({ t, c, z }: Plane): number => (per === 'plane' ? (t * shape.c + c) * shape.z + z : t * shape.c + c);
    await foldMoments(
      counted,
      work,
      (strip, region) => (moments[rowOf(region)] = joinMoments(moments[rowOf(region)], strip)),
    );
    const rows = parts.map((part, row) => ({ ...part, ...statisticsFrom(moments[row]) }));
    const place = per === 'plane' ? (['t', 'c', 'z'] as const) : (['t', 'c'] as const);
    const { mean, min, max } = statisticsFrom(moments.reduce(joinMoments));
    return { table: tableOfRows([...place, 'count', 'mean', 'std', 'min', 'max', 'sum'], rows), mean, min, max };
  },
});
