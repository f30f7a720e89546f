import { expect, it } from '@jest/globals';
import { gaussianBlurred } from '../../../engine/pixels/convolve.js';
import { pixelsOf } from '../../support/graphs.js';
import { image, largestError } from '../../support/images.js';
import { noise } from '../../support/seeded.js';
import { describeWithPython } from '../../support/suites.js';

it('spreads one bright pixel into a Gaussian of unit sum', async () => {
  const blurred = await pixelsOf(
    gaussianBlurred(
      image({ y: 21, x: 21 }, 'uint8', ({ y, x }) => +(y === 10 && x === 10)),
      { z: 0, y: 2, x: 2 },
      'nearest',
    ),
  );
  expect(blurred.reduce((a, b) => a + b)).toBeCloseTo(1, 5);
  expect(blurred[10 * 21 + 12]).toBeCloseTo(Math.exp(-0.5) / (8 * Math.PI), 5);
});

describeWithPython('a Gaussian blur', ['scipy'], (python) => {
  it.each(['reflect', 'mirror', 'nearest'])(
    "equals SciPy's with %s edges, also where it is wider than the image",
    async (edges) => {
      const values = noise(4 * 13 * 45);
      const expected = python(
        `import json, sys, numpy, scipy.ndimage as n
print(n.gaussian_filter(numpy.reshape(json.loads(sys.argv[1]), (4, 13, 45)), (1.5, 4, 0.8), mode=sys.argv[2]).ravel().tolist())`,
        JSON.stringify(values),
        edges,
      );
      const blurred = gaussianBlurred(
        image({ z: 4, y: 13, x: 45 }, 'float64', values, { rows: 3 }),
        { z: 1.5, y: 4, x: 0.8 },
        edges,
      );
      expect(largestError(await pixelsOf(blurred), expected)).toBeLessThan(1e-14);
    },
  );
});
