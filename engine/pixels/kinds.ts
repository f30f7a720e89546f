import { defineKernel } from '../compute/kernel.js';
import type { Image } from '../data/image.js';
import { ScopeflowError } from '../errors.js';
import { mapPixels } from './map-pixels.js';
import { mapRegions, type RegionArgs } from './map-regions.js';

/** Any image as a mask: set where it is neither 0 nor NaN. */
export function asMask(image: Image): Image {
  return image.description.kind === 'mask'
    ? image
    : mapPixels('a ? 1 : 0', { a: image }, { dtype: 'uint8', kind: 'mask' });
}

const copyLabels = defineKernel(import.meta.url, 'copyLabels', ({ inputs: [{ data }], output }: RegionArgs) => {
  const labels = output.data;
  for (let i = 0; i < data.length; i++) {
    labels[i] = data[i];
    if (labels[i] === data[i]) continue;
    throw new ScopeflowError(
      `labels must be whole numbers from 0 to 4294967295, but one is ${data[i]}; wire a label image`,
    );
  }
});

/** Any image of whole numbers as labels. Other values are refused when they are read. */
export function asLabels(image: Image): Image {
  const { description, reading } = image;
  if (description.kind === 'labels') return image;
  const labels = { dtype: 'uint32', kind: 'labels' } as const;
  if (description.dtype.startsWith('u')) return mapPixels('a', { a: image }, labels);
  return mapRegions({ ...description, ...labels }, reading, copyLabels, (region) => ({
    reads: [[image, region]],
    params: {},
  }));
}
