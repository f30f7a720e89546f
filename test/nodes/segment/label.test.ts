import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { numberComponents } from '../../../engine/math/components.js';
import { mapPixels } from '../../../engine/pixels/map-pixels.js';
import { mapRuns, readRuns } from '../../../engine/pixels/map-runs.js';
import { repeatedTo } from '../../../engine/pixels/repeat.js';
import { runNode, withWork } from '../../support/graphs.js';
import { image } from '../../support/images.js';
import { connectivities, neighboursIn, partsIn, volumes } from '../../support/objects.js';

describe('segment.label', () => {
  it('numbers the parts that a flood fill finds, across strips', () =>
    fc.assert(
      fc.asyncProperty(
        volumes(fc.constantFrom(0, 0, 0, 1, 7, NaN)),
        connectivities,
        async ({ box, lists: [values] }, connectivity) => {
          const parts = partsIn(
            [...values.keys()].filter((i) => values[i]),
            neighboursIn(box, connectivity),
          );
          const { labels, count } = await runNode(
            'segment.label',
            { mask: image(box, 'float32', values, { rows: 3 }) },
            { connectivity },
          );
          expect(labels.pixels).toEqual(values.map((_, i) => parts.findIndex((part) => part.includes(i)) + 1));
          expect(count).toBe(parts.length);
        },
      ),
    ));

  it('starts afresh in each plane if asked, and counts them all', async () => {
    const mask = image({ z: 2, x: 3 }, 'uint8', [1, 0, 1, 0, 0, 1]);
    const { labels, count } = await runNode('segment.label', { mask }, { per: 'plane' });
    expect([labels.pixels, labels.kind, count]).toEqual([[1, 0, 2, 0, 0, 1], 'labels', 3]);
  });

  it('keeps more than 65,535 objects apart', async () => {
    const mask = image({ y: 520, x: 520 }, 'uint8', ({ y, x }) => (y % 2) * (x % 2));
    const { labels, count } = await runNode('segment.label', { mask });
    expect([count, new Set(labels.pixels).size]).toEqual([260 * 260, 260 * 260 + 1]);
  });

  it('paints any region of its labels', async () => {
    const mask = image({ y: 3, x: 6 }, 'uint8', [1, 1, 0, 1, 1, 1, 0, 0, 0, 0, 0, 1, 1, 1, 1, 0, 0, 1]);
    const run = ({ runs, extent }) => numberComponents(runs, extent, 'face');
    const [labels] = mapRuns(mask, 'volume', { url: '', name: '', slow: false, run }, () => ({})).images;
    await withWork(async (work) => {
      using block = await labels.read({ t: 0, c: 0, z: 0, y: 1, x: 2, height: 2, width: 4 }, work);
      expect([...block.data]).toEqual([0, 0, 0, 2, 3, 0, 0, 2]);
    });
  });

  it('hands on the runs that its pixels hold, after some are cleared or given one value', () =>
    fc.assert(
      fc.asyncProperty(volumes(fc.nat(4)), fc.constantFrom('plane', 'volume'), async ({ box, lists }, per) => {
        const run = ({ runs }) => runs.data.forEach((value, at) => at % 4 === 3 && (runs.data[at] = value >> 1));
        const source = image(box, 'uint32', lists[0], { kind: 'labels' });
        const [labels] = mapRuns(source, 'volume', { url: '', name: '', slow: false, run }, () => ({})).images;
        const part = { t: 0, c: 0, z: per === 'plane' ? box.z - 1 : 0 };
        await withWork(async (work) => {
          using handed = await readRuns(labels, part, per, work);
          using found = await readRuns({ ...labels, runs: undefined }, part, per, work);
          expect([...handed.data]).toEqual([...found.data]);
        });
      }),
    ));

  const large = (expression: string) => {
    const shape = { t: 1, c: 1, z: 64, y: 512, x: 1024 };
    const rows = repeatedTo(shape, image({ y: 512, x: 1024 }, 'uint8', new Uint8Array(512 * 1024)), 'a');
    return mapPixels(`a + (${expression})`, { a: rows }, { dtype: 'uint8', kind: 'mask' });
  };

  it('labels a volume that is larger than the memory budget', async () => {
    const mask = large('x < 9 && z % 8 > 0');
    expect(await runNode('segment.label', { mask }, {}, { memory: 16e6, outputs: ['count'] })).toEqual({ count: 8 });
  });

  it('refuses speckle whose outlines outgrow the budget', async () => {
    const labelled = runNode('segment.label', { mask: large('x % 2') }, {}, { memory: 16e6, outputs: ['count'] });
    await expect(labelled).rejects.toThrow(/list of objects.* needs .* over the budget.*speckle/);
  });
});
