import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { folderWith } from '../../support/folders.js';
import { run } from '../../support/graphs.js';

const writing = (path: string) => ({
  nodes: {
    cells: { type: 'image.simulate', with: { width: 32, height: 32 } },
    save: { type: 'image.write', in: { image: 'cells' }, with: { path } },
  },
});

describe('acquired data', () => {
  it.each([
    ['a.ome.tif', 'a.ome.tif', 'a.ome.tif'],
    ['a.zarr', 'a.zarr/.zgroup', 'a.zarr'],
    ['a.h5', 'a.h5', 'a.xml'],
    ['a.xml', 'a.xml', 'a.h5'],
  ])('at %s are not replaced by force, but only when that is asked for', async (path, file, described) => {
    const folder = folderWith({ [file]: 'precious', [`${described}_meta.txt`]: '[Status] complete\n' });
    await expect(run(writing(path), { folder, force: true })).rejects.toThrow(/acquired data.*--overwrite-acquired/);
    expect(readFileSync(join(folder, file), 'utf8')).toBe('precious');
    await run(writing(path), { folder, overwriteAcquired: true });
    expect(readFileSync(join(folder, file), 'utf8')).not.toBe('precious');
  });

  it("do not include a run's own result that lies beside an old sidecar", async () => {
    const folder = folderWith();
    await run(writing('a.tif'), { folder });
    writeFileSync(join(folder, 'a.tif_meta.txt'), '[Status] complete\n');
    expect((await run(writing('a.tif'), { folder, force: true })).files).toEqual([join(folder, 'a.tif')]);
  });
});
