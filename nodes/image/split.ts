import { indices } from '../../engine/compute/concurrency.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, text } from '../../engine/node/params.js';
import { picked } from '../../engine/pixels/rearrange.js';
import { axisOf } from './axis.js';

export const split = defineNode({
  type: 'image.split',
  summary: 'Makes an item of each time point, channel or plane: the inverse of image.stack.',
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    axis: choice(['T', 'C', 'Z'], { default: 'T', help: 'The axis to split' }),
    key: text({ help: "The key that holds each item's index; by default the axis in lower case" }),
  },
  check({ key = 't' }) {
    if (!/^[A-Za-z_]\w*$/.test(key))
      throw new ScopeflowError('key must be one word, so that a path can hold it as {key}');
  },
  split: {
    key: ({ axis, key = axisOf(axis) }) => key,
    values: ({ image }, { axis }) => indices(image.description.shape[axisOf(axis)]).map(String),
  },
  run: ({ image }, { axis, key = axisOf(axis) }, _, { keys }) => ({
    image: picked(image, { [axisOf(axis)]: [Number(keys[key])] }),
  }),
});
