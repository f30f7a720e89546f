import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { layOut } from '../../../engine/graph/layout.js';

const box = fc.record({ width: fc.integer({ min: 20, max: 200 }), height: fc.integer({ min: 20, max: 200 }) });
const IDS = ['constructor', '__proto__', '0', 'a', 'b', 'c', 'd', 'e'];

function overlaps(boxes, corners) {
  const spans = [...boxes].map(([id, { width, height }]) => [...corners.get(id), width, height]);
  return spans.some(([x, y, w, h], i) =>
    spans.slice(0, i).some(([x2, y2, w2, h2]) => x < x2 + w2 && x2 < x + w && y < y2 + h2 && y2 < y + h),
  );
}

describe('the automatic layout', () => {
  it('keeps boxes apart, with every link running left to right', () => {
    const pairs = fc.array(fc.tuple(fc.nat(7), fc.nat(7)), { maxLength: 12 });
    const property = fc.property(fc.array(box, { minLength: 8, maxLength: 8 }), pairs, (sizes, ends) => {
      const boxes = new Map(sizes.map((size, i) => [IDS[i], size]));
      const links = ends.filter(([a, b]) => a < b).map(([a, b]) => [IDS[a], IDS[b]]);
      const corners = layOut(boxes, links);
      expect(overlaps(boxes, corners)).toBe(false);
      for (const [from, to] of links)
        expect(corners.get(from)[0] + boxes.get(from).width).toBeLessThan(corners.get(to)[0]);
    });
    fc.assert(property, { numRuns: 20 });
  });

  it('places a graph with a cycle and a link to nowhere', () => {
    const boxes = new Map(['a', 'b'].map((id) => [id, { width: 50, height: 50 }]));
    const links = ['ab', 'ba', 'aa', 'ax'].map((pair) => [...pair]);
    expect(overlaps(boxes, layOut(boxes, links))).toBe(false);
  });

  it.each([740, 10_000])('places a chain of %d nodes', (count) => {
    const ids = Array.from({ length: count }, (_, i) => `n${i}`);
    const links = ids.slice(1).map((id, i) => [ids[i], id]);
    const corners = layOut(new Map(ids.map((id) => [id, { width: 50, height: 50 }])), links);
    expect(links.every(([from, to]) => corners.get(from)[0] + 50 < corners.get(to)[0])).toBe(true);
  });
});
