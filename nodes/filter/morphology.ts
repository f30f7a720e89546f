import { defineKernel } from '../../engine/compute/kernel.js';
import type { Image } from '../../engine/data/image.js';
import { fillHoles, HOLES_SCRATCH } from '../../engine/math/holes.js';
import { defineNode } from '../../engine/node/define.js';
import { choice } from '../../engine/node/params.js';
import { rereadable } from '../../engine/pixels/bands.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { mapWholes, type WholeArgs } from '../../engine/pixels/map-wholes.js';
import { closed, extremeFiltered, type Footprint, opened } from '../../engine/pixels/morphology.js';
import { reachesAt, WINDOW_HELP, windowParams } from './window.js';

const fillWhole = defineKernel(import.meta.url, 'fillWhole', ({ inputs, outputs, depth }: WholeArgs) => {
  outputs[0].paste(inputs[0], 0);
  fillHoles(outputs[0], depth);
});

function difference(a: Image, b: Image): Image {
  const { dtype, kind } = a.description;
  return mapPixels('a - b', { a, b }, { dtype, kind: kind === 'mask' ? kind : 'intensity' });
}

function filtered(image: Image, method: string, footprint: Footprint): Image {
  if (method === 'erode' || method === 'dilate')
    return extremeFiltered(image, method === 'erode' ? 'min' : 'max', footprint);
  if (method === 'open') return opened(image, footprint);
  if (method === 'close') return closed(image, footprint);
  const source = rereadable(image);
  if (method === 'black-hat') return difference(closed(source, footprint), source);
  const background = opened(source, footprint);
  return difference({ ...source, reading: background.reading }, background);
}

export const morphology = defineNode({
  type: 'filter.morphology',
  summary: 'Erodes, dilates, opens or closes an image or a mask, or fills its holes.',
  help: `| \`method\` | Result |
| --- | --- |
| \`erode\`, \`dilate\` | The least, the greatest value in the window |
| \`open\` | Erodes, then dilates: removes bright things that the window does not fit in |
| \`close\` | Dilates, then erodes: fills such dark things |
| \`top-hat\`, \`black-hat\` | What \`open\` removes; what \`close\` adds |
| \`fill-holes\` | Fills each face-connected set of zeros that does not reach the border, if all the pixels around it hold \
one value. A gap between two labels stays open. It takes a whole plane or volume, and no window |

${WINDOW_HELP} A square takes about as long at any radius.

The sample type is kept, and a mask stays a mask. Pixels beyond the image are left out, so the border erodes nothing. A \
NaN pixel stays NaN and does not count for its neighbours.`,
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    method: choice(['erode', 'dilate', 'open', 'close', 'top-hat', 'black-hat', 'fill-holes'], {
      default: 'open',
      help: 'The operation',
    }),
    ...windowParams('disc', 5000),
    per: choice(['volume', 'plane'], { default: 'volume', help: 'Whether fill-holes works in 3-D or on each plane' }),
  },
  run({ image }, { method, per, ...window }, work) {
    if (method === 'fill-holes') {
      const job = { per, inputs: [image], outputs: [image.description], scratch: HOLES_SCRATCH, kernel: fillWhole };
      return { image: mapWholes({ ...job, params: () => ({}) }, work).images[0] };
    }
    const cut = (dz: number): number[] => reachesAt(window, dz);
    return { image: filtered(image, method, { ...window, reachesAt: window.shape === 'disc' ? cut : undefined }) };
  },
});
