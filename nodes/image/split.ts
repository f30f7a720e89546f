import { indices } from '../../engine/compute/concurrency.js';
import { channelNames } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { distinctNames } from '../../engine/formats/tables/columns.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, choice, text } from '../../engine/node/params.js';
import { picked } from '../../engine/pixels/rearrange.js';
import { axisOf } from './axis.js';

/** The channels' names, as any system takes them for a file's. */
const fileNamesOf = ({ description }: Image): string[] =>
  distinctNames(
    channelNames(description).map((name) => name.replaceAll('->', '-').replace(/^\.|[<>:"/\\|?*\p{Cc}]/gu, '_')),
  );

export const split = defineNode({
  type: 'image.split',
  summary: 'Makes an item of each time point, channel or plane: the inverse of image.stack.',
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    axis: choice(['T', 'C', 'Z'], { default: 'T', help: 'The axis to split' }),
    key: text({ help: "The key that holds each item's index; by default the axis in lower case" }),
    named: boolean({
      default: false,
      help: "For C: the key holds the channel's name, with _ for what a file name cannot hold",
    }),
  },
  check({ key = 't', axis, named }) {
    if (named && axis !== 'C') throw new ScopeflowError('only channels have names; set axis to C, or leave named out');
    if (!/^[A-Za-z_]\w*$/.test(key))
      throw new ScopeflowError('key must be one word, so that a path can hold it as {key}');
  },
  split: {
    key: ({ axis, key = axisOf(axis) }) => key,
    values: ({ image }, { axis, named }) =>
      named ? fileNamesOf(image) : indices(image.description.shape[axisOf(axis)]).map(String),
  },
  run: ({ image }, { axis, key = axisOf(axis), named }, _, { keys }) => ({
    image: picked(image, { [axisOf(axis)]: [named ? fileNamesOf(image).indexOf(keys[key]) : Number(keys[key])] }),
  }),
});
