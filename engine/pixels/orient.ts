import { indices } from '../compute/concurrency.js';
import { defineKernel } from '../compute/kernel.js';
import { reshaped } from '../data/description.js';
import { type Image, stripRows } from '../data/image.js';
import { rereadable } from './bands.js';
import { mapRegions, type RegionArgs } from './map-regions.js';
import { picked } from './rearrange.js';

export interface Orientation {
  /** Anticlockwise as seen. It comes before the flips. */
  readonly rotate: 0 | 90 | 180 | 270;
  readonly flipX: boolean;
  readonly flipY: boolean;
  readonly flipZ: boolean;
}

/** Columns at a time: a turn then reads from only so many rows at once, which stay in the cache. */
const COLUMNS = 64;
/** A strip of a turned image needs a piece of every row of its source, so strips are made few and tall. */
const TURNED_STRIPS = 8;

const turnRegion = defineKernel(
  import.meta.url,
  'turnRegion',
  ({
    inputs: [{ data: source }],
    output,
    first,
    stepY,
    stepX,
  }: RegionArgs<{ first: number; stepY: number; stepX: number }>) => {
    const { data, width, height } = output;
    for (let left = 0; left < width; left += COLUMNS) {
      const right = Math.min(left + COLUMNS, width);
      for (let y = 0; y < height; y++) {
        for (let x = left, from = first + y * stepY + left * stepX; x < right; x++, from += stepX)
          data[y * width + x] = source[from];
      }
    }
  },
);

/** How a turned plane lies in the upright one: whether its axes are swapped, and which of its own run backwards. */
export function turnOf({
  rotate,
  flipX,
  flipY,
}: Omit<Orientation, 'flipZ'>): Record<'isTurned' | 'reversesY' | 'reversesX', boolean> {
  return {
    isTurned: rotate === 90 || rotate === 270,
    reversesY: flipY !== (rotate === 90 || rotate === 180),
    reversesX: flipX !== (rotate === 180 || rotate === 270),
  };
}

/** Turns and flips an image. Pixel sizes follow their axes. */
export function oriented(upright: Image, { rotate, flipX, flipY, flipZ }: Orientation): Image {
  const image = flipZ ? picked(upright, { z: indices(upright.description.shape.z).reverse() }) : upright;
  const { isTurned, reversesY, reversesX } = turnOf({ rotate, flipX, flipY });
  if (!isTurned && !reversesY && !reversesX) return image;

  const { shape, pixelSize } = image.description;
  const turned = {
    ...reshaped(image.description, { y: shape.x, x: shape.y }),
    pixelSize: { ...pixelSize, x: pixelSize.y, y: pixelSize.x },
  };
  const description = isTurned ? turned : image.description;
  const source = isTurned ? rereadable(image) : image;
  const rows = isTurned ? Math.min(TURNED_STRIPS * stripRows(turned.shape), shape.x) : image.reading.rows;
  return mapRegions(description, { ...image.reading, rows }, turnRegion, (region) => {
    const { height, width } = region;
    const y = reversesY ? description.shape.y - region.y - height : region.y;
    const x = reversesX ? description.shape.x - region.x - width : region.x;
    const [alongY, alongX] = isTurned ? [1, height] : [width, 1];
    return {
      reads: [[source, isTurned ? { ...region, y: x, x: y, height: width, width: height } : { ...region, y, x }]],
      params: {
        first: (reversesY ? (height - 1) * alongY : 0) + (reversesX ? (width - 1) * alongX : 0),
        stepY: reversesY ? -alongY : alongY,
        stepX: reversesX ? -alongX : alongX,
      },
    };
  });
}
