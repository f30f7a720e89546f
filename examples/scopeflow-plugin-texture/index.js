import { defineNode, mapPlanes, mapStrips, param, ScopeflowError } from 'scopeflow';
import { brenner, localRange } from './kernels.js';

export const range = defineNode({
  type: 'texture.range',
  summary: 'Gives the difference between the brightest and the darkest pixel around each pixel.',
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: { radius: param.integer({ default: 1, minimum: 1, unit: 'px', help: 'Reach of the square window' }) },
  run: ({ image }, { radius }) => ({ image: mapStrips(image, localRange, { halo: radius, params: { radius } }) }),
});

export const focus = defineNode({
  type: 'texture.focus',
  summary: 'Scores how sharp each plane is.',
  help: 'The score is the mean squared difference between pixels that lie `step` apart along X.',
  inputs: { image: 'image' },
  outputs: { table: 'table' },
  params: { step: param.integer({ default: 2, minimum: 1, unit: 'px', help: 'Distance between the pixels' }) },
  async run({ image }, { step }, work) {
    const width = image.description.shape.x;
    if (step >= width) throw new ScopeflowError(`the image is only ${width} pixels wide; lower "step"`);
    const planes = await mapPlanes(image, brenner, work, { params: { step } }).results();
    const column = (name, key = name) => ({ name, values: Float64Array.from(planes, (plane) => plane[key]) });
    return { table: { columns: [column('t'), column('c'), column('z'), column('focus', 'result')] } };
  },
});
