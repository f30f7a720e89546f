import { channelIndex, channelNames } from '../../engine/data/description.js';
import { COLOUR_MAPS } from '../../engine/figure/colours.js';
import { painted } from '../../engine/figure/paint.js';
import { pictureFigure } from '../../engine/figure/picture.js';
import { planeIn } from '../../engine/figure/view.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, list } from '../../engine/node/params.js';
import { checkLimits, SHOWING } from './showing.js';

export const image = defineNode({
  type: 'figure.image',
  summary: 'Shows a plane or a projection, with a scale bar.',
  help: `Values run linearly from the lower limit to the upper. By default the limits are the 0.1 and 99.9 percentiles of
the plane shown, for each channel on its own, or its extremes if those percentiles are equal.

Several channels are added up: two as green and magenta, three or four as cyan, magenta, yellow and grey. Channels named
\`red\`, \`green\` and \`blue\` keep those colours, and as \`uint8\` the limits 0 and 255. Labels get a colour each. NaN is
black, or light grey in a map that does not start at black. A plane with more pixels than the figure is averaged in
blocks as it is read, so it may be of any size.`,
  inputs: { image: 'image' },
  outputs: { figure: 'figure' },
  params: {
    ...SHOWING,
    channels: list('channel', { minItems: 1, help: 'The channels to show, by name or index; by default all' }),
    colourMap: choice(COLOUR_MAPS, { help: 'For a single channel; by default grey' }),
    colourBar: boolean({ default: false, help: 'Shows which value each colour stands for, for up to six channels' }),
  },
  check: checkLimits,
  run({ image }, { t, z, channels, scaleBar, title, ...look }) {
    const { description } = image;
    const names = channelNames(description);
    const shown = channels?.map((channel) => channelIndex(description, channel)) ?? [...names.keys()];
    const layers = shown.map((c) => ({ name: names[c], plane: planeIn(image, { t, c, z }) }));
    const { pixelSize } = description;
    return {
      figure: pictureFigure(
        async (work, side) => ({ ...(await painted(layers, look, side, work)), pixelSize, scaleBar, title }),
        title,
      ),
    };
  },
});
