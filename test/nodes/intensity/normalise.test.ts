import { describe, expect, it } from '@jest/globals';
import { runNode } from '../../support/graphs.js';
import { image } from '../../support/images.js';

describe('intensity.normalise', () => {
  const data = image({ t: 2, z: 2, x: 2 }, 'uint8', [0, 2, 2, 4, 4, 6, 6, 8]);

  it.each([
    ['plane', [0, 8, 0, 8, 0, 8, 0, 8]],
    ['volume', [0, 4, 4, 8, 0, 4, 4, 8]],
    ['channel', [0, 2, 2, 4, 4, 6, 6, 8]],
  ])('takes the extremes of each %s', async (per, wanted) => {
    expect((await runNode('intensity.normalise', { image: data }, { per, max: 8 })).image.pixels).toEqual(wanted);
  });

  it('gives min for constant data, with a warning, and keeps NaN', async () => {
    const warnings: string[] = [];
    const flat = image({ c: 2, x: 2 }, 'float32', [7, NaN, NaN, NaN]);
    const outputs = await runNode(
      'intensity.normalise',
      { image: flat },
      { min: -1 },
      { onWarning: (line) => warnings.push(line) },
    );
    expect(outputs.image.pixels).toEqual([-1, NaN, NaN, NaN]);
    expect(warnings).toEqual([expect.stringContaining('t = 0, c = 0 is constant')]);
  });
});
