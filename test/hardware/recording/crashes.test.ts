import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, fstatSync, readdirSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { indices } from '../../../engine/compute/concurrency.js';
import { openFile } from '../../../engine/formats/read.js';
import { recorderFor } from '../../../hardware/recording/formats.js';
import { folderWith, ROOT } from '../../support/folders.js';
import { pixelsOf, withWork } from '../../support/graphs.js';
import { loaded } from '../../support/stored.js';
import { describeWithPython } from '../../support/suites.js';
import { appendPlane, pixelsOfPlanes, PYTHON_PLANES, takeAt } from '../../support/takes.js';

const FORMATS = [
  ['a.ome.tif', 'none'],
  ['a.ome.tif', 'deflate'],
  ['a.ome.zarr', 'none'],
  ['a.xml', 'none'],
  ['a.xml', 'deflate'],
];

/** For each path, the number of planes of each of its stacks. A wrong pixel or a complaint fails it. */
const COUNT_PLANES = `${PYTHON_PLANES}
import json, logging, sys, h5py, tifffile, zarr
import xml.etree.ElementTree as tree
class Strict(logging.Handler):
    def emit(self, record):
        complaints.append(record.getMessage())
logging.getLogger('tifffile').addHandler(Strict())
def stacks(path):
    if path.endswith('.tif'):
        with tifffile.TiffFile(path) as file:
            assert file.is_ome and file.series[0].kind.lower() == 'ome'
            return [file.asarray()]
    if path.endswith('.zarr'):
        group = zarr.open_group(path, 'r')
        return [group[group.attrs['multiscales'][0]['datasets'][0]['path']][0, 0]]
    root = tree.parse(path)
    missing = [view.attrib for view in root.iter('MissingView')]
    listed = [view.attrib for view in root.iter('ViewRegistration') if view.attrib not in missing]
    with h5py.File(path[:-4] + '.h5', 'r') as file:
        views = [file['t%05d/s%02d/0/cells' % (int(view['timepoint']), int(view['setup']))] for view in listed]
        for setup in root.iter('ViewSetup'):
            id = int(setup.findtext('id'))
            assert file['s%02d/resolutions' % id].shape == (1, 3)
            assert int(setup.findtext('size').split(' ')[2]) <= len(file['t00000/s%02d/0/cells' % id])
        return [view[:].view('uint16') for view in views]
def counts(path):
    found = [stack.reshape(-1, *stack.shape[-2:]) for stack in stacks(path)]
    assert all(np.array_equal(stack, planes(*stack.shape)) for stack in found), path
    assert not complaints, (path, complaints)
    return [len(stack) for stack in found]
complaints = []
print(json.dumps([counts(path) for path in sys.argv[1:]]))
`;

/** Puts a function between the product and each write to a file. */
async function interceptWrites(around) {
  const handle = await open(join(ROOT, 'package.json'));
  const prototype = Object.getPrototypeOf(handle);
  await handle.close();
  const { write } = prototype;
  jest.spyOn(prototype, 'write').mockImplementation(function (bytes, from, length, offset) {
    return around({ size: fstatSync(this.fd).size, length, offset }, (part) =>
      write.call(this, bytes, from, part, offset),
    );
  });
}

/** A disk that takes so many more bytes. Writing over what a file holds needs none. */
function fillDiskAfter(room: number) {
  return interceptWrites(({ size, length, offset }, write) => {
    const part = Math.min(length, size + room - offset);
    if (part <= 0) throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
    room -= Math.max(0, offset + part - size);
    return write(part);
  });
}

afterEach(() => jest.restoreAllMocks());

const recorderOf = (takes, work, compression = 'none') => recorderFor({ takes, compression, overwrite: false, work });

describeWithPython('a recording, as other programs see it', ['numpy', 'h5py', 'tifffile', 'zarr'], (python) => {
  it('opens after SIGKILL in the middle of a stack, with every plane that was safe', async () => {
    const shape = { z: 3000, y: 90, x: 300 };
    const killed = [];
    for (const [index, [name, compression]] of [...FORMATS, ['a.ome.zarr', 'zstd'], ['a.npy', 'none']].entries()) {
      const path = join(folderWith(), name);
      const script = join(ROOT, 'build/test/support/record-until-killed.js');
      const child = spawn(process.execPath, [script, path, compression, JSON.stringify(shape)], {
        stdio: ['pipe', 'pipe', 'inherit'],
      });
      let printed = '';
      child.stdout.on('data', (text) => (printed += text).split('\n').length > 3 + 2 * index && child.kill('SIGKILL'));
      expect(await once(child, 'close')).toEqual([null, 'SIGKILL']);
      const ours = await loaded(name === 'a.npy' ? `${path}.raw` : path);
      expect(ours.shape.z).toBeGreaterThanOrEqual(printed.split('\n').length - 1);
      const wanted = pixelsOfPlanes(ours.shape.z, takeAt(path, shape));
      expect(ours.pixels.findIndex((value, at) => value !== wanted[at])).toBe(-1);
      expect(ours.pixelSize).toEqual({ x: 2.5, y: 2.5, z: 5 });
      if (name !== 'a.npy') killed.push({ path, planes: ours.shape.z });
    }
    expect(python(COUNT_PLANES, ...killed.map(({ path }) => path))).toEqual(killed.map(({ planes }) => [planes]));
  });

  it('opens between any two writes, and in the middle of any', async () => {
    const states = [];
    for (const [name, compression] of FORMATS) {
      const [folder, copies] = [folderWith(), folderWith()];
      // 24 chunks a plane, so that BigDataViewer's index gets a second leaf.
      const shape = { z: 5, y: 2, x: name === 'a.xml' ? 6000 : 3000 };
      const tiles = name === 'a.xml' ? ['0', '1'] : ['0'];
      const takes = tiles.map((tile) => takeAt(join(folder, name), shape, { tile }));
      let safe = 0;
      await interceptWrites(({ length, offset }, write) => {
        const copy = join(copies, String(states.length));
        if (safe > 0) cpSync(folder, copy, { recursive: true });
        if (safe > 0) states.push({ path: join(copy, name), safe });
        // A kill can cut a write short where a page ends.
        return write(length > 20_000 ? length : Math.min(length, 4096 - (offset % 4096)));
      });
      await withWork(async (work) => {
        const recorder = await recorderOf(takes, work, compression);
        for (const take of takes) {
          const recording = await recorder.begin(take);
          for (const planes of take === takes[0] ? [[0], [1, 2, 3]] : [[0]])
            await Promise.all(planes.map((z) => appendPlane(recording, take, z).then(() => safe++)));
          await recording.close({ Status: 'aborted' });
        }
      });
      jest.restoreAllMocks();
    }
    expect(states.length).toBeGreaterThan(10 * FORMATS.length);
    const counts = python(COUNT_PLANES, ...states.map(({ path }) => path));
    for (const [index, { path, safe }] of states.entries()) {
      expect(counts[index].reduce((sum, planes) => sum + planes)).toBeGreaterThanOrEqual(safe);
      const { series } = await openFile(path);
      const levels = await Promise.all(series.map((one) => one.level(0)));
      expect(levels.map(({ image, gaps }) => gaps ?? image.description.shape.z)).toEqual(counts[index]);
    }
  });

  it('is closed with the planes that fitted when the disk fills up', async () => {
    const closed = [];
    for (const [name, compression] of [...FORMATS, ['a.raw', 'none']]) {
      for (const room of [700, 6000, 9000]) {
        const folder = folderWith();
        const take = takeAt(join(folder, name), { z: 400, y: 10, x: 30 });
        await withWork(async (work) => {
          const recording = await (await recorderOf([take], work, compression)).begin(take);
          await appendPlane(recording, take, 0);
          await fillDiskAfter(room);
          const later = await Promise.allSettled(indices(399).map((z) => appendPlane(recording, take, z + 1)));
          const planes = 1 + later.findIndex(({ status }) => status === 'rejected');
          expect(new Set(later.slice(planes - 1).map(({ reason }) => reason?.message))).toEqual(
            new Set([`${take.path}: cannot write: the disk is full; free some space, or write to another disk`]),
          );
          expect(await recording.close({ Status: 'failed', Rig: 'x'.repeat(20_000) })).toBe(planes);
          jest.restoreAllMocks();
          expect(await pixelsOf(await recording.readBack())).toEqual(pixelsOfPlanes(planes, take));
          if (name.includes('.ome.')) expect((await loaded(take.path)).metadata.Status).toBe('failed');
          if (name !== 'a.raw') closed.push({ path: take.path, planes });
        });
      }
    }
    expect(python(COUNT_PLANES, ...closed.map(({ path }) => path))).toEqual(closed.map(({ planes }) => [planes]));
  });

  it('holds the views of a time-lapse that was stopped, in one BigDataViewer set', async () => {
    const path = join(folderWith(), 'set.xml');
    const keys = ['0', '1'].flatMap((t) => ['488', '561', '638'].map((channel) => ({ t, tile: '0', channel })));
    // 4200 chunks a view, for an index of three levels.
    const takes = keys.map((own) => takeAt(path, { z: 4200, y: 1, x: 2 }, own));
    const taken = [4200, 4200, 4200, 4200, 70, 0];
    const first = await withWork(async (work) => {
      const recorder = await recorderOf(takes, work);
      const images = [];
      for (const [index, take] of takes.entries()) {
        const recording = await recorder.begin(take);
        await Promise.all(indices(taken[index]).map((z) => appendPlane(recording, take, z)));
        if (await recording.close({})) images.push(await recording.readBack());
      }
      return images[4];
    });
    expect(await pixelsOf(first)).toEqual(pixelsOfPlanes(70, takes[4]));
    expect(python(COUNT_PLANES, path)).toEqual([taken.slice(0, 5)]);
    const levels = await Promise.all((await openFile(path)).series.map((series) => series.level(0)));
    expect(
      levels.map(
        ({
          gaps,
          image: {
            description: { shape, channels },
          },
        }) => gaps ?? [shape.t, shape.z, ...channels.map(({ name }) => name)],
      ),
    ).toEqual([
      [2, 4200, '488'],
      [1, 4200, '561', '638'],
      [1, 70, '561'],
    ]);
  });
});

describe('a disk that fails', () => {
  it.each(['a.ome.tif', 'a.ome.zarr', 'a.xml', 'a.npy'])(
    'leaves no trace of %s if it is full at once',
    async (name) => {
      const folder = folderWith();
      const take = takeAt(join(folder, name), { z: 3, y: 10, x: 30 });
      await fillDiskAfter(50);
      await withWork(async (work) => {
        await expect((await recorderOf([take], work)).begin(take)).rejects.toThrow(
          `${name}: cannot write: the disk is full`,
        );
      });
      expect(readdirSync(folder)).toEqual([]);
    },
  );

  it('fails the stack if it reports an error when flushed in the background', async () => {
    const take = takeAt(join(folderWith(), 'a.raw'), { z: 40, y: 1024, x: 1024 });
    const handle = await open(join(ROOT, 'package.json'));
    jest
      .spyOn(Object.getPrototypeOf(handle), 'datasync')
      .mockRejectedValueOnce(Object.assign(new Error(), { code: 'EIO' }));
    await handle.close();
    await withWork(async (work) => {
      const recording = await (await recorderOf([take], work)).begin(take);
      const appending = async () => {
        for (const z of indices(40)) await appendPlane(recording, take, z);
      };
      await expect(appending()).rejects.toThrow('the disk reported an error');
      await expect(recording.close({})).rejects.toThrow('the disk reported an error');
    });
  });

  it('leaves a raw stack that the sidecar describes, without the plane that was cut', async () => {
    const take = takeAt(join(folderWith(), 'a.raw'), { z: 9, y: 10, x: 30 });
    writeFileSync(`${take.path}_meta.txt`, '[z_planes] 9\n[x_pixels] 10\n[y_pixels] 30\n[Status] running\n');
    await fillDiskAfter(1500);
    await withWork(async (work) => {
      const recording = await (await recorderOf([take], work)).begin(take);
      await Promise.allSettled(indices(9).map((z) => appendPlane(recording, take, z)));
      expect((await loaded(take.path)).pixels).toEqual(pixelsOfPlanes(2, take));
      expect(await recording.close({})).toBe(2);
    });
  });
});
