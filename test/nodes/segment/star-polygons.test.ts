import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { runNode } from '../../support/graphs.js';
import { image, tabulate } from '../../support/images.js';
import { describeWithPython } from '../../support/suites.js';

const BOX = { y: 24, x: 30 };

/** Maps with a few stars, each as y, x, probability and its rays' lengths. */
function mapsOf(stars: [number, number, number, number[]][]) {
  const starAt = ({ y, x }) => stars.find((star) => star[0] === y && star[1] === x);
  return {
    probability: image(BOX, 'float32', (at) => starAt(at)?.[2] ?? 0, { rows: 5 }),
    distances: image({ ...BOX, c: stars[0][3].length }, 'float32', (at) => starAt(at)?.[3][at.c] ?? 0),
  };
}

function isInPolygon(corners: number[][], y: number, x: number) {
  const crossings = corners.filter(([y0, x0], k) => {
    const [y1, x1] = corners[(k + 1) % corners.length];
    return y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0);
  });
  return crossings.length % 2;
}

describe('segment.star-polygons', () => {
  it('covers the pixels that ray casting puts in the polygon', () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 3, maxLength: 32 }), async (tenths) => {
        const lengths = tenths.map((length, k) => Math.fround(length / 10 + Math.sqrt(k + 2) / 700));
        const corners = lengths.map((d, k) =>
          [Math.sin, Math.cos].map((part) => d * part((2 * Math.PI * k) / lengths.length)),
        );
        const { labels } = await runNode('segment.star-polygons', mapsOf([[9, 12, 1, lengths]]));
        expect(labels.pixels).toEqual(tabulate(BOX, ({ y, x }) => isInPolygon(corners, y - 9, x - 12)));
      }),
      { numRuns: 12 },
    ));

  const diamond = [4, 4, 4, 4];
  const inDiamond = ({ y, x }, cy: number, cx: number) => Math.abs(y - cy) + Math.abs(x - cx) <= 4;
  // They share 13 of their 41 pixels.
  const pair = mapsOf([
    [10, 10, 0.625, diamond],
    [10, 14, 0.75, diamond],
    [1, 20, 1, diamond],
    [18, 20, 1, [4, NaN, 4, 4]],
  ]);

  it('includes the edge, gives shared pixels to the likelier, and skips the border and broken rays', async () => {
    const { labels, table } = await runNode('segment.star-polygons', pair, { maxOverlap: 13 / 41 });
    expect(labels.pixels).toEqual(tabulate(BOX, (at) => (inDiamond(at, 10, 14) ? 1 : inDiamond(at, 10, 10) ? 2 : 0)));
    expect(table).toEqual({
      t: [0, 0],
      label: [1, 2],
      z: [0, 0],
      y: [10, 10],
      x: [14, 10],
      probability: [0.75, 0.625],
    });
  });

  it('drops a star that overlaps too much or is not likely enough', async () => {
    expect((await runNode('segment.star-polygons', pair, { maxOverlap: 0.31 })).count).toBe(1);
    expect((await runNode('segment.star-polygons', pair, { minProbability: 0.625 })).count).toBe(1);
  });

  it('takes size and calibration from the image, and refuses one that does not fit the grid', async () => {
    const pixelSize = { x: 0.3, y: 0.3, z: null };
    const inputs = { ...pair, image: image({ y: 47, x: 60 }, 'uint8', [], { pixelSize }) };
    const { labels, table } = await runNode('segment.star-polygons', inputs, { grid: 2 });
    expect([labels.shape.y, labels.pixelSize, table.x]).toEqual([47, pixelSize, [28, 20]]);
    await expect(runNode('segment.star-polygons', inputs)).rejects.toThrow(/shape of image.*set grid/);
  });

  it('refuses too few rays', async () => {
    await expect(runNode('segment.star-polygons', mapsOf([[5, 5, 1, [3, 3]]]))).rejects.toThrow(/at least 3 rays/);
  });
});

describeWithPython('segment.star-polygons in a volume', ['scipy'], (python) => {
  it("fills the tetrahedra over Qhull's triangles", async () => {
    const box = { z: 11, y: 19, x: 19 };
    const lengths = Array.from({ length: 48 }, (_, k) => Math.fround(6.3 + 2.5 * Math.sin(1.7 * k)));
    const wanted = python(
      `import sys, json, numpy as np
from scipy.spatial import ConvexHull, Delaunay
d = np.array(json.loads(sys.argv[1])); k = np.arange(48); w = 2 * k / 47 - 1; a = k * np.pi * (3 - 5 ** .5)
p = np.stack([w / 2, np.sqrt(1 - w * w) * np.sin(a), np.sqrt(1 - w * w) * np.cos(a)], 1)
corners = p / np.linalg.norm(p, axis=1)[:, None] * d[:, None]
pixels = np.indices((11, 19, 19)).reshape(3, -1).T - (5, 9, 9)
inside = [Delaunay([(0, 0, 0), *corners[f]]).find_simplex(pixels, tol=1e-9) >= 0 for f in ConvexHull(p).simplices]
print(np.any(inside, 0).astype(int).tolist())`,
      JSON.stringify(lengths),
    );
    const probability = image(box, 'float32', ({ z, y, x }) => Number(z === 5 && y === 9 && x === 9));
    const distances = image({ ...box, c: 48 }, 'float32', ({ c }) => lengths[c]);
    const { labels } = await runNode(
      'segment.star-polygons',
      { probability, distances },
      { per: 'volume', anisotropy: [2, 1, 1] },
    );
    expect(labels.pixels).toEqual(wanted);
  });
});
