import type { Work } from '../../engine/compute/work.js';
import { computedType } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, number } from '../../engine/node/params.js';
import { mapByPart, tableByPart } from '../../engine/pixels/by-part.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { percentilesOf } from '../../engine/pixels/percentiles.js';

type Limits = Record<'low' | 'high', number>;

function checkOrder({ low, high }: Limits): void {
  if (low >= high) throw new ScopeflowError(`low (${low}) must be below high (${high}); both are percentiles`);
}

export const adjustLevels = defineNode({
  type: 'intensity.adjust-levels',
  summary: 'Stretches the contrast, so that two percentiles become 0 and 1.',
  help: `Gives (v − lo)/(hi − lo), where lo and hi are percentiles of the finite values, interpolated linearly. If they are \
equal it gives 1 above them, and else 0. NaN stays NaN. The percentiles are exact: pyHiM reads them from 256 bins, where \
one saturated pixel in a dim image puts both in the same bin.`,
  inputs: { image: 'image' },
  outputs: { image: 'image', table: { type: 'table', help: 'The values lo and hi, in the columns low and high' } },
  params: {
    low: number({ default: 1, minimum: 0, maximum: 100, unit: '%', help: 'The percentile that becomes 0' }),
    high: number({ default: 99.8, minimum: 0, maximum: 100, unit: '%', help: 'The percentile that becomes 1' }),
    clip: boolean({ default: true, help: 'Whether the result is limited to 0 … 1' }),
    per: choice(['volume', 'plane'], { default: 'volume', help: 'Levels for each volume, or for each plane' }),
  },
  check(params, wired) {
    // A wired percentile is not known until the node runs.
    if (!wired.includes('low') && !wired.includes('high')) checkOrder(params);
  },
  run({ image }, { clip, per, ...percents }, work) {
    checkOrder(percents);
    const result = { dtype: computedType(image.description.dtype), kind: 'intensity' } as const;
    const measure = async (part: Image, inner: Work): Promise<Limits> => {
      const [low, high] = await percentilesOf(part, [percents.low, percents.high], inner, { finiteOnly: true });
      return { low, high };
    };
    const stretch = clip ? 'clamp((a - low) / (high - low), 0, 1)' : '(a - low) / (high - low)';
    const apply = (a: Image, limits: Limits): Image =>
      mapPixels(limits.low === limits.high ? 'isnan(a) ? a : a > low' : stretch, { a, ...limits }, result);
    const adjusted = mapByPart(image, { per, result, measure, apply }, work);
    return { image: adjusted.image, table: () => tableByPart(image, per, ['low', 'high'], adjusted.levelsAt, work) };
  },
});
