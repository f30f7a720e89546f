import { AXES, formatShape, reshaped, type Shape } from '../data/description.js';
import { type Image, planeByPlane } from '../data/image.js';
import { ScopeflowError } from '../errors.js';
import { cached, filled } from './bands.js';

/** The shape that images fit together in, repeating lengths of 1. `images` are named by port, for the refusal. */
export function commonShape(images: Readonly<Record<string, Image>>): Shape {
  const shapes = Object.values(images).map((image) => image.description.shape);
  const shape = Object.fromEntries(AXES.map((axis) => [axis, Math.max(...shapes.map((each) => each[axis]))])) as Shape;
  if (shapes.every((each) => AXES.every((axis) => each[axis] === shape[axis] || each[axis] === 1))) return shape;
  const found = Object.entries(images).map(([name, image]) => `${name} is ${formatShape(image.description.shape)}`);
  throw new ScopeflowError(
    `the shapes do not fit: ${found.join(', ')}; each axis must have the same size, or size 1 to be repeated`,
  );
}

/** Repeats a second input along its axes of length 1, to fit the main one. `port` names it in the refusal. */
export function repeatedTo(shape: Shape, image: Image, port: string): Image {
  const own = image.description.shape;
  if (AXES.every((axis) => own[axis] === shape[axis])) return image;
  if (AXES.some((axis) => own[axis] !== shape[axis] && own[axis] !== 1)) {
    throw new ScopeflowError(
      `the shape of ${port}, ${formatShape(own)}, does not fit the image's, ${formatShape(shape)}; ` +
        'each axis must have the same size, or size 1 to be repeated',
    );
  }
  const source = cached(image);
  return {
    description: reshaped(image.description, shape),
    reading: own.y === shape.y ? image.reading : planeByPlane(shape),
    async read(region, work) {
      const part = { ...region };
      for (const axis of AXES) if (own[axis] === 1) part[axis] = 0;
      if (own.y === 1) part.height = 1;
      if (own.x === 1) part.width = 1;
      using block = await source.read(part, work);
      if (part.height === region.height && part.width === region.width) return block.retain();
      return await filled(block.dtype, region, (output) => {
        for (let y = 0; y < region.height; y += part.height) {
          for (let x = 0; x < region.width; x += part.width) output.paste(block, y, x);
        }
      });
    },
  };
}
