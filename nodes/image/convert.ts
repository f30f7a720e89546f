import { remembered } from '../../engine/compute/concurrency.js';
import { isFloat, rangeOf } from '../../engine/data/dtype.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, dtype } from '../../engine/node/params.js';
import { levelsOf } from '../../engine/pixels/levels.js';
import { mapPixels, withType } from '../../engine/pixels/map-pixels.js';
import { statisticsOf } from '../../engine/pixels/statistics.js';

export const convert = defineNode({
  type: 'image.convert',
  summary: 'Changes the sample type.',
  help: `Integer results are rounded and saturate, and NaN becomes 0. \`scale: range\` first maps the whole image's finite
extremes to the type's whole range, or to 0 … 1 for floats; a constant image gives the lower end.`,
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    dtype: dtype({ required: true, help: 'The new type' }),
    scale: choice(['none', 'range'], { default: 'none', help: 'Keep the values, or stretch them' }),
  },
  run({ image }, { dtype, scale }) {
    if (scale === 'none') return { image: withType(image, dtype) };
    const extremes = remembered((_: void, work) => statisticsOf(image, work, { finiteOnly: true }));
    const [low, high] = (['min', 'max'] as const).map((end) =>
      levelsOf(image, [], async (_, work) => (await extremes(undefined, work))[end]),
    );
    const [bottom, top] = isFloat(dtype) ? [0, 1] : rangeOf(dtype);
    const stretch = '(image == low ? 0 : (image - low) / (high - low)) * (top - bottom) + bottom';
    return { image: mapPixels(stretch, { image, low, high, bottom, top }, { dtype }) };
  },
});
