import { channelIndex } from '../../engine/data/description.js';
import { type Image, redescribed } from '../../engine/data/image.js';
import { defineNode } from '../../engine/node/define.js';
import { levelsOf } from '../../engine/pixels/levels.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { picked } from '../../engine/pixels/rearrange.js';
import { statisticsOf } from '../../engine/pixels/statistics.js';

const FLAT = '(n == 2 and low < 2 and d > 145 and d < 215)';
const STEEP = '(n == 2 and top > usual and d < 120)';
const INCLINED = '(n == 2 and top > usual and d > 120 and d < 150)';

export const classify = defineNode({
  type: 'sli.classify',
  title: 'SLI: classify',
  summary: 'Sorts pixels into flat, crossing and inclined fibres.',
  help: `It takes the channels \`high_prominence_peaks\` (n), \`low_prominence_peaks\`, \`peakdistance\` (d) and \`max\` of \
\`sli.maps\`. A pixel is *bright* if its \`max\` is above the mean \`max\` of the flat pixels of its time point. A later row \
overrules an earlier one in the outputs that it names, and all else is 0.

| Condition | \`image\` | Also |
| --- | --- | --- |
| Flat: n = 2, fewer than 2 low peaks, 145° < d < 215° | 1 | \`flat\` 1, \`inclination\` 1 |
| n = 4 | 2 | \`crossing\` 1 |
| n = 6 | 3 | \`crossing\` 2 |
| n = 2, bright, 120° < d < 150° | 4 | \`inclination\` 2 |
| n = 2, bright, d < 120° | 5 | \`inclination\` 3 |
| n = 1 | 6 | \`inclination\` 4 |`,
  inputs: { image: { type: 'image', help: 'The output of sli.maps' } },
  outputs: { image: 'image', flat: 'image', crossing: 'image', inclination: 'image' },
  run({ image }) {
    const [n, low, d, top] = ['high_prominence_peaks', 'low_prominence_peaks', 'peakdistance', 'max'].map((name) =>
      picked(image, { c: [channelIndex(image.description, name)] }),
    );
    const flatTops = mapPixels(`${FLAT} ? top : nan`, { n, low, d, top });
    const usual = levelsOf(
      flatTops,
      ['t'],
      async (within, work) => (await statisticsOf(flatTops, work, { within })).mean,
    );
    const classes = (name: string, rules: string): Image =>
      redescribed(mapPixels(rules, { n, low, d, top, usual }, { dtype: 'uint8' }), { channels: [{ name }] });
    return {
      image: classes('class', `n == 1 ? 6 : ${STEEP} ? 5 : ${INCLINED} ? 4 : n == 6 ? 3 : n == 4 ? 2 : ${FLAT}`),
      flat: classes('flat', FLAT),
      crossing: classes('crossing', 'n == 6 ? 2 : n == 4'),
      inclination: classes('inclination', `n == 1 ? 4 : ${STEEP} ? 3 : ${INCLINED} ? 2 : ${FLAT}`),
    };
  },
});
