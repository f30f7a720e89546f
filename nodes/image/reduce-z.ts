import { indices } from '../../engine/compute/concurrency.js';
import { regridded, untimed } from '../../engine/data/description.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, integer } from '../../engine/node/params.js';
import { picked } from '../../engine/pixels/rearrange.js';
import { projected } from './projection.js';

export const reduceZ = defineNode({
  type: 'image.reduce-z',
  summary: 'Thins out the planes of a stack.',
  help: `Plane k of the result comes from the group of planes that starts at k·\`factor\`. Unlike in \`image.bin\`, a short last
group is kept. The sample type stays, NaN is left out, and the planes are \`factor\` times as far apart.`,
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    factor: integer({ default: 2, minimum: 1, help: 'The planes in a group' }),
    method: choice(['skip', 'mean', 'max'], {
      default: 'skip',
      help: 'What a group becomes; skip keeps its first plane',
    }),
  },
  run({ image }, { factor, method }) {
    const own = image.description;
    const depth = own.shape.z;
    const length = Math.ceil(depth / factor);
    if (method === 'skip' || factor === 1) {
      const kept = picked(image, { z: indices(length).map((k) => k * factor) });
      return { image: { ...kept, description: regridded(own, { z: { length, step: factor } }) } };
    }
    const thinned = regridded(own, { z: { length, start: (Math.min(factor, depth) - 1) / 2, step: factor } });
    const grid = { ...thinned, channels: untimed(own.channels) };
    return {
      image: projected(image, grid, { axis: 'z', method, dtype: own.dtype }, ({ z }) => ({
        first: z * factor,
        last: Math.min((z + 1) * factor, depth) - 1,
      })),
    };
  },
});
