import { computedType } from '../../engine/data/dtype.js';
import type { Image } from '../../engine/data/image.js';
import { defineNode } from '../../engine/node/define.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';
import { directionsIn, directionsPort, inclinationPort, inclinationsOf } from './directions.js';

export const unitVectors = defineNode({
  type: 'sli.unit-vectors',
  title: 'SLI: unit vectors',
  summary: 'Turns directions into unit vectors, for tractography.',
  help: `With the direction d and the inclination i, x = −cos i·cos d, y = cos i·sin d and z = sin i: the signs that \
SLIX gives. Each output has a channel for each direction. All three are 0 where the direction is negative or NaN.`,
  inputs: { image: directionsPort, inclination: inclinationPort },
  outputs: { x: 'image', y: 'image', z: 'image' },
  run({ image, inclination }) {
    const d = directionsIn(image);
    const operands = { d, i: inclination ? inclinationsOf(d, inclination) : 0, degree: Math.PI / 180 };
    const dtype = computedType(d.description.dtype);
    const part = (formula: string): Image => mapPixels(`d >= 0 and d < 1/0 ? ${formula} : 0`, operands, { dtype });
    const inPlane = inclination ? 'cos(i * degree)' : '1';
    return {
      x: part(`-${inPlane} * cos(d * degree)`),
      y: part(`${inPlane} * sin(d * degree)`),
      z: part(inclination ? 'sin(i * degree)' : '0'),
    };
  },
});
