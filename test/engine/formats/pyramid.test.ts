import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { DTYPES, toSample } from '../../../engine/data/dtype.js';
import { levelShapes, sweepPyramid } from '../../../engine/formats/pyramid.js';
import { sampleIndex } from '../../../engine/pixels/memory.js';
import { withWork } from '../../support/graphs.js';
import { image, tabulate } from '../../support/images.js';

describe('pyramids', () => {
  it('halves until both edges are at most 512', () => {
    const shapes = levelShapes({ t: 1, c: 1, z: 1, y: 100, x: 2049 }, 'auto');
    expect(shapes.map(({ y, x }) => `${y}×${x}`)).toEqual(['100×2049', '50×1025', '25×513', '13×257']);
  });

  it('gives the means of 2 × 2 pixels, or the top left label, in bands of whole chunks', () => {
    const edge = fc.integer({ min: 1, max: 40 });
    const cases = [edge, edge, fc.integer({ min: 1, max: 5 }), fc.constantFrom(...DTYPES), fc.boolean()] as const;
    return fc.assert(
      fc.asyncProperty(...cases, async (y, x, chunk, dtype, isLabels) => {
        const shapes = levelShapes({ t: 1, c: 1, z: 2, y, x }, 4);
        const wanted = [tabulate(shapes[0], (at) => toSample(((at.x * 37 + at.y * 101 + at.z) % 290) - 30, dtype))];
        for (const [level, finer] of shapes.slice(0, -1).entries()) {
          const coarser = tabulate(shapes[level + 1], (at) => {
            const ys = [2 * at.y, 2 * at.y + 1].filter((row) => row < finer.y);
            const xs = [2 * at.x, 2 * at.x + 1].filter((column) => column < finer.x);
            const four = ys.flatMap((row) => xs.map((i) => wanted[level][(at.z * finer.y + row) * finer.x + i]));
            return isLabels ? four[0] : toSample(four.reduce((a, b) => a + b) / four.length, dtype);
          });
          wanted.push(coarser);
        }
        const source = image(shapes[0], dtype, wanted[0], { rows: 3, kind: isLabels ? 'labels' : 'intensity' });
        const got = shapes.map((): number[] => []);
        await withWork((work) =>
          sweepPyramid(source, shapes, chunk, work, async (block, region, level) => {
            expect(region.y % chunk).toBe(0);
            block.data.forEach((value, i) => (got[level][sampleIndex(shapes[level], region) + i] = value));
          }),
        );
        expect(got).toEqual(wanted);
      }),
    );
  });
});
