import { AXES, type Axis, formatShape } from '../../engine/data/description.js';
import type { Image, Plane } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';

/** An axis is a capital letter in a parameter, and a small one in the engine. */
export const axisOf = (letter: 'T' | 'C' | 'Z'): keyof Plane => letter.toLowerCase() as keyof Plane;

/** Refuses images that differ from the first on any axis but the one that they are to be joined along. */
export function checkJoinable(images: readonly Image[], along: Axis, nameOf: (index: number) => string): void {
  const shapes = images.map((image) => image.description.shape);
  const odd = shapes.findIndex((shape) => AXES.some((axis) => axis !== along && shape[axis] !== shapes[0][axis]));
  if (odd < 0) return;
  const [first, other] = [0, odd].map((index) => `${nameOf(index)} is ${formatShape(shapes[index])}`);
  throw new ScopeflowError(`the shapes differ: ${first}, but ${other}; crop or select them to the same size first`);
}
