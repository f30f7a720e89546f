import { defineNode } from '../../engine/node/define.js';
import { choice, number } from '../../engine/node/params.js';
import { gaussianBlurred } from '../../engine/pixels/convolve.js';

export const gaussian = defineNode({
  type: 'filter.gaussian',
  summary: 'Blurs planes or volumes with a Gaussian.',
  help: `Along each axis with σ > 0 the weights are exp(−i²/2σ²) out to |i| = ⌊4σ + ½⌋, scaled to sum to 1, as in SciPy's \
\`gaussian_filter\`. A NaN pixel stays NaN, and its neighbours are averaged without it. The result is float32 (float64 \
for such an input) on the input's own scale: unlike scikit-image, integers are not mapped to 0 … 1.`,
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    sigma: number({ default: 1, minimum: 0, maximum: 1000, unit: 'px', help: 'Standard deviation along X and Y' }),
    sigmaZ: number({
      default: 0,
      minimum: 0,
      maximum: 1000,
      unit: 'planes',
      help: 'Standard deviation along Z; 0 blurs each plane on its own',
    }),
    edges: choice(['reflect', 'nearest'], {
      default: 'reflect',
      help: 'How the image goes on past its border: reflected, as in SciPy, or repeating the last pixel, as in scikit-image',
    }),
  },
  run: ({ image }, { sigma, sigmaZ, edges }) => ({
    image: gaussianBlurred(image, { z: sigmaZ, y: sigma, x: sigma }, edges),
  }),
});
