import { indices } from '../../engine/compute/concurrency.js';
import { channelIndex } from '../../engine/data/description.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { list } from '../../engine/node/params.js';
import { picked } from '../../engine/pixels/rearrange.js';

export const select = defineNode({
  type: 'image.select',
  summary: 'Keeps the listed channels, time points and planes, in the order given.',
  help: `A channel is given by name (text) or index (a number). Evenly spaced planes or time points keep a step, scaled to
their spacing; for others it becomes unknown.`,
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    channels: list('channel', { help: 'The channels to keep; by default all' }),
    exclude: list('channel', { help: 'Channels to leave out' }),
    t: list('index', { help: 'The time points to keep; by default all' }),
    z: list('index', { help: 'The planes to keep; by default all' }),
  },
  run({ image }, { channels, exclude = [], t, z }) {
    const { description } = image;
    const excluded = exclude.map((channel) => channelIndex(description, channel));
    const listed = channels?.map((channel) => channelIndex(description, channel)) ?? indices(description.shape.c);
    const picks = { t, c: listed.filter((c) => !excluded.includes(c)), z };
    for (const axis of ['t', 'c', 'z'] as const) {
      const [length, outside] = [
        description.shape[axis],
        picks[axis]?.find((index) => index >= description.shape[axis]),
      ];
      if (outside !== undefined)
        throw new ScopeflowError(`${axis} ${outside} is out of range: the image has 0 to ${length - 1}`);
      if (picks[axis]?.length === 0) {
        throw new ScopeflowError(
          `nothing is left: the selection of ${axis === 'c' ? 'channels' : axis} is empty; keep at least one`,
        );
      }
    }
    return { image: picked(image, picks) };
  },
});
