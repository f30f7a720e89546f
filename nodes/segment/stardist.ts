import { reshaped } from '../../engine/data/description.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, integer, list, number, path } from '../../engine/node/params.js';
import { displayPath } from '../../engine/text/paths.js';
import { filesOf, modelFile, settingsFor } from './model-files.js';
import { inspectModel } from './network.js';
import { joined, predicted } from './network-maps.js';
import { border, checkAnisotropy, STARS, starsIn } from './stars.js';

export const stardist = defineNode({
  type: 'segment.stardist',
  title: 'Segment: StarDist',
  summary: 'Finds objects with your own StarDist network, exported to ONNX.',
  help: `No model is bundled or downloaded. The model has one float32 input, of rank 4 for a network that runs on each
plane or 5 for one that runs on each volume, with channels last (1 or 3) or second. It has two outputs, in any order:
the probability, and a distance for each ray. A one-channel network takes each channel on its own; the table then has
a column \`c\`, and \`distances\` holds the rays of one channel after those of the other.

Each channel is scaled so that its \`low\` and \`high\` percentiles become 0 and 1, over the whole plane or volume and
without clipping; NaN becomes 0. It is mirrored at the far ends up to a multiple of 32 pixels (8 planes) and cut into
tiles along Y and X. Objects are made as in \`segment.star-polygons\`, once for all tiles, so there are no seams.

It has been tried only on small untrained networks of these forms: see [Segmentation](segmentation.md#stardist).`,
  inputs: { image: 'image' },
  outputs: {
    ...STARS,
    probability: { type: 'image', help: "The network's map, on its grid" },
    distances: { type: 'image', help: 'A channel for each ray' },
  },
  params: {
    model: path({ required: true, help: 'The `.onnx` file' }),
    normalise: boolean({ default: true, help: 'Scale the image between two percentiles, as in training' }),
    low: number({ default: 1, minimum: 0, maximum: 100, help: 'The percentile that becomes 0' }),
    high: number({ default: 99.8, minimum: 0, maximum: 100, help: 'The percentile that becomes 1' }),
    minProbability: number({
      minimum: 0,
      maximum: 1,
      help: 'By default `prob` in a `thresholds.json` beside the model, or 0.5',
    }),
    maxOverlap: number({ minimum: 0, maximum: 1, help: 'By default `nms` in that file, or 0.4' }),
    anisotropy: list('number', {
      minItems: 3,
      maxItems: 3,
      help: 'Of the rays, as z, y, x; by default from a `config.json` beside the model, or even',
    }),
    border,
    tile: integer({
      default: 512,
      minimum: 1,
      unit: 'px',
      help: 'The side of a tile, unless the model fixes it; rounded up to 32s',
    }),
    margin: integer({
      default: 96,
      minimum: 0,
      unit: 'px',
      help: 'What is discarded at each cut edge of a tile; rounded up to 32s',
    }),
  },
  check({ low, high, anisotropy }) {
    checkAnisotropy(anisotropy);
    if (low >= high)
      throw new ScopeflowError(`low (${low}) is not below high (${high}); give the lower percentile as low`);
  },
  list: ({ model }) => Promise.resolve({ keys: [], entries: [{ keys: {}, name: 'model', files: filesOf(model) }] }),
  async run({ image }, { model, normalise, low, high, tile, margin, ...given }, work) {
    const settings = settingsFor(model, given);
    const network = await work.compute(inspectModel, { file: modelFile(model) });
    const channels = image.description.shape.c;
    if (network.channels > 1 && channels !== network.channels) {
      throw new ScopeflowError(
        `the model ${displayPath(model)} takes ${network.channels} channels, but the image has ${channels}; choose them with image.select`,
      );
    }
    const objects = reshaped(image.description, { c: channels / network.channels });
    const maps = predicted(image, network, { tile, margin }, normalise ? [low, high] : undefined, work);
    return {
      ...starsIn(maps, objects, settings, work),
      probability: () => joined(maps, 'probability', objects, work),
      distances: () => joined(maps, 'distances', objects, work),
    };
  },
});
