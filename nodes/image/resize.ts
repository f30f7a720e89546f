import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, number } from '../../engine/node/params.js';
import { resized } from '../../engine/pixels/resize.js';

const LONGEST_AXIS = 2 ** 24;

export const resize = defineNode({
  type: 'image.resize',
  summary: 'Resamples an image to another size, keeping its type and its field.',
  help: `A length n becomes n′ = max(1, ⌊n·scale + ½⌋). Pixel i samples the image at (i + ½)·n/n′ − ½; \`nearest\` takes pixel
⌊(i + ½)·n/n′⌋. Nothing is smoothed first, so use \`image.bin\` to shrink.`,
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    scale: number({ default: 1, exclusiveMinimum: 0, help: 'The factor along Y and X' }),
    scaleZ: number({ default: 1, exclusiveMinimum: 0, help: 'The factor along Z' }),
    interpolation: choice(['linear', 'nearest'], { default: 'linear', help: 'Always nearest for masks and labels' }),
  },
  run({ image }, { scale, scaleZ, interpolation }) {
    const { shape } = image.description;
    const [z, y, x] = [shape.z * scaleZ, shape.y * scale, shape.x * scale].map((length) =>
      Math.max(1, Math.floor(length + 0.5)),
    );
    if (Math.max(z, y, x) > LONGEST_AXIS)
      throw new ScopeflowError('the result would be too large, over 2²⁴ along an axis; lower scale or scaleZ');
    return { image: resized(image, { z, y, x }, interpolation) };
  },
});
