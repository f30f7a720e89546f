import { channelNames } from '../../engine/data/description.js';
import { redescribed } from '../../engine/data/image.js';
import { chosenKeys, formatKeys } from '../../engine/files/keys.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, list } from '../../engine/node/params.js';
import { joined } from '../../engine/pixels/rearrange.js';
import { axisOf, checkJoinable } from './axis.js';

export const stack = defineNode({
  type: 'image.stack',
  summary: 'Joins the items of a batch into one image.',
  help: `It gathers the items that differ only in \`key\`, in natural order (2 before 10). Their other axes must agree.
Along C, the key's values name the channels. Calibration is the first item's; mixed types give a float.`,
  inputs: { image: { type: 'image', gathers: true } },
  outputs: { image: 'image' },
  params: {
    key: list('text', { help: 'The keys to gather across; by default every one' }),
    axis: choice(['Z', 'T', 'C'], { default: 'Z', help: 'The axis to join along' }),
  },
  gather: ({ key }, keys) => chosenKeys(key, keys),
  run({ image: members }, { axis }) {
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
