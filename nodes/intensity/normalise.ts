import { remembered } from '../../engine/compute/concurrency.js';
import { metadataWithUnits } from '../../engine/data/channel-units.js';
import { computedType } from '../../engine/data/dtype.js';
import type { Image, Plane } from '../../engine/data/image.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, number } from '../../engine/node/params.js';
import { rereadable } from '../../engine/pixels/bands.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { statisticsOf } from '../../engine/pixels/statistics.js';

/** The axes along which each index has its own extremes. */
const APART = { volume: ['t', 'c'], plane: ['t', 'c', 'z'], channel: ['c'], image: [] } as const;

const STRETCH = 'a == high ? top : bottom + (a - low) / (high - low) * (top - bottom)';

export const normalise = defineNode({
  type: 'intensity.normalise',
  summary: 'Maps the least finite value to min and the greatest to max, linearly.',
  help: 'Constant data become `min`, with a warning. NaN stays NaN. To ignore outliers, use `intensity.adjust-levels`.',
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    min: number({ default: 0, help: 'What the least value becomes' }),
    max: number({ default: 1, help: 'What the greatest value becomes' }),
    per: choice(['volume', 'plane', 'channel', 'image'], {
      default: 'volume',
      help: 'What the extremes are taken over; a channel is all its time points and planes',
    }),
  },
  run({ image }, { min: bottom, max: top, per }) {
    const a = rereadable(image);
    let hasWarned = false;
    const stretched = remembered(async (within: Partial<Plane>, work): Promise<Image> => {
      const { min: low, max: high } = await statisticsOf(a, work, { within, finiteOnly: true });
      if (low < high) return mapPixels(STRETCH, { a, low, high, bottom, top });
      if (low === high && !hasWarned) {
        const place = Object.entries(within).map(([axis, index]) => `${axis} = ${index}`);
        work.warn(
          `the ${per}${place.length > 0 ? ` at ${place.join(', ')}` : ''} is constant, so it becomes ${bottom}`,
        );
        hasWarned = true;
      }
      return mapPixels('a - level + bottom', { a, level: low === high ? low : 0, bottom });
    });
    const own = image.description;
    const result: Image = {
      description: { ...own, dtype: computedType(own.dtype), kind: 'intensity', metadata: metadataWithUnits(own, []) },
      reading: { ...image.reading, cheap: false },
      async read(region, work) {
        const within = Object.fromEntries(APART[per].map((axis) => [axis, region[axis]]));
        return (await stretched(within, work)).read(region, work);
      },
    };
    return { image: result };
  },
});
