import { metadataWithUnits, unitsOf } from '../../engine/data/channel-units.js';
import type { Channel } from '../../engine/data/description.js';
import { redescribed } from '../../engine/data/image.js';
import { defineNode } from '../../engine/node/define.js';
import { choice } from '../../engine/node/params.js';
import { joined } from '../../engine/pixels/rearrange.js';
import { repeatedTo } from '../../engine/pixels/repeat.js';
import { axisOf, checkJoinable } from './axis.js';

function withDistinctNames(channels: readonly Channel[]): Channel[] {
  const taken = new Set<string>();
  return channels.map((channel) => {
    if (channel.name === undefined) return channel;
    let name = channel.name;
    for (let count = 2; taken.has(name); count++) name = `${channel.name} (${count})`;
    taken.add(name);
    return { ...channel, name };
  });
}

export const merge = defineNode({
  type: 'image.merge',
  summary: 'Joins the images of several wires, in order.',
  help: `The other axes must agree, but a length of 1 on T, C or Z is repeated. Mixed types give float32, or float64 if one is
that or a 32-bit integer. Calibration is the first image's. A repeated channel name gets \` (2)\`, \` (3)\`.`,
  inputs: { image: { type: 'image', many: true } },
  outputs: { image: 'image' },
  params: { axis: choice(['C', 'Z', 'T'], { default: 'C', help: 'The axis to join along' }) },
  run({ image: given }, { axis }) {
    const along = axisOf(axis);
    const images = given.map((image) => {
      const shape = { ...image.description.shape };
      for (const other of ['t', 'c', 'z'] as const) {
        if (other !== along && shape[other] === 1)
          shape[other] = Math.max(...given.map((each) => each.description.shape[other]));
      }
      return repeatedTo(shape, image, 'image');
    });
    checkJoinable(images, along, (index) => `wire ${index + 1}`);
    const image = joined(images, along);
    const channels = withDistinctNames(image.description.channels);
    const units = images.flatMap(({ description }) => unitsOf(description));
    const metadata = metadataWithUnits({ ...image.description, channels }, units);
    return { image: redescribed(image, { channels, metadata }) };
  },
});
