import { defineNode } from '../../engine/node/define.js';
import { boolean, integer } from '../../engine/node/params.js';
import { blockMeans, upscaled } from './blocks.js';

export const thinOut = defineNode({
  type: 'sli.thin-out',
  title: 'SLI: thin out',
  summary: 'Averages square blocks of pixels, as the first step of sli.maps does.',
  help: `Blocks start at the first pixel. Unlike in \`image.bin\`, those that the edge cuts are kept, and average what \
they hold. NaN is left out.`,
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    roiSize: integer({ default: 2, minimum: 1, unit: 'px', help: 'Edge of a block' }),
    upscale: boolean({
      default: false,
      help: 'Whether to keep the size of the image, with each pixel showing its block',
    }),
  },
  run({ image }, { roiSize, upscale }) {
    const means = blockMeans(image, roiSize);
    return { image: upscale ? upscaled(means, roiSize, image.description) : means };
  },
});
