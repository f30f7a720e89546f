import type { Work } from '../../engine/compute/work.js';
import { regridded, untimed } from '../../engine/data/description.js';
import { computedType } from '../../engine/data/dtype.js';
import type { Plane } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { nearestPixel } from '../../engine/math/peaks.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, dtype, integer, number } from '../../engine/node/params.js';
import { blockGrid } from '../../engine/pixels/block-grid.js';
import { projected, PROJECTIONS, type Range, seriesOf } from './projection.js';
import { focusOf, METRIC, scoresOf } from './sharpness.js';

export const project = defineNode({
  type: 'image.project',
  summary: 'Flattens a stack along Z or T, whole or around its focal plane.',
  help: `\`std\` is divided by n, and the \`median\` of an even number is the mean of the middle two. NaN is left out; a pixel
with nothing else gives NaN. Only \`median\` holds a strip of every plane at once.

With \`halfWidth\`, only the planes that near the focal plane count, as far as they lie from \`first\` to \`last\`. The focal
plane is the one nearest \`centre\`, or without it each volume's own among those planes, as \`image.focus\` finds it.

The stage position along Z becomes that of the middle of the planes used, or unknown if each volume has its own. Masks and
labels stay so under \`max\` and \`min\`. pyHiM's \`zmax\` is \`last\` + 1.`,
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    method: choice(PROJECTIONS, { default: 'max', help: 'What the values behind a pixel become' }),
    axis: choice(['Z', 'T'], { default: 'Z', help: 'The axis to flatten' }),
    first: integer({ default: 0, minimum: 0, help: 'The first index to use' }),
    last: integer({ minimum: 0, help: 'The last index to use; by default, and at most, the end' }),
    halfWidth: integer({ minimum: 0, unit: 'planes', help: 'Use only so many to either side of the focal plane' }),
    centre: number({ unit: 'planes', help: 'The focal plane for halfWidth; by default it is measured' }),
    metric: METRIC,
    dtype: dtype({ help: "The result's type; by default the input's for max and min, else float32 (float64 stays)" }),
  },
  check({ axis, halfWidth }) {
    if (axis === 'T' && halfWidth !== undefined)
      throw new ScopeflowError('halfWidth is a range around the focal plane, so it needs axis Z; use first and last');
  },
  run({ image }, { method, first, halfWidth, centre, metric, ...given }) {
    const own = image.description;
    const axis = given.axis === 'T' ? 't' : 'z';
    const last = Math.min(given.last ?? Infinity, own.shape[axis] - 1);
    if (first > last) {
      const end = last === given.last ? `last (${last})` : `the last index along ${given.axis} (${last})`;
      throw new ScopeflowError(`first is ${first}, which is past ${end}; lower first`);
    }
    const around = (focus: number, reach: number): Range => {
      const plane = Math.min(Math.max(nearestPixel(focus), first), last);
      return { first: Math.max(plane - reach, first), last: Math.min(plane + reach, last) };
    };
    const reach = halfWidth ?? Infinity;
    const fixed = halfWidth === undefined || centre !== undefined ? around(centre ?? first, reach) : undefined;
    const rangeOf = async (plane: Plane, work: Work): Promise<Range> => {
      if (fixed) return fixed;
      const volume = seriesOf(image, 'z', plane, { first, last });
      const { whole } = await scoresOf(volume, blockGrid(own.shape, own.shape.y + own.shape.x), metric, work);
      return around(first + focusOf(whole), reach);
    };

    const flat = regridded(own, { [axis]: { length: 1, start: fixed ? (fixed.first + fixed.last) / 2 : 0 } });
    const position = fixed ? flat.position : { ...flat.position, z: null };
    const type = given.dtype ?? (method === 'max' || method === 'min' ? own.dtype : computedType(own.dtype));
    const grid = { ...flat, position, channels: untimed(own.channels) };
    return { image: projected(image, grid, { axis, method, dtype: type }, rangeOf) };
  },
});
