import { otsuBin } from '../../engine/math/thresholds.js';
import { defineNode } from '../../engine/node/define.js';
import { binThreshold } from './levels.js';
import { bins, OUTPUTS, outputsOf, thresholded } from './outputs.js';

export const otsu = defineNode({
  type: 'threshold.otsu',
  summary: "Separates bright from dark by Otsu's method.",
  help: `Each volume's histogram runs from its least finite value to its greatest. It is split where \
w₀·w₁·(μ₀ − μ₁)² is greatest, w and μ being the count and the mean on each side. The threshold is the centre of the last \
bin below the split, and the mask is set above it, never at NaN. A constant volume has its value as threshold, and an \
empty mask; one without a finite value has NaN.

By default this is scikit-image's \`threshold_otsu\`, which ignores \`nbins\` for integers. With \`bins: 256\` it is \
pewlib's, except that pewlib masks all of a constant image.`,
  inputs: { image: 'image' },
  outputs: OUTPUTS,
  params: { bins },
  run({ image }, params, work) {
    const found = thresholded(
      image,
      'volume',
      false,
      (part, inner) => binThreshold(part, otsuBin, params.bins, inner),
      work,
    );
    return outputsOf(found, 'volume', work);
  },
});
