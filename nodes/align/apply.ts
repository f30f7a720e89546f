import { defineNode } from '../../engine/node/define.js';
import { movedBy, MOVING_PARAMS } from './moving.js';

export const apply = defineNode({
  type: 'align.apply',
  summary: 'Moves an image by shifts that were found elsewhere.',
  help: `The table needs \`dy\` and \`dx\`, and may have \`dz\`. Its columns \`t\`, \`c\` and \`z\` say which part a row
moves; one that is absent or holds only 0 means all. Every plane must get exactly one row.

The result is \`in[p − shift]\`, or \`fill\` outside the image, in the input's type. A shift within 10⁻⁶ of a whole number
copies samples exactly. \`cubic\` is the interpolating B-spline with mirrored edges, as in \`scipy.ndimage.shift\`; a frame
that holds NaN or an infinity is done with \`linear\`. \`nearest\` first rounds the shifts, as is always done for masks and
labels. The stage position follows the first pixel.`,
  inputs: { image: 'image', shifts: { type: 'table', help: 'In pixels, such as align.stack gives' } },
  outputs: { image: 'image' },
  params: MOVING_PARAMS,
  run: ({ image, shifts }, params) => ({ image: movedBy(image, shifts, params) }),
});
