import { describe, expect, it } from '@jest/globals';
import { runNode } from '../../support/graphs.js';
import { image } from '../../support/images.js';

describe('signal.local-maxima', () => {
  const rows = image({ y: 2, x: 5 }, 'float32', [3, 1, 2, 2, 0, 0, 4, 1, 5, NaN], {
    rows: 1,
    pixelSize: { x: 2, y: 2, z: null },
  });

  it('lists strict maxima, beside ends and NaN only if asked to', async () => {
    const { table } = await runNode('signal.local-maxima', { image: rows });
    expect(table).toMatchObject({ y: [0, 1, 1], x: [0, 1, 3], x_um: [0, 2, 6], value: [3, 4, 5] });
    expect((await runNode('signal.local-maxima', { image: rows }, { ends: false })).table.value).toEqual([4]);
  });

  it('gives an empty table for an empty frame', async () => {
    expect((await runNode('signal.local-maxima', { image: image({ x: 3 }, 'uint8', [0, 0, 0]) })).table.x).toEqual([]);
  });
});

describe('signal.cumsum', () => {
  it('sums each row, passes over NaN, and starts again at the reset value even after a fall', async () => {
    const rows = image({ y: 2, x: 4 }, 'float32', [1, NaN, 2, 3, 5, -7, 0.1, 2]);
    expect((await runNode('signal.cumsum', { image: rows }, { reset: 0.1 })).image.pixels).toEqual([
      1,
      NaN,
      3,
      6,
      5,
      -2,
      0,
      2,
    ]);
  });
});
