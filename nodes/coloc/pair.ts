import { allBlocks, type Blocks } from '../../engine/compute/block.js';
import type { Work } from '../../engine/compute/work.js';
import { AXES, formatShape, type Shape } from '../../engine/data/description.js';
import { type Image, type Region, stripRows } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { rereadable } from '../../engine/pixels/bands.js';
import { commonShape, repeatedTo } from '../../engine/pixels/repeat.js';

export const PAIR_INPUTS = {
  a: { type: 'image', help: 'The first channel' },
  b: { type: 'image', help: 'The second channel' },
  mask: { type: 'image', optional: true, help: 'Only pixels where it is neither 0 nor NaN count' },
} as const;

/** Two channels and perhaps a mask, brought to one shape. */
export interface Pair {
  readonly shape: Shape;
  /** `a`, `b`, and the mask if there is one. */
  readonly images: readonly Image[];
  /** The height of the strips to read. */
  readonly rows: number;
}

export function pairOf({ a, b, mask }: { a: Image; b: Image; mask?: Image }): Pair {
  const named = { a, b, ...(mask && { mask }) };
  const ports = Object.entries(named);
  const shapes = ports.map(([, image]) => image.description.shape);
  const fits = AXES.every((axis) => {
    const lengths = shapes.map((shape) => shape[axis]);
    return new Set(axis === 'y' || axis === 'x' ? lengths : lengths.filter((length) => length > 1)).size <= 1;
  });
  if (!fits) {
    throw new ScopeflowError(
      `the shapes do not fit: ${ports.map(([port], i) => `${port} is ${formatShape(shapes[i])}`).join(', ')}; ` +
        'Y and X must agree, and T, C and Z must agree or be 1',
    );
  }
  const shape = commonShape(named);
  const images = ports.map(([port, image]) => rereadable(repeatedTo(shape, image, port)));
  // Not the images' own strips: sums are then taken in one order, however the files are stored.
  return { shape, images, rows: stripRows(shape) };
}

export const readPair = ({ images }: Pair, region: Region, work: Work): Promise<Blocks> =>
  allBlocks(images.map((image) => image.read(region, work)));
