import { channelNames } from '../../engine/data/description.js';
import { redescribed } from '../../engine/data/image.js';
import { chosenKeys, formatKeys } from '../../engine/files/keys.js';
import { defineNode, type Keys } from '../../engine/node/define.js';
import { choice, list } from '../../engine/node/params.js';
import { joined } from '../../engine/pixels/rearrange.js';
import { listOf } from '../../engine/text/suggest.js';
import { axisOf, checkJoinable } from './axis.js';

/** The neighbours whose numbers, the last in their keys, are farther apart than the closest two. */
function gapsIn(members: readonly { keys: Keys }[]): string[] {
  const numbers = members.map(({ keys }) => Number(/(?<!\d)(\d+)\D*$/.exec(Object.values(keys).join('_'))?.[1]));
  const steps = numbers.slice(1).map((number, k) => number - numbers[k]);
  const least = steps.reduce((a, b) => Math.min(a, b), Infinity);
  return steps.flatMap((step, k) =>
    least > 0 && step > 1.5 * least ? `${formatKeys(members[k].keys)} and ${formatKeys(members[k + 1].keys)}` : [],
  );
}

export const stack = defineNode({
  type: 'image.stack',
  summary: 'Joins the items of a batch into one image.',
  help: `It gathers the items that differ only in \`key\`, in natural order (2 before 10). Their other axes must agree.
Along C, the key's values name the channels. Calibration is the first item's; mixed types give a float. Along T, a warning names
any gap in the keys' numbers.`,
  inputs: { image: { type: 'image', gathers: true } },
  outputs: { image: 'image' },
  params: {
    key: list('text', { help: 'The keys to gather across; by default every one' }),
    axis: choice(['Z', 'T', 'C'], { default: 'Z', help: 'The axis to join along' }),
  },
  gather: ({ key }, keys) => chosenKeys(key, keys),
  run({ image: members }, { axis }, work) {
    const gaps = axis === 'T' ? gapsIn(members) : [];
    if (gaps.length > 0)
      work.warn(
        `frames are missing between ${listOf(gaps)}, so the later ones come too early; add a blank file for each`,
      );
    const images = members.map(({ keys, value }) => {
      const label = Object.values(keys).join('_');
      if (axis !== 'C' || label === '') return value;
      const names = channelNames(value.description);
      const channels = value.description.channels.map((channel, c) => ({
        ...channel,
        name: names.length > 1 ? `${label} ${names[c]}` : label,
      }));
      return redescribed(value, { channels });
    });
    checkJoinable(images, axisOf(axis), (index) => formatKeys(members[index].keys));
    return { image: joined(images, axisOf(axis)) };
  },
});
