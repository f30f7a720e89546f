import { computedType } from '../../engine/data/dtype.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, dtype, integer } from '../../engine/node/params.js';
import { binned } from '../../engine/pixels/bin.js';

export const bin = defineNode({
  type: 'image.bin',
  summary: 'Reduces each block of pixels to one.',
  help: `Blocks start at index 0, and what is left over at the end of an axis is dropped. NaN is left out; a block of nothing
else gives NaN. Pixel size and time step grow by the factors, and the stage position becomes that of the first block's centre.
Masks and labels stay so under \`max\` and \`min\`.`,
  inputs: { image: 'image' },
  outputs: { image: 'image' },
  params: {
    factor: integer({ default: 2, minimum: 1, help: 'The edge of a block along Y and X' }),
    factorY: integer({ minimum: 1, help: 'Along Y; by default factor' }),
    factorX: integer({ minimum: 1, help: 'Along X; by default factor' }),
    factorZ: integer({ default: 1, minimum: 1, help: 'Along Z' }),
    factorT: integer({ default: 1, minimum: 1, help: 'Along T' }),
    method: choice(['mean', 'sum', 'max', 'min'], { default: 'mean', help: 'What a block becomes' }),
    dtype: dtype({ help: "The result's type; by default the input's, or for sum float32 (float64 stays)" }),
  },
  run({ image }, { factor, factorY, factorX, factorZ, factorT, method, dtype }) {
    const own = image.description;
    const given = { t: factorT, z: factorZ, y: factorY, x: factorX };
    for (const axis of ['t', 'z', 'y', 'x'] as const) {
      if ((given[axis] ?? factor) <= own.shape[axis]) continue;
      const letter = axis.toUpperCase();
      const setting = given[axis] === undefined ? `factor is ${factor}` : `factor${letter} is ${given[axis]}`;
      throw new ScopeflowError(
        `${setting}, but ${letter} has a length of only ${own.shape[axis]}; lower factor${letter}`,
      );
    }
    const factors = { t: factorT, z: factorZ, y: factorY ?? factor, x: factorX ?? factor };
    return { image: binned(image, factors, method, dtype ?? (method === 'sum' ? computedType(own.dtype) : own.dtype)) };
  },
});
