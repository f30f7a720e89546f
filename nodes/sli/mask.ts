import { defineKernel } from '../../engine/compute/kernel.js';
import type { Description } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, number } from '../../engine/node/params.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { mapProfiles, type ProfileArgs } from '../../engine/pixels/map-profiles.js';
import { Chunk } from './chunk.js';
import { Profiles, type Tissue } from './profiles.js';
import { checkAngles, mapLike } from './stacks.js';
import { MASKINGS, tissueOf } from './tissue.js';

/** Gives the mask, or the masked stack if the output is as large as the inputs. */
const kernel = defineKernel(
  import.meta.url,
  'sliMask',
  ({ inputs, outputs: [output], ...tissue }: ProfileArgs<Tissue>) => {
    using chunk = new Chunk(inputs.length, inputs[0].length);
    const [profiles, mask] = [new Profiles(chunk), chunk.rows()];
    while (chunk.next()) {
      profiles.read(inputs);
      profiles.keepTissue(mask, tissue);
      if (output.length === inputs[0].length) chunk.store(output, mask);
      else {
        for (let z = 0, row = chunk.samples; z < chunk.angles; z++, row += chunk.stride)
          chunk.store(output, chunk.evaluate('b ? a : 0', row, row, mask), 1, z);
      }
    }
  },
);

export const mask = defineNode({
  type: 'sli.mask',
  title: 'SLI: mask',
  summary: 'Tells the section from its background.',
  help: `With \`threshold\`, a profile is background if its maximum is below the threshold.

\`auto\` is the mask of SLIX 2.2 and later. The means of the profiles are counted in 256 equal bins from 0 to their 99th \
percentile, and the counts are read as a profile (\`search: slix\`, \`minProminence: 0.08\`). Background is what lies \
below the start of the first significant minimum after the first significant peak; below that peak, if no minimum \
follows. If the percentile is not positive, all is background. Each time point and channel has its own threshold.

NaN is left out, and a profile that is all NaN is background.`,
  inputs: { image: 'image' },
  outputs: {
    image: { type: 'image', help: 'The stack, with the profiles of the background set to 0' },
    mask: { type: 'mask', help: '1 for tissue' },
    background: { type: 'mask', help: '1 for background, as SLIX saves it' },
  },
  params: {
    method: choice(MASKINGS, { default: 'threshold', help: 'A fixed threshold, or one from the histogram' }),
    threshold: number({ default: 10, help: 'The least maximum of a profile of tissue' }),
  },
  run({ image }, { method, threshold }, work) {
    checkAngles(image);
    const params = tissueOf(image, method, threshold);
    const make = (output: Description): Image =>
      mapProfiles({ inputs: [image], outputs: [output], kernel, params }, work)[0];
    const mask = make(mapLike(image, 'uint8', 'mask'));
    return {
      image: () => make(image.description),
      mask,
      background: () => mapPixels('not a', { a: mask }, { dtype: 'uint8', kind: 'mask' }),
    };
  },
});
