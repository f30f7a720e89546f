import type { Work } from '../../engine/compute/work.js';
import type { Description } from '../../engine/data/description.js';
import { computedType } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, integer, number, oddInteger } from '../../engine/node/params.js';
import { rereadable } from '../../engine/pixels/bands.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { mapWholes } from '../../engine/pixels/map-wholes.js';
import { opened } from '../../engine/pixels/morphology.js';
import { meshed } from './mesh.js';
import { rollBall } from './rolling-ball.js';

function rolled(image: Image, result: Description, radius: number, work: Work): Image {
  const job = { inputs: [image], outputs: [result], scratch: 8, kernel: rollBall, params: () => ({ radius }) };
  return mapWholes({ ...job, per: 'plane' }, work).images[0];
}

export const subtract = defineNode({
  type: 'background.subtract',
  summary: 'Estimates the uneven background of each plane, and subtracts it.',
  help: `**\`mesh\`** is photutils' \`Background2D\` with a median estimator. The plane is cut into boxes from its first \
pixel. In each, values more than \`clipSigma\` standard deviations from the median are dropped, in five rounds; the median \
and the standard deviation of what is left make two meshes. A box without a finite pixel takes the median of the others. \
The meshes are median-filtered over \`filterSize\` boxes, then interpolated by a cubic spline, within their own range, to \
give \`background\` and \`noise\`. Every box counts, as with photutils' \`exclude_percentile=100\`; by default it discards \
those with over 10 % of their pixels clipped or beyond the image.

**\`top-hat\`** takes as background the opening by a square that reaches \`radius\` to either side.

**\`rolling-ball\`** takes the opening by the paraboloid d²/(2·\`radius\`), which has the ball's curvature when a grey level \
counts as one pixel. scikit-image's \`rolling_ball\` only erodes, so it leaves an offset on any slope. This method takes a \
whole plane at a time.

Neither of the last two is slower for a larger radius. A NaN pixel stays NaN, and does not count for its neighbours.`,
  inputs: { image: 'image' },
  outputs: {
    image: { type: 'image', help: 'The image less its background' },
    background: 'image',
    noise: { type: 'image', help: 'The local standard deviation, from the mesh whatever the method' },
  },
  params: {
    method: choice(['mesh', 'top-hat', 'rolling-ball'], { default: 'mesh', help: 'How the background is estimated' }),
    boxSize: integer({
      default: 64,
      minimum: 2,
      unit: 'px',
      help: 'Edge of the boxes of the mesh; larger than the objects',
    }),
    clipSigma: number({
      default: 3,
      exclusiveMinimum: 0,
      help: 'Standard deviations beyond which a pixel is not background',
    }),
    filterSize: oddInteger({
      default: 3,
      minimum: 1,
      unit: 'boxes',
      help: 'Edge of the median filter on the mesh; odd',
    }),
    radius: integer({
      default: 50,
      minimum: 1,
      unit: 'px',
      help: 'For top-hat and rolling-ball; larger than the objects',
    }),
    clip: boolean({ default: false, help: 'Whether negative results become 0' }),
  },
  run({ image }, { method, radius, clip, ...mesh }, work) {
    const source = rereadable(image);
    const dtype = computedType(image.description.dtype);
    const result = { ...image.description, dtype, kind: 'intensity' } as const;
    const [meshLevel, noise] = meshed(source, result, mesh);
    const level =
      method === 'mesh'
        ? meshLevel
        : rereadable(
            method === 'top-hat' ? opened(source, { radius, radiusZ: 0 }) : rolled(source, result, radius, work),
          );
    return {
      image: mapPixels(clip ? 'a < b ? 0 : a - b' : 'a - b', { a: source, b: level }, { dtype }),
      background: method === 'top-hat' ? mapPixels('a', { a: level }, { dtype }) : level,
      noise,
    };
  },
});
