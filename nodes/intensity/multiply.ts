import { defineNode } from '../../engine/node/define.js';
import { dtype, number } from '../../engine/node/params.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';

export const multiply = defineNode({
  type: 'intensity.multiply',
  summary: 'Multiplies every pixel by a factor.',
  help: "Integer results are rounded and saturate, where scm_confocal's `multiply_intensity` can wrap.",
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    factor: number({ default: 1, help: 'The factor' }),
    dtype: dtype({ help: "The result's type; by default the input's" }),
  },
  run: ({ image }, { factor, dtype = image.description.dtype }) => ({
    image: mapPixels('image * factor', { image, factor }, { dtype }),
  }),
});
