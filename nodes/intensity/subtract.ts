import { defineNode } from '../../engine/node/define.js';
import { boolean, dtype, number } from '../../engine/node/params.js';
import { levelsOf } from '../../engine/pixels/levels.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { percentilesOf } from '../../engine/pixels/percentiles.js';

export const subtract = defineNode({
  type: 'intensity.subtract',
  summary: 'Subtracts a background level: a value, or a percentile of each volume.',
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    value: number({ default: 0, help: 'The level, unless percentile is set' }),
    percentile: number({ minimum: 0, maximum: 100, help: 'Take the level from each (t, c) volume' }),
    clip: boolean({ default: true, help: 'Negative results become 0; NaN stays' }),
    dtype: dtype({ help: "The result's type; by default the input's" }),
  },
  run({ image }, { value, percentile, clip, dtype = image.description.dtype }) {
    const level =
      percentile === undefined
        ? value
        : levelsOf(
            image,
            ['t', 'c'],
            async (within, work) => (await percentilesOf(image, [percentile], work, { within }))[0],
          );
    return {
      image: mapPixels(clip ? 'image < level ? 0 : image - level' : 'image - level', { image, level }, { dtype }),
    };
  },
});
