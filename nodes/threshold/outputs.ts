import type { Work } from '../../engine/compute/work.js';
import type { Image } from '../../engine/data/image.js';
import type { Table } from '../../engine/data/table.js';
import { integer } from '../../engine/node/params.js';
import { type ByPart, mapByPart, tableByPart } from '../../engine/pixels/by-part.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import type { Per } from '../../engine/pixels/parts.js';
import { MOST_BINS } from './levels.js';

export const OUTPUTS = {
  mask: 'mask',
  value: { type: 'number', help: 'The first threshold' },
  table: { type: 'table', help: 'Every threshold' },
} as const;

export const bins = integer({
  minimum: 2,
  maximum: MOST_BINS,
  help: 'Bins of the histogram; by default one for each whole number, or 256 for floats',
});

const MASK = { dtype: 'uint8', kind: 'mask' } as const;

export const maskOf = (a: Image, level: Image | number, dark: boolean): Image =>
  mapPixels(dark ? 'a <= level' : 'a > level', { a, level }, MASK);

/** The mask of each plane or volume at the threshold that `measure` finds for it. */
export function thresholded(
  image: Image,
  per: Per,
  dark: boolean,
  measure: (part: Image, work: Work) => Promise<number>,
  work: Work,
): ByPart<number> {
  return mapByPart(image, { per, result: MASK, measure, apply: (part, level) => maskOf(part, level, dark) }, work);
}

export function outputsOf(
  { image, levelsAt }: ByPart<number>,
  per: Per,
  work: Work,
): { mask: Image; value: () => Promise<number>; table: () => Promise<Table> } {
  return {
    mask: image,
    value: () => levelsAt({ t: 0, c: 0, z: 0 }, work),
    table: () =>
      tableByPart(image, per, ['threshold'], async (part, inner) => ({ threshold: await levelsAt(part, inner) }), work),
  };
}
