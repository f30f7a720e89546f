import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { parseBytes } from '../../../engine/text/bytes.js';
import { naturalOrder } from '../../../engine/text/natural-order.js';
import { stemOf } from '../../../engine/text/paths.js';

describe('natural order', () => {
  it('sorts numbers by value and letters whatever their case', () => {
    const sorted = ['a', 'B', 'p2', 'p2a', 'P03', 'p10', 'p99999999999999999998', 'p99999999999999999999'];
    expect(sorted.toReversed().sort(naturalOrder)).toEqual(sorted);
  });

  it('gives one order whatever order the names come in', () => {
    const names = fc.uniqueArray(fc.string({ unit: fc.constantFrom(...'019aA_-'), maxLength: 4 }), { size: 'medium' });
    fc.assert(
      fc.property(names, (all) => expect(all.toReversed().sort(naturalOrder)).toEqual(all.toSorted(naturalOrder))),
    );
  });
});

it.each([
  ['a.ome.tif', 'a'],
  ['x/b.nii.gz', 'b'],
  ['dose_0.5.TIF', 'dose_0.5'],
  ['run.2', 'run.2'],
  ['set.companion.ome', 'set'],
])('names the file %s %s', (path, stem) => {
  expect(stemOf(path)).toBe(stem);
});

it('reads sizes only with their unit', () => {
  expect(['2GB', '1.5 g', '512MiB', '2', 'GB'].map(parseBytes)).toEqual([2e9, 1.5e9, 2 ** 29, undefined, undefined]);
});
