import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { Block } from '../../../engine/compute/block.js';
import { describe as description } from '../../../engine/data/description.js';
import { readImage } from '../../../engine/formats/read.js';
import { defineNode } from '../../../engine/node/define.js';
import { folderWith } from '../../support/folders.js';
import { run, runNode } from '../../support/graphs.js';
import { image as fromPixels, tabulate } from '../../support/images.js';

const shape = { z: 200, y: 250, x: 160 };

/** A stack of several strips whose first plane holds the row's number. It notes the rows of that plane that it is asked for. */
function counted(reading) {
  const reads = [];
  const image = {
    description: description({ shape, dtype: 'float64' }),
    reading: { order: ['t', 'c', 'z', 'y'], ...reading },
    async read({ z, y, height, width }) {
      const block = Block.zeros('float64', width, height);
      if (z > 0) return block;
      reads.push([y, height]);
      for (let row = 0; row < height; row++) block.data.fill(y + row, row * width, (row + 1) * width);
      return block;
    },
  };
  return { image, reads };
}

const giving = (image) =>
  defineNode({ type: 'test.stack', summary: '', outputs: { image: 'image' }, run: () => ({ image }) });
const rowsIn = (reads) => reads.reduce((sum, [, height]) => sum + height, 0);

describe('a kernel over profiles', () => {
  it('serves a writer for each of its maps from one pass, with little cache', async () => {
    const { image, reads } = counted({ rows: 250, cheap: true });
    const nodes = { stack: { type: 'test.stack' }, maps: { type: 'sli.maps', in: { image: 'stack' } } };
    const folder = folderWith();
    for (let c = 0; c < 12; c++) {
      nodes[`map${c}`] = { type: 'image.select', in: { image: 'maps' }, with: { channels: c } };
      nodes[`save${c}`] = {
        type: 'image.write',
        in: { image: `map${c}` },
        with: { path: join(folder, `${c}.tif`), compression: 'deflate' },
      };
    }
    // The cache is a quarter of this, and the maps are 1.9 MB.
    expect((await run({ nodes }, { types: [giving(image)], memory: 6e6 })).files).toHaveLength(12);
    expect(reads.length).toBeGreaterThan(3);
    expect(rowsIn(reads)).toBe(shape.y);
  });

  it('costs one pass also for a writer that must go plane by plane', async () => {
    const { image, reads } = counted({ rows: 250, cheap: true });
    const nodes = {
      stack: { type: 'test.stack' },
      maps: { type: 'sli.maps', in: { image: 'stack' } },
      save: { type: 'image.write', in: { image: 'maps' }, with: { path: join(folderWith(), 'maps.nii.gz') } },
    };
    await run({ nodes }, { types: [giving(image)], memory: 6e6 });
    expect(rowsIn(reads)).toBe(shape.y);
  });

  it('takes a compressed TIFF a few strips at a time', async () => {
    const [path, lengths] = [join(folderWith(), 'stack.tif'), { z: 3, y: 23, x: 9 }];
    const stack = fromPixels(lengths, 'uint16', ({ z, y, x }) => 100 * y + x + z, { rows: 4 });
    await runNode('image.write', { image: stack }, { path, compression: 'deflate' }, { outputs: [] });
    const file = await readImage(path);
    expect(file.reading).toMatchObject({ rows: 23, grain: 4 });
    const image = { ...file, reading: { ...file.reading, rows: 9 } };
    const { pixels } = (await runNode('sli.maps', { image }, { maps: 'max' })).image;
    expect(pixels).toEqual(tabulate({ y: 23, x: 9 }, ({ y, x }) => 100 * y + x + 2));
  });

  it('reads chunks that are taller than its strips whole, and once', async () => {
    const { image, reads } = counted({ rows: 100 });
    const { pixels } = (await runNode('sli.maps', { image }, { maps: 'max' })).image;
    expect(reads.sort(([a], [b]) => a - b)).toEqual([
      [0, 100],
      [100, 100],
      [200, 50],
    ]);
    expect(pixels.every((value, i) => value === Math.floor(i / shape.x))).toBe(true);
  });

  it('refuses at once a stack of whole planes that does not fit the memory', async () => {
    const { image, reads } = counted({ rows: 250 });
    await expect(runNode('sli.maps', { image }, {}, { memory: 5e7 })).rejects.toThrow(/250 rows at a time.*convert it/);
    expect(reads).toEqual([]);
  });
});
