import { reshaped } from '../../engine/data/description.js';
import { computedType, exactFloat } from '../../engine/data/dtype.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, number } from '../../engine/node/params.js';
import { binned } from '../../engine/pixels/bin.js';
import { levelsOf } from '../../engine/pixels/levels.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { repeatedTo } from '../../engine/pixels/repeat.js';
import { statisticsOf } from '../../engine/pixels/statistics.js';
import { lowPassed } from './low-pass.js';

/** Optics seldom lose more light than this across a field. */
const DEEPEST_SHADING = 0.15;

export const estimate = defineNode({
  type: 'flatfield.estimate',
  summary: 'Finds uneven illumination as the slowest variations of the data.',
  help: `The plane's Fourier transform is multiplied by \`max(0, 1 − k²/cutoff²)\` and transformed back; NaN pixels first take
the plane's mean. Each channel is then divided by its highest value, which must be positive. This suits specimens that fill
the field evenly on average. For a single cell or bead, the estimate is the specimen itself, and
correcting by it flattens real contrast: record a flat instead. The node warns if the estimate falls below 15 %.

\`cutoff\` is scm_confocal's \`kernelsize\`. Unlike its \`flatfield_correction_init\`, this takes odd sizes and any cutoff.`,
  inputs: { image: 'image', dark: { type: 'image', optional: true, help: 'Subtracted first' } },
  outputs: { image: { type: 'image', help: 'The gain, at most 1' } },
  params: {
    cutoff: number({ default: 8, exclusiveMinimum: 0, unit: 'cycles per image', help: 'Finer detail is not shading' }),
    average: boolean({
      default: true,
      help: 'One estimate a channel, from the mean over T and Z; false gives one a plane',
    }),
    edges: choice(['periodic', 'reflect'], {
      default: 'periodic',
      help: 'reflect avoids the error near the borders when one side is brighter than the other',
    }),
  },
  run({ image, dark }, { cutoff, average, edges }, _, item) {
    const { description } = image;
    const { shape, dtype } = description;
    const light = dark
      ? mapPixels(
          'image - dark',
          { image, dark: repeatedTo(shape, dark, 'dark') },
          { dtype: exactFloat(dtype, dark.description.dtype) },
        )
      : image;
    const smooth = lowPassed(
      average ? binned(light, { t: shape.t, z: shape.z }, 'mean', 'float64') : light,
      cutoff,
      edges,
      average && shape.t * shape.z > 1 ? item.cached : undefined,
    );
    const highest = levelsOf(smooth, ['c'], async (within, work) => {
      const { min, max } = await statisticsOf(smooth, work, { within });
      if (max > 0 && min < DEEPEST_SHADING * max) {
        work.warn(
          `the estimate falls below ${100 * DEEPEST_SHADING} % of its highest value, so it probably shows the specimen, ` +
            'which correcting would flatten; lower cutoff, use a recorded flat, or skip the correction',
        );
      }
      if (max > 0) return max;
      throw new ScopeflowError(
        `the shading of channel ${within.c} is nowhere positive; check that it holds light, and the dark frame`,
      );
    });
    const gain = mapPixels('smooth / highest', { smooth, highest }, { dtype: computedType(dtype) });
    return {
      image: {
        ...gain,
        description: {
          ...reshaped(description, gain.description.shape),
          dtype: computedType(dtype),
          kind: 'intensity',
        },
      },
    };
  },
});
