import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { focused, grouped, shifted } from '../../../ui/editor/microscope/plan/rows.js';
import { progressOf } from '../../../ui/server/microscope/status.js';

describe("the rows of the panel's plan", () => {
  it('moves the chosen rows by a place, but not past an end', () => {
    expect(shifted(5, new Set([0, 2, 3]), -1)).toEqual([0, 2, 3, 1, 4]);
    expect(shifted(5, new Set([0, 3, 4]), 1)).toEqual([1, 0, 2, 3, 4]);
  });

  it('loses no row in moving, and keeps the order among the chosen and among the others', () => {
    const property = fc.property(fc.array(fc.boolean()), fc.constantFrom(1, -1), (flags, by) => {
      const all = [...flags.keys()];
      const order = shifted(flags.length, new Set(all.filter((index) => flags[index])), by);
      for (const flag of [true, false])
        expect(order.filter((index) => flags[index] === flag)).toEqual(all.filter((index) => flags[index] === flag));
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it('groups rows where the first of each kind is', () => {
    expect(
      grouped(
        ['b', 'a', 'b', 'a'].map((laser) => ({ laser })),
        'laser',
      ),
    ).toEqual([0, 2, 1, 3]);
  });

  it('puts the focus on the line through two planes, also beyond them', () => {
    const row = focused({ z_start: -100, z_end: 300 }, { z: 0, f: 5000 }, { z: 200, f: 5020 });
    expect(row).toMatchObject({ f_start: 4990, f_end: 5030 });
  });

  it('counts the waits of a time-lapse in the time left', () => {
    const plan = [0, 1, 2].map((t) => ({ t, start_s: 60 * t, planes: 10 }));
    const activity = {
      step: 'expose',
      plan,
      row: 1,
      rows: 3,
      plane: 4,
      planes: 10,
      planesDone: 14,
      planesInAll: 30,
      started: 100,
    };
    expect(progressOf(activity, 162, 0.5)).toMatchObject({
      point: 1,
      points: 3,
      secondsLeft: 63,
      secondsToNextPoint: 58,
    });
  });
});
