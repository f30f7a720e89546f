import { defineNode } from '../../engine/node/define.js';
import { choice } from '../../engine/node/params.js';
import { checkSmoothing, smoothed, smoothing, SMOOTHINGS } from './smoothing.js';
import { checkAngles } from './stacks.js';

export const smooth = defineNode({
  type: 'sli.smooth',
  title: 'SLI: smooth',
  summary: 'Smooths each profile around its circle, for steps finer than about 5°.',
  help: `\`savgol\` (Savitzky–Golay) gives the centre of the least-squares polynomial through \`window\` samples of the \
endlessly repeated profile, so the window may be longer than the profile. \`fourier\` multiplies harmonic k by \
½ − ½·tanh((|k|/⌊(N − 1)/2⌋ − \`cutoff\`)/\`softness\`).

A constant profile stays exactly constant, and one that holds a NaN or an infinity becomes all NaN.`,
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    method: choice(SMOOTHINGS, { default: 'savgol', help: 'Polynomial fit or low-pass filter' }),
    ...smoothing,
  },
  check: (params) => checkSmoothing(params.method, params),
  run({ image }, params, work) {
    checkAngles(image);
    return { image: smoothed(image, params.method, params, work) };
  },
});
