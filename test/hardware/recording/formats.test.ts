import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { indices } from '../../../engine/compute/concurrency.js';
import { checkRecordable, recorderFor } from '../../../hardware/recording/formats.js';
import { filesBelow, folderWith } from '../../support/folders.js';
import { pixelsOf, withWork } from '../../support/graphs.js';
import { loaded } from '../../support/stored.js';
import { appendPlane, pixelsOfPlanes, takeAt } from '../../support/takes.js';

const SHAPE = { z: 12, y: 9, x: 14 };
const GROWING = ['a.ome.tif', 'a.ome.zarr', 'a.raw', 'a.xml'];
const CONVERTED = ['a.npy', 'a.h5', 'a.nii.gz', 'a.ome.xml'];

/** Appends so many planes without waiting between them, and closes. */
function record(take, planes, { compression = 'none', overwrite = false, metadata = {} } = {}) {
  return withWork(async (work) => {
    const recording = await (await recorderFor({ takes: [take], compression, overwrite, work })).begin(take);
    await Promise.all(indices(planes).map((z) => appendPlane(recording, take, z)));
    return { recording, count: await recording.close(metadata) };
  });
}

describe('a recording', () => {
  it.each([
    ...[...GROWING, ...CONVERTED].map((name) => [name, 'none']),
    ...['deflate', 'zstd', 'lzw'].map((compression) => ['a.tif', compression]),
    ...['deflate', 'zstd'].map((compression) => ['a.zarr', compression]),
    ['a.xml', 'deflate'],
    ['a.h5', 'deflate'],
  ])('to %s with compression %s holds the planes taken, wherever it is stopped', async (name, compression) => {
    const stopped = fc.asyncProperty(fc.integer({ min: 1, max: SHAPE.z }), async (planes) => {
      const folder = folderWith();
      const take = takeAt(join(folder, 'new', name), SHAPE);
      const { recording, count } = await record(take, planes, { compression });
      const image = await recording.readBack();
      expect([count, image.description.shape.z]).toEqual([planes, planes]);
      expect(image.description.pixelSize).toEqual({ x: 2.5, y: 2.5, z: 5 });
      expect(await pixelsOf(image)).toEqual(pixelsOfPlanes(planes, take));
      const layout = name.endsWith('.raw') ? { dtype: 'uint16', shape: [-1, SHAPE.y, SHAPE.x] } : {};
      expect((await loaded(take.path, layout)).pixels).toEqual(pixelsOfPlanes(planes, take));
      expect(readdirSync(join(folder, 'new')).sort()).toEqual(name === 'a.xml' ? ['a.h5', name] : [name]);
    });
    await fc.assert(stopped, { numRuns: 4, examples: [[1], [SHAPE.z]] });
  });

  it.each(['a.ome.tif', 'a.ome.zarr', 'a.ome.xml'])('to %s notes the times and the last metadata', async (name) => {
    const take = takeAt(join(folderWith(), name), SHAPE);
    await record(take, 3, { metadata: { Status: 'aborted', Note: '<µ> & "more"' } });
    expect(await loaded(take.path)).toMatchObject({
      shape: { t: 1, c: 1, z: 3, y: 9, x: 14 },
      pixelSize: { x: 2.5, y: 2.5, z: 5 },
      position: { x: -100, y: 40, z: 10 },
      channels: [{ name: '488 nm', exposure: 0.02, times: [[0, 0.25, 0.5]] }],
      metadata: { Laser: '488 nm', Status: 'aborted', Note: '<µ> & "more"' },
      warnings: [],
    });
  });

  it.each(['a.ome.tif', 'a.ome.zarr'])('to %s keeps metadata that outgrow the room made for them', async (name) => {
    const take = takeAt(join(folderWith(), name), SHAPE);
    const metadata = { Graph: 'x'.repeat(200_000) };
    await record(take, 2, { metadata });
    expect(await loaded(take.path)).toMatchObject({ metadata, pixels: pixelsOfPlanes(2, take) });
  });

  it.each(['a.ome.tif', 'a.ome.zarr'])('to %s cuts a large frame into parts of unequal height', async (name) => {
    const take = takeAt(join(folderWith(), name), { z: 2, y: 2051, x: 2100 });
    await record(take, 1);
    const { pixels } = await loaded(take.path);
    const wanted = pixelsOfPlanes(1, take);
    expect([pixels.length, pixels.findIndex((value, index) => value !== wanted[index])]).toEqual([wanted.length, -1]);
  });

  it('is BigTIFF only if the whole stack needs that', async () => {
    const versions = [];
    for (const z of [900, 1000]) {
      const take = takeAt(join(folderWith(), 'a.tif'), { z, y: 2048, x: 1024 });
      const { recording } = await record(take, 3);
      expect((await recording.readBack()).description.shape.z).toBe(3);
      versions.push(readFileSync(take.path).readUInt16LE(2));
    }
    expect(versions).toEqual([42, 43]);
  });

  it.each([...GROWING, 'a.npy'])('to %s leaves nothing if it got no plane', async (name) => {
    const folder = folderWith();
    expect((await record(takeAt(join(folder, name), SHAPE), 0)).count).toBe(0);
    expect(readdirSync(folder)).toEqual([]);
  });
});

describe('what is at the path already', () => {
  it.each([...GROWING, 'a.npy'])('stays, even if %s appeared after the plan was checked', async (name) => {
    const folder = folderWith();
    const take = takeAt(join(folder, name), SHAPE);
    await withWork(async (work) => {
      const recorder = await recorderFor({ takes: [take], compression: 'none', overwrite: false, work });
      writeFileSync(take.path, 'precious');
      await expect(recorder.begin(take)).rejects.toThrow(/a\.[a-z.]+: it exists.*--overwrite-acquired/);
    });
    expect([readdirSync(folder), readFileSync(take.path, 'utf8')]).toEqual([[name], 'precious']);
  });

  it('stays if it appears while the planes wait to be converted, and so do they', async () => {
    const take = takeAt(join(folderWith(), 'a.npy'), SHAPE);
    await withWork(async (work) => {
      const recording = await (
        await recorderFor({ takes: [take], compression: 'none', overwrite: false, work })
      ).begin(take);
      await appendPlane(recording, take, 0);
      writeFileSync(take.path, 'precious');
      await expect(recording.close({})).rejects.toThrow(/it exists.*planes taken are in .*a\.npy\.raw/);
    });
    expect(readFileSync(take.path, 'utf8')).toBe('precious');
    expect((await loaded(`${take.path}.raw`)).pixels).toEqual(pixelsOfPlanes(1, take));
  });

  it.each([...GROWING, 'a.npy'])('is replaced without a trace on request, for %s', async (name) => {
    const [used, fresh] = [folderWith(), folderWith()];
    await record(takeAt(join(used, name), SHAPE), 12);
    await record(takeAt(join(used, name), SHAPE), 2, { overwrite: true });
    await record(takeAt(join(fresh, name), SHAPE), 2);
    const contentOf = (folder) => filesBelow(folder).map((file) => [file, readFileSync(join(folder, file), 'base64')]);
    expect(contentOf(used)).toEqual(contentOf(fresh));
  });

  it('is never replaced if it is a folder that is no Zarr', async () => {
    const folder = folderWith({ 'a.zarr/thesis.txt': 'precious' });
    mkdirSync(join(folder, 'a.tif'));
    const overwriting = (name) => record(takeAt(join(folder, name), SHAPE), 1, { overwrite: true });
    await expect(overwriting('a.zarr')).rejects.toThrow('no Zarr store');
    await expect(overwriting('a.tif')).rejects.toThrow('a folder has that name');
    expect(filesBelow(folder)).toEqual(['a.zarr/thesis.txt']);
  });
});

describe('what cannot be recorded is refused before anything is written', () => {
  it.each([
    ['a.czi', 'none', /no image format is written as ".czi"/],
    ['a.raw', 'zstd', /raw has no zstd compression/],
    ['a.jpg', 'none', /uint8.*uint16/],
  ])('%s with compression %s', (name, compression, message) => {
    expect(() => checkRecordable(name, compression)).toThrow(message);
  });

  it.each([
    ['a.png', [SHAPE], /PNG holds one plane/],
    ['a.nii', [{ ...SHAPE, z: 40000 }], /NIfTI holds at most 32767/],
    ['a.ome.xml', [{ z: 100, y: 2048, x: 2048 }], /too large/],
    ['a.tif', [SHAPE, SHAPE], /2 stacks would have this path/],
  ])('stacks that %s cannot hold', async (name, shapes, message) => {
    const folder = folderWith();
    const takes = shapes.map((shape) => takeAt(join(folder, name), shape));
    const made = withWork((work) => recorderFor({ takes, compression: 'none', overwrite: true, work }));
    await expect(made).rejects.toThrow(message);
    await expect(made).rejects.toThrow(name);
    expect(readdirSync(folder)).toEqual([]);
  });
});
