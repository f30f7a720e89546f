import { metadataWithUnits, unitsOf } from '../../engine/data/channel-units.js';
import { channelIndex, channelNames, type Description } from '../../engine/data/description.js';
import { redescribed } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { param } from '../../engine/node/params.js';
import { quote } from '../../engine/text/suggest.js';

type Names = (string | number)[] | Record<string, string | number> | string;
const NAME = { type: ['string', 'number'], minLength: 1 } as const;

/** The new name of each channel that gets one, by its index. */
function renamings(description: Description, names: Names): Map<number, string> {
  if (typeof names === 'string') return renamings(description, [names]);
  if (Array.isArray(names)) {
    if (names.length === description.shape.c) return new Map(names.map((name, c) => [c, String(name)]));
    throw new ScopeflowError(
      `names has ${names.length} entries for ${description.shape.c} channels; give one for each, or a map`,
    );
  }
  // The keys of a map are all text, so digits are an index unless a channel has that name.
  const isIndex = (old: string): boolean => /^\d+$/.test(old) && !channelNames(description).includes(old);
  return new Map(
    Object.entries(names).map(([old, name]) => [
      channelIndex(description, isIndex(old) ? Number(old) : old),
      String(name),
    ]),
  );
}

export const renameChannels = defineNode({
  type: 'image.rename-channels',
  summary: 'Names or renames channels, all at once, so that two names can be swapped.',
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    names: param(
      { type: ['array', 'object', 'string'], items: NAME, additionalProperties: NAME, minLength: 1 },
      { required: true, help: 'A name for every channel, or a map from old names or indices to new names' },
      (names: Names) => names,
    ),
  },
  run({ image }, { names }) {
    const renamed = renamings(image.description, names);
    const channels = image.description.channels.map((channel, c) => ({
      ...channel,
      name: renamed.get(c) ?? channel.name,
    }));
    const metadata = metadataWithUnits({ ...image.description, channels }, unitsOf(image.description));
    const result = redescribed(image, { channels, metadata });
    const twice = channelNames(result.description).find((name, c, all) => all.indexOf(name) < c);
    if (twice !== undefined)
      throw new ScopeflowError(`${quote(twice)} would be a duplicate channel name; give each its own`);
    return { image: result };
  },
});
