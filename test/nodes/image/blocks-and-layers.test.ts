import { describe, expect, it } from '@jest/globals';
import { run, runNode } from '../../support/graphs.js';
import { image, tabulate } from '../../support/images.js';
import { filesBelow, folderWith } from '../../support/folders.js';

describe('image.shuffle-blocks', () => {
  const shape = { c: 2, z: 4, y: 7, x: 9 };
  const index = ({ z, y, x }) => 100 * z + 10 * y + x;
  const numbered = image(shape, 'uint16', index);
  const shuffled = async (params: object, inputs = {}) =>
    (await runNode('image.shuffle-blocks', { image: numbered, ...inputs }, { blockSize: 2, ...params })).image.pixels;

  it('moves whole blocks intact, loses no value, and draws anew for each volume and seed', async () => {
    const pixels = await shuffled({});
    const at = ({ c, z, y, x }) => pixels[((c * 4 + z) * 7 + y) * 9 + x];
    const intact = tabulate(shape, ({ c, z, y, x }) =>
      y === 6 || x === 8
        ? index({ z, y, x })
        : at({ c, z: z & 2, y: y & 6, x: x & 6 }) + index({ z: z & 1, y: y & 1, x: x & 1 }),
    );
    expect(pixels).toEqual(intact);
    expect(pixels.toSorted()).toEqual(tabulate(shape, index).sort());
    expect(pixels.slice(0, 252)).not.toEqual(pixels.slice(252));
    expect(await shuffled({})).toEqual(pixels);
    expect(await shuffled({ seed: 1 })).not.toEqual(pixels);
  });

  it('moves only the blocks in the mask, and under pad those at the edge too', async () => {
    const mask = image({ x: 9 }, 'uint8', [0, 0, 0, 1, 1, 1, 0, 0, 1]);
    const moved = async (params: object) => {
      const pixels = await shuffled(params, { mask });
      return [...new Set(tabulate(shape, index).flatMap((own, i) => (own === pixels[i] ? [] : [i % 9])))].sort();
    };
    expect(await moved({})).toEqual([4, 5]);
    expect(await moved({ partial: true })).toEqual([2, 3, 4, 5]);
    expect(await moved({ edges: 'pad' })).toEqual([4, 5, 8]);
  });
});

describe('image.subpixel-offset', () => {
  it('repeats pixels and moves each layer by its offset, starting from none', async () => {
    const layers = image({ z: 3, x: 2 }, 'uint8', [1, 2, 3, 4, 5, 6], { pixelSize: { x: 10, y: 10, z: null } });
    const { image: laid } = await runNode(
      'image.subpixel-offset',
      { image: layers },
      { factorY: 1, offsets: [[1, 1]] },
    );
    expect(laid.pixels.join('')).toBe(['11220', '00000', '00000', '03344', '55660', '00000'].join(''));
    expect([laid.dtype, laid.pixelSize]).toEqual(['uint8', { x: 5, y: 10, z: null }]);
  });
});

describe('image.split', () => {
  it("names items after their channels, as far as a file's name allows", async () => {
    const folder = folderWith({ 'scan/1.csv': 'P31->47,Cu [µg/g],Cu [µg_g]\n1,2,3' });
    const nodes = {
      scan: { type: 'ablation.read', with: { path: 'scan' } },
      each: { type: 'image.split', in: { image: 'scan' }, with: { axis: 'C', named: true } },
      save: { type: 'image.write', in: { image: 'each' }, with: { path: 'out/{c}.npy' } },
    };
    await run({ nodes }, { folder });
    const written = filesBelow(`${folder}/out`).filter((file) => !file.includes('.scopeflow'));
    expect(written).toEqual(['Cu [µg_g] (2).npy', 'Cu [µg_g].npy', 'P31-47.npy']);
    expect((await runNode('image.read', {}, { path: `${folder}/out/${written[0]}` })).image.pixels).toEqual([3]);
  });
});
