import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { runNode } from '../../support/graphs.js';
import { image } from '../../support/images.js';
import { placesIn, volumes } from '../../support/objects.js';

const fields = volumes(fc.constantFrom(...Array(24).fill(0), 1, 70000, 2 ** 32 - 1), fc.constantFrom(0, 1, 1, 1));
const sizes = fc.record({ z: fc.constantFrom(0.5, 1.25), y: fc.constantFrom(0.5, 0.75), x: fc.constant(0.5) });

describe('segment.tessellate', () => {
  it.each(['edge', 'centroid'])('gives each pixel in reach and in the mask to the nearest %s', (method) =>
    fc.assert(
      fc.asyncProperty(
        fields,
        sizes,
        fc.constantFrom(1, 3.0625, 1000),
        async ({ box, lists: [given, mask] }, pixelSize, distance) => {
          const places = placesIn(box);
          const pixels = places.map((place, i) => ({ ...place, label: given[i] })).filter(({ label }) => label);
          const centre = (label: number, axis: string) => {
            const own = pixels.filter((pixel) => pixel.label === label);
            return own.reduce((sum, pixel) => sum + pixel[axis], 0) / own.length;
          };
          const sites =
            method === 'edge'
              ? pixels
              : pixels.map(({ label }) => ({
                  label,
                  z: centre(label, 'z'),
                  y: centre(label, 'y'),
                  x: centre(label, 'x'),
                }));
          const inputs = { labels: image(box, 'uint32', given, { pixelSize }), mask: image(box, 'uint8', mask) };
          const { labels } = await runNode('segment.tessellate', inputs, { method, distance });
          const wrong = places.filter((place, i) => {
            const away = sites.map((site) =>
              Math.hypot(...['z', 'y', 'x'].map((axis) => ((site[axis] - place[axis]) * pixelSize[axis]) / 0.5)),
            );
            const least = Math.min(...away);
            if (given[i] || !mask[i] || least > distance + 1e-9) return labels.pixels[i] !== given[i];
            return !sites.some(({ label }, k) => label === labels.pixels[i] && away[k] < least + 1e-5);
          });
          expect(wrong).toEqual([]);
        },
      ),
      { numRuns: 30 },
    ),
  );
});
