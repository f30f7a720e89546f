import { exactFloat } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, dtype } from '../../engine/node/params.js';
import { levelsOf } from '../../engine/pixels/levels.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { repeatedTo } from '../../engine/pixels/repeat.js';
import { statisticsOf } from '../../engine/pixels/statistics.js';

/** A raw exposure of an even specimen, over the mean or maximum of each of its planes. */
function gainOf(flat: Image, dark: Image | undefined, normalise: 'mean' | 'max'): Image {
  const light = mapPixels('flat - dark', { flat, dark: dark ?? 0 }, { dtype: 'float64' });
  const level = levelsOf(light, ['t', 'c', 'z'], async (within, work) => {
    return (await statisticsOf(light, work, { within, finiteOnly: true }))[normalise];
  });
  return mapPixels('light / level', { light, level }, { dtype: 'float64' });
}

export const apply = defineNode({
  type: 'flatfield.apply',
  summary: 'Corrects uneven illumination: (image − dark) / gain.',
  help: `With \`normalise: none\`, \`flat\` is the gain. With \`mean\` or \`max\` it is a raw exposure of an even specimen,
and the gain is \`flat − flatDark\` over the mean or maximum of its plane. Where the gain is not a positive finite number
the result is NaN, or 0 in an integer type. Integer results are rounded and saturate, where scm_confocal truncates.`,
  inputs: {
    image: 'image',
    flat: { type: 'image', help: 'A gain map such as flatfield.estimate gives, or a raw exposure' },
    dark: { type: 'image', optional: true, help: 'An exposure without light' },
    flatDark: { type: 'image', optional: true, help: 'The dark frame of a raw flat; by default dark' },
  },
  outputs: { image: 'image' },
  params: {
    normalise: choice(['none', 'mean', 'max'], { default: 'none', help: 'What flat is divided by to give the gain' }),
    dtype: dtype({ help: "The result's type; by default the input's" }),
  },
  run({ image, flat, dark, flatDark }, params, work) {
    if (flatDark && params.normalise === 'none')
      work.warn('flatDark is not used: it is for a raw flat, with normalise mean or max');
    const { shape } = image.description;
    // A size that does not fit is refused under the name of its port.
    for (const [port, other] of Object.entries({ flat, dark, flatDark })) if (other) repeatedTo(shape, other, port);
    const g = params.normalise === 'none' ? flat : gainOf(flat, flatDark ?? dark, params.normalise);
    const gain = mapPixels('g > 0 and g < 1/0 ? g : nan', { g }, { dtype: exactFloat(g.description.dtype) });
    const result = { dtype: params.dtype ?? image.description.dtype };
    return {
      image: mapPixels(dark ? '(image - dark) / gain' : 'image / gain', { image, gain, dark: dark ?? 0 }, result),
    };
  },
});
