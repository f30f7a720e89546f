import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Block } from '../../../engine/compute/block.js';
import { countEqualBins, finiteExtremes } from '../../../engine/math/equal-bins.js';

describe('equal bins', () => {
  it.each(['float32', 'float64'] as const)(
    'counts %s as float64 arithmetic does, even on the edges of bins',
    (dtype) => {
      const steps = fc.array(fc.oneof(fc.nat(256), fc.constantFrom(NaN, Infinity, -Infinity)), {
        maxLength: 300,
        size: 'max',
      });
      const scales = fc.constantFrom(1, 0.1, 1 / 3, 1e-42, 2e36);
      fc.assert(
        fc.property(
          steps,
          scales,
          fc.constantFrom(0, -128, 7.7),
          fc.constantFrom(2, 256, 5000, 70000),
          (given, scale, offset, bins) => {
            using block = Block.from(
              dtype,
              [0, 256, ...given].map((step) => (step + offset) * scale),
            );
            const finite = [...block.data].filter(Number.isFinite);
            const [min, max] = [Math.min(...finite), Math.max(...finite)];
            fc.pre(min < max);
            const wanted = new Uint32Array(bins);
            for (const value of finite) wanted[Math.min(Math.floor(((value - min) * bins) / (max - min)), bins - 1)]++;
            expect(finiteExtremes(block)).toEqual({ min, max });
            expect(countEqualBins(block, { min, max }, bins).join()).toBe(wanted.join());
          },
        ),
      );
    },
  );
});
