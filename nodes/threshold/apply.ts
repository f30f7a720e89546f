import type { Work } from '../../engine/compute/work.js';
import type { Image } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { otsuBin, triangleBin, yenBin } from '../../engine/math/thresholds.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, number, oddInteger } from '../../engine/node/params.js';
import { rereadable } from '../../engine/pixels/bands.js';
import { gaussianBlurred } from '../../engine/pixels/convolve.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { binThreshold, liThreshold, sigmaThreshold } from './levels.js';
import { bins, maskOf, OUTPUTS, outputsOf, thresholded } from './outputs.js';

const CHOOSERS = { otsu: otsuBin, yen: yenBin, triangle: triangleBin };

function localMask(image: Image, size: number, offset: number, dark: boolean): Image {
  const source = rereadable(image);
  const sigma = (size - 1) / 6;
  const mean = gaussianBlurred(source, { z: 0, y: sigma, x: sigma }, 'reflect', 'float64');
  // A flat area equals its mean but for rounding, which must not decide.
  const level = mapPixels('mean + abs(mean) * 1e-13 + offset', { mean, offset }, { dtype: 'float64' });
  return maskOf({ ...source, reading: mean.reading }, level, dark);
}

export const apply = defineNode({
  type: 'threshold.apply',
  summary: 'Makes a mask of the pixels above a fixed, automatic or local threshold.',
  help: `The mask is set where a pixel is above the threshold, or with \`dark\` not above it; never at NaN. Automatic \
thresholds come from the finite values: a constant image gives its value, and one without any gives NaN.

| \`method\` | Threshold | Suits |
| --- | --- | --- |
| \`fixed\` | \`level\` | Comparing images taken alike |
| \`otsu\` | As \`threshold.otsu\`, whose histogram the next two share | Two classes of similar size |
| \`yen\` | The bin with the greatest entropic correlation | Small bright objects |
| \`triangle\` | The bin farthest below the line from the histogram's peak to its far end | A large background and a long tail |
| \`li\` | The least cross entropy, by iteration from the mean until a step is at most 0.5, or for floats 0 | Objects of varied brightness |
| \`sigma\` | Median + \`sigmas\` × standard deviation, after five rounds of dropping values beyond \`clipSigma\` | Sparse signal on noise |
| \`local\` | At each pixel, the plane's Gaussian with σ = (\`size\` − 1)/6, plus \`offset\`. \`value\` and \`table\` hold NaN | Uneven light |

scikit-image's \`threshold_local\` subtracts its offset; here it is added.`,
  inputs: { image: 'image' },
  outputs: OUTPUTS,
  params: {
    method: choice(['fixed', 'otsu', 'yen', 'triangle', 'li', 'sigma', 'local'], {
      help: 'How the threshold is found; by default fixed if there is a level, else otsu',
    }),
    level: number({ nonFinite: true, help: 'The threshold, for fixed' }),
    dark: boolean({ default: false, help: 'Whether the objects are darker than the background' }),
    per: choice(['volume', 'plane'], { default: 'volume', help: 'A threshold for each volume, or for each plane' }),
    bins,
    sigmas: number({ default: 3, help: 'For sigma: standard deviations above the median' }),
    clipSigma: number({
      default: 3,
      exclusiveMinimum: 0,
      help: 'For sigma: standard deviations beyond which a pixel is not background',
    }),
    size: oddInteger({
      default: 51,
      minimum: 1,
      maximum: 6001,
      unit: 'px',
      help: 'For local: width of the neighbourhood; odd',
    }),
    offset: number({ default: 0, help: 'For local: added to the mean of the neighbourhood' }),
  },
  check({ method, level }, wired) {
    if (method === 'fixed' && level === undefined && !wired.includes('level'))
      throw new ScopeflowError('the method "fixed" needs a level; set or wire one');
  },
  run({ image }, params, work) {
    const { level = NaN, method = params.level === undefined ? 'otsu' : 'fixed', per, dark } = params;
    if (method === 'local') {
      const mask = localMask(image, params.size, params.offset, dark);
      return outputsOf({ image: mask, levelsAt: () => Promise.resolve(NaN) }, per, work);
    }
    if (method === 'fixed') {
      return outputsOf({ image: maskOf(image, level, dark), levelsAt: () => Promise.resolve(level) }, per, work);
    }
    const measure = (part: Image, inner: Work): Promise<number> => {
      if (method === 'li') return liThreshold(part, inner);
      if (method === 'sigma') return sigmaThreshold(part, params.sigmas, params.clipSigma, inner);
      return binThreshold(part, CHOOSERS[method], params.bins, inner);
    };
    return outputsOf(thresholded(image, per, dark, measure, work), per, work);
  },
});
