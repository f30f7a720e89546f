import { untimed } from '../../engine/data/description.js';
import { redescribed } from '../../engine/data/image.js';
import { defineNode } from '../../engine/node/define.js';
import { number } from '../../engine/node/params.js';

export const setScale = defineNode({
  type: 'image.set-scale',
  summary: 'Calibrates an image. What is left unset stays as it is.',
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    pixelSize: number({ exclusiveMinimum: 0, unit: 'µm', help: 'Pixel size in X and Y' }),
    pixelSizeZ: number({ exclusiveMinimum: 0, unit: 'µm', help: 'Step in Z' }),
    timeStep: number({ exclusiveMinimum: 0, unit: 's', help: 'Step in T' }),
  },
  run({ image }, { pixelSize, pixelSizeZ, timeStep }) {
    const { x, y, z } = image.description.pixelSize;
    const timing = timeStep !== undefined && { timeStep, channels: untimed(image.description.channels) };
    return {
      image: redescribed(image, { pixelSize: { x: pixelSize ?? x, y: pixelSize ?? y, z: pixelSizeZ ?? z }, ...timing }),
    };
  },
});
