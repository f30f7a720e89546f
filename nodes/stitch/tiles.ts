import type { Work } from '../../engine/compute/work.js';
import { channelIndex } from '../../engine/data/description.js';
import { exactFloat } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { tableOfRows } from '../../engine/data/table.js';
import { chosenKeys } from '../../engine/files/keys.js';
import { defineNode, type Member } from '../../engine/node/define.js';
import { boolean, channel, choice, list, number } from '../../engine/node/params.js';
import { binned } from '../../engine/pixels/bin.js';
import { withType } from '../../engine/pixels/map-pixels.js';
import { picked } from '../../engine/pixels/rearrange.js';
import { naturalOrder } from '../../engine/text/natural-order.js';
import { listOf } from '../../engine/text/suggest.js';
import { boundsOf, minus, type Offset, plus } from './geometry.js';
import { linksOf } from './links.js';
import { mosaicOf } from './mosaic.js';
import { checkShapes, labelOf, originsOf } from './placement.js';
import { solveLinks } from './solve.js';

/** In the order of their `tile` key, and all of one type. */
function arranged(members: readonly Member<Image>[]): Member<Image>[] {
  const dtypes = [...new Set(members.map(({ value }) => value.description.dtype))];
  const dtype = dtypes.length === 1 ? dtypes[0] : exactFloat(...dtypes);
  return members
    .toSorted((a, b) => naturalOrder(a.keys.tile ?? '', b.keys.tile ?? ''))
    .map((member) => ({ ...member, value: withType(member.value, dtype) }));
}

function flattened(image: Image, channel: string | number): Image {
  const { shape, dtype } = image.description;
  const volume = picked(image, { t: [0], c: [channelIndex(image.description, channel)] });
  return shape.z === 1 ? volume : binned(volume, { z: shape.z }, 'max', dtype);
}

async function correctionsOf(
  tiles: readonly Member<Image>[],
  origins: readonly Offset[],
  { channel, maxShift, minCorrelation }: { channel: string | number; maxShift: number; minCorrelation: number },
  work: Work,
): Promise<Offset[]> {
  const flats = tiles.map(({ value }) => flattened(value, channel));
  const links = (await linksOf(flats, origins, maxShift, work)).filter((link) => link.correlation >= minCorrelation);
  const { corrections, kept } = await work.compute(solveLinks, { count: tiles.length, links });
  const linked = new Set(kept.flatMap(({ first, second }) => [first, second]));
  const alone = tiles.filter((_, tile) => !linked.has(tile)).map((tile) => `(${labelOf(tile)})`);
  if (tiles.length > 1 && alone.length > 0) {
    work.warn(
      `${alone.length} of ${tiles.length} tiles match no neighbour, and stay where the stage put them: ${listOf(alone)}; ` +
        'if their overlaps are not empty, raise maxShift or lower minCorrelation',
    );
  }
  return corrections;
}

export const tiles = defineNode({
  type: 'stitch.tiles',
  summary: 'Joins overlapping tiles into one mosaic, and corrects the errors of the stage.',
  help: `The tiles are gathered in natural order, by \`tile\` first, and must be of one shape. Each channel that is an item of
its own gets its own layout; join channels with \`image.stack\` first if they are to share one.

1. Each position less the first tile's is rounded, ⌊p + ½⌋. Neighbours overlap by at least 8 px along both axes, and by at
   least half a tile along one.
2. Tiles are compared by their maximum along Z of \`channel\` at t = 0, with NaN replaced by its mean. A shift of the later
   neighbour is allowed if neither component exceeds \`maxShift\` and 4 px of overlap remain each way. From no shift, and
   from the five allowed ones with the highest phase correlation of the two overlaps, it climbs pixel by pixel to a maximum
   of the Pearson correlation of what then overlaps; a constant overlap counts as 0. The highest is the pair's link, if it
   reaches \`minCorrelation\`.
3. The corrections fit the links by least squares. The first tile of each linked group stays put, as does a tile without
   links. While links are off by a distance of over 2 px, the least correlated of those is dropped. Corrections are rounded
   too: pixels are never resampled, and nothing moves along Z.
4. The mosaic is the tiles' bounding box. \`linear\` is the mean weighted by min(y + 1, H − y) · min(x + 1, W − x) in each
   tile's own pixels. Masks and labels always take the \`max\`. NaN is left out; where nothing is left, \`fill\`.

The mosaic is computed strip by strip, so it and the tiles may be far larger than memory. An edge may have 10 million pixels.`,
  inputs: {
    image: { type: 'image', gathers: true, help: 'The tiles' },
    positions: {
      type: 'table',
      optional: true,
      help: "A row for each tile: y and x in pixels. By default the tiles' own stage positions",
    },
  },
  outputs: {
    image: 'image',
    positions: { type: 'table', help: 'A row for each tile: y and x in the mosaic, and the corrections dy and dx' },
  },
  params: {
    key: list('text', { help: 'The keys to gather across; by default all but t and channel' }),
    refine: boolean({ default: true, help: 'Correct the positions by comparing neighbours' }),
    maxShift: number({
      default: 20,
      minimum: 0,
      unit: 'px',
      help: 'The largest error of the stage between neighbours',
    }),
    minCorrelation: number({ default: 0.5, minimum: -1, maximum: 1, help: 'Weaker matches are not believed' }),
    channel: channel({ default: 0, help: 'The channel to compare' }),
    blend: choice(['linear', 'max'], { default: 'linear', help: 'What overlapping pixels become' }),
    fill: number({ default: 0, nonFinite: true, help: 'Where there is no tile' }),
  },
  gather: ({ key }, keys) => chosenKeys(key ?? keys.filter((name) => name !== 't' && name !== 'channel'), keys),
  async run({ image, positions }, { refine, blend, fill, ...matching }, work) {
    const members = arranged(image);
    checkShapes(members);
    const given = originsOf(members, positions);
    const corrections = refine
      ? await correctionsOf(members, given, { ...matching, maxShift: Math.floor(matching.maxShift) }, work)
      : given.map(() => ({ y: 0, x: 0 }));
    const moved = given.map((origin, tile) => ({ ...plus(origin, corrections[tile]), height: 0, width: 0 }));
    const corner = boundsOf(moved);
    const origins = moved.map((origin) => minus(origin, corner));
    const rows = origins.map((origin, tile) => ({ ...origin, dy: corrections[tile].y, dx: corrections[tile].x }));
    return {
      image: mosaicOf(
        members.map(({ value }) => value),
        { origins, blend, fill },
        work,
      ),
      positions: tableOfRows(['y', 'x', 'dy', 'dx'], rows, { y: 'px', x: 'px', dy: 'px', dx: 'px' }),
    };
  },
});
