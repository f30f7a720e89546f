import { defineNode } from '../../engine/node/define.js';
import { boolean, choice } from '../../engine/node/params.js';
import { oriented } from '../../engine/pixels/orient.js';

export const orient = defineNode({
  type: 'image.orient',
  summary: 'Turns an image by quarter turns, then flips it.',
  help: 'Pixel sizes follow their axes. The stage position in X and Y is kept; `flipZ` reverses the direction of travel.',
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    rotate: choice([0, 90, 180, 270], { default: 0, help: 'Degrees anticlockwise, as seen' }),
    flipX: boolean({ default: false, help: 'Swap left and right' }),
    flipY: boolean({ default: false, help: 'Swap top and bottom' }),
    flipZ: boolean({ default: false, help: 'Reverse the planes' }),
  },
  run: ({ image }, params) => ({ image: oriented(image, params) }),
});
