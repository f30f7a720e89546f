import fc from 'fast-check';
import { KdTree } from '../../../engine/math/kd-tree.js';

// Few different values, so that points coincide, tie and lie exactly on the radius.
const coordinate = fc.oneof(fc.integer({ min: -4, max: 4 }), fc.double({ min: -5, max: 5, noNaN: true }));
const cloud = fc.integer({ min: 1, max: 3 }).chain((dimensions) => {
  const point = fc.array(coordinate, { minLength: dimensions, maxLength: dimensions });
  return fc.tuple(fc.array(point, { maxLength: 90, size: 'max' }), point, fc.nat(4));
});
const apart = (a: number[], b: number[]) => Math.sqrt(a.reduce((sum, v, k) => sum + (v - b[k]) * (v - b[k]), 0));
const treeOf = (points: number[][], place: number[]) => new KdTree(place.map((_, axis) => points.map((p) => p[axis])));
const holds = (check) => fc.assert(fc.property(cloud, check), { seed: 3, numRuns: 60 });

describe('a k-d tree', () => {
  it('finds the points within a radius that comparing all would', () => {
    holds(([points, place, most]) => {
      const [found, radius] = [[], most + 1];
      treeOf(points, place).within(place, radius, (index, distance) => found.push([index, distance]));
      const wanted = points.map((point, index) => [index, apart(point, place)]).filter(([, d]) => d <= radius);
      expect(found.sort((a, b) => a[0] - b[0])).toEqual(wanted);
    });
  });

  it('gives each close pair once', () => {
    holds(([points, place, most]) => {
      const found = [];
      treeOf(points, place).pairsWithin(most + 1, (a, b) => found.push(a * 100 + b));
      const wanted = points.flatMap((p, a) =>
        points.flatMap((q, b) => (a < b && apart(p, q) <= most + 1 ? a * 100 + b : [])),
      );
      expect(found.sort((a, b) => a - b).join()).toEqual(wanted.join());
    });
  });

  it('finds the nearest other point', () => {
    holds(([points, place]) => {
      const tree = treeOf(points, place);
      const wanted = points.map((p, a) => Math.min(...points.map((q, b) => (a === b ? Infinity : apart(p, q)))));
      expect(points.map((point, index) => tree.nearest(point, index).distance)).toEqual(
        points.length === 1 ? [NaN] : wanted,
      );
    });
  });

  it('holds only the listed rows that are finite', () => {
    const tree = new KdTree([[0, NaN, 5, Infinity, 1]], [1, 2, 3]);
    expect([tree.nearest([0]), tree.nearest([0], 2)]).toEqual([
      { index: 2, distance: 5 },
      { index: -1, distance: NaN },
    ]);
  });
});
