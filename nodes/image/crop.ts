import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, number } from '../../engine/node/params.js';
import { cropped } from '../../engine/pixels/rearrange.js';

/** Keeps 0.3 µm over 0.1 µm from counting as a little more than 3. */
const SLACK = 1e-6;

export const crop = defineNode({
  type: 'image.crop',
  summary: 'Keeps a box of the image.',
  help: `It keeps the pixels whose coordinate, counted from this image's first pixel, lies in [x, x + width), and likewise on Y
and Z. The box is clipped to the image. With \`unit: um\`, an axis without a pixel size must be left whole. pewlib truncates
both bounds, so there a crop from 0.3 µm with 0.1 µm pixels starts a pixel earlier.`,
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    x: number({ default: 0, help: 'The left edge' }),
    y: number({ default: 0, help: 'The top edge' }),
    z: number({ default: 0, help: 'The first plane' }),
    width: number({ help: 'Along X; by default to the end' }),
    height: number({ help: 'Along Y; by default to the end' }),
    depth: number({ help: 'Along Z; by default to the end' }),
    unit: choice(['px', 'um'], { default: 'px', help: 'The unit of all six' }),
  },
  run({ image }, params) {
    const { shape, pixelSize } = image.description;
    const along = (axis: 'z' | 'y' | 'x', extent = Infinity): { start: number; length: number } => {
      const [from, size, letter] = [params[axis], params.unit === 'px' ? 1 : pixelSize[axis], axis.toUpperCase()];
      if (size === null && (from !== 0 || extent !== Infinity)) {
        throw new ScopeflowError(
          `the image has no pixel size along ${letter}; crop in px, or calibrate it with image.set-scale`,
        );
      }
      const [start, end] = [from, from + extent].map((bound) =>
        Math.min(Math.max(Math.ceil(bound / (size ?? 1) - SLACK), 0), shape[axis]),
      );
      if (end > start) return { start, length: end - start };
      const span = `${Number((shape[axis] * (size ?? 1)).toPrecision(7))} ${params.unit}`;
      throw new ScopeflowError(
        `the result is empty: no pixel lies from ${from} to ${from + extent} along ${letter}, which spans ${span}`,
      );
    };
    return {
      image: cropped(image, { z: along('z', params.depth), y: along('y', params.height), x: along('x', params.width) }),
    };
  },
});
