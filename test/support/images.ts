import { describe, type Description, type Shape } from '../../engine/data/description.js';
import { ARRAY_OF, type DType } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { imageOf } from '../../engine/pixels/memory.js';

export type Pixel = (at: Shape) => number;

/** A function's values at every pixel, in TCZYX order. */
export function tabulate(lengths: Partial<Shape>, pixel: Pixel): number[] {
  const shape = { t: 1, c: 1, z: 1, y: 1, x: 1, ...lengths };
  const values: number[] = [];
  for (let t = 0; t < shape.t; t++)
    for (let c = 0; c < shape.c; c++)
      for (let z = 0; z < shape.z; z++)
        for (let y = 0; y < shape.y; y++) for (let x = 0; x < shape.x; x++) values.push(pixel({ t, c, z, y, x }));
  return values;
}

/** An image from values or a function. A small `rows` makes a small image go through the code for strips. */
export function image(
  shape: Partial<Shape>,
  dtype: DType,
  pixels: ArrayLike<number> | Pixel,
  { rows, ...known }: Partial<Description> & { rows?: number } = {},
): Image {
  const values = typeof pixels === 'function' ? tabulate(shape, pixels) : pixels;
  const made = imageOf(describe({ ...known, shape, dtype }), ARRAY_OF[dtype].from(values));
  return rows ? { ...made, reading: { ...made.reading, rows: Math.min(rows, made.description.shape.y) } } : made;
}

/** The largest difference between two lists of numbers; infinite if their lengths or their NaNs differ. */
export function largestError(got: ArrayLike<number>, wanted: ArrayLike<number>): number {
  let largest = got.length === wanted.length ? 0 : Infinity;
  for (let i = 0; i < got.length; i++) {
    const error = got[i] === wanted[i] || Object.is(got[i], wanted[i]) ? 0 : Math.abs(got[i] - wanted[i]);
    largest = Math.max(largest, Number.isNaN(error) ? Infinity : error);
  }
  return largest;
}
