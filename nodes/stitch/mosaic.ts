import type { Work } from '../../engine/compute/work.js';
import { regridded, untimed } from '../../engine/data/description.js';
import { bytesOf } from '../../engine/data/dtype.js';
import { grainOf, type Image, type Reading, stripRows } from '../../engine/data/image.js';
import { mapRegions } from '../../engine/pixels/map-regions.js';
import { type Blending, blendTiles } from './blend.js';
import { boundsOf, isEmpty, minus, type Offset, shared, type Size } from './geometry.js';

const LARGEST_STRIP_BYTES = 128e6;

/** The most tiles that any row of the mosaic crosses. */
function mostInARow(origins: readonly Offset[], height: number): number {
  const tops = origins.map(({ y }) => y).sort((a, b) => a - b);
  let first = 0;
  return tops.reduce((most, top, last) => {
    while (tops[first] + height <= top) first++;
    return Math.max(most, last - first + 1);
  }, 0);
}

/** Strips as tall as the tiles' own chunks, which thinner ones would decode again and again, if the budget allows. */
function readingOf(tile: Image, origins: readonly Offset[], whole: Size, work: Work): Reading {
  const { shape, dtype } = tile.description;
  const pixelsInARow = whole.width + mostInARow(origins, shape.y) * shape.x;
  const room = Math.min(LARGEST_STRIP_BYTES, work.memory / (2 * work.width));
  const affordable = Math.floor(room / (pixelsInARow * bytesOf(dtype)));
  const usual = stripRows({ y: whole.height, x: Math.ceil(pixelsInARow / 2) });
  const grain = Math.max(1, Math.min(grainOf(tile.reading), affordable));
  return { rows: Math.max(usual, grain), order: tile.reading.order, grain };
}

/** The tiles, of one shape and type, at these places in their bounding box. A region reads only what lies in it. */
export function mosaicOf(tiles: readonly Image[], blending: Omit<Blending, 'size'>, work: Work): Image {
  const { origins } = blending;
  const [{ description: first }] = tiles;
  const size = { height: first.shape.y, width: first.shape.x };
  const places = origins.map((origin) => ({ ...origin, ...size }));
  const whole = boundsOf(places);
  const grid = { y: { length: whole.height, start: -origins[0].y }, x: { length: whole.width, start: -origins[0].x } };
  const isAlike = tiles.every(({ description }) => description.kind === first.kind);
  const kind = isAlike ? first.kind : 'intensity';
  const description = { ...regridded(first, grid), kind, channels: untimed(first.channels) };
  // Masks and labels are never interpolated.
  const blend = kind === 'intensity' ? blending.blend : 'max';
  return mapRegions(description, readingOf(tiles[0], origins, whole, work), blendTiles, (region) => {
    const met = [...places.keys()].filter((tile) => !isEmpty(shared(places[tile], region)));
    const reads = met.map((tile) => {
      const part = shared(places[tile], region);
      return [tiles[tile], { ...region, ...part, ...minus(part, places[tile]) }] as const;
    });
    return { reads, params: { ...blending, size, blend, origins: met.map((tile) => minus(places[tile], region)) } };
  });
}
