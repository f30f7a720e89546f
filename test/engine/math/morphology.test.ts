import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Block } from '../../../engine/compute/block.js';
import { DTYPES, isFloat } from '../../../engine/data/dtype.js';
import { boxExtreme, squareOpening } from '../../../engine/math/morphology.js';
import { tabulate } from '../../support/images.js';
import { noise } from '../../support/seeded.js';

const upTo = (max: number, min = 0) => fc.integer({ min, max });

it('finds the extreme in a box, leaving out NaN and what lies beyond the block', () => {
  const shapes = fc.record({ z: upTo(6, 1), y: upTo(14, 1), x: upTo(37, 1) });
  const boxes = fc.record({ z: upTo(3), y: upTo(8), x: upTo(9) });
  const extremes = fc.constantFrom('min', 'max');
  fc.assert(
    fc.property(shapes, boxes, fc.constantFrom(...DTYPES), extremes, fc.nat(), (shape, radii, dtype, extreme, seed) => {
      const values = noise(shape.z * shape.y * shape.x, seed, 0, 250).map((value) =>
        isFloat(dtype) && value < 25 ? NaN : Math.floor(value) - (dtype.startsWith('u') ? 0 : 125),
      );
      const at = (z, y, x) =>
        y < 0 || y >= shape.y || x < 0 || x >= shape.x ? NaN : values[(z * shape.y + y) * shape.x + x];
      const expected = tabulate(shape, ({ z, y, x }) => {
        let best = at(z, y, x);
        for (let k = z - radii.z; k <= z + radii.z; k++)
          for (let j = y - radii.y; j <= y + radii.y; j++)
            for (let i = x - radii.x; i <= x + radii.x; i++)
              if (extreme === 'min' ? at(k, j, i) < best : at(k, j, i) > best) best = at(k, j, i);
        return best;
      });
      using source = Block.from(dtype, values, shape.x);
      using result = boxExtreme(source, extreme, radii, shape.z);
      expect(Array.from(result.data)).toEqual(expected);
    }),
  );
});

it('opens away what is narrower than the square', () => {
  using source = Block.from('uint8', [1, 9, 9, 1, 7, 7, 7, 1]);
  using opened = squareOpening(source, 1);
  expect(Array.from(opened.data)).toEqual([1, 1, 1, 1, 7, 7, 7, 1]);
});
