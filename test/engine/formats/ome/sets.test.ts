import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { indices } from '../../../../engine/compute/concurrency.js';
import { listImages } from '../../../../engine/formats/batch.js';
import { readImage } from '../../../../engine/formats/read.js';
import { folderWith } from '../../../support/folders.js';
import { pixelsOf, run, withWork } from '../../../support/graphs.js';
import { describeIf } from '../../../support/suites.js';
import { handOme, handTiff } from '../../../support/tiff.js';

const lengths = (t: number, c = 1, z = 1, order = 'XYZCT') =>
  `DimensionOrder="${order}" SizeX="1" SizeT="${t}" SizeC="${c}" SizeZ="${z}"`;
const xmlOf = (names: string[]) =>
  handOme(
    lengths(names.length),
    names
      .map((name, t) => `<TiffData FirstT="${t}" IFD="0"><UUID FileName="${name}">urn:uuid:${t}</UUID></TiffData>`)
      .join(''),
  );
const member = (value: number, master = 'all.companion.ome') =>
  handTiff({ data: [value], tags: { 270: `<OME><BinaryOnly MetadataFile="${master}" UUID="urn:uuid:x"/></OME>` } });
const setOf = (count: number) => ({
  'all.companion.ome': xmlOf(indices(count).map((t) => `t${t}.tif`)),
  ...Object.fromEntries(indices(count).map((t) => [`t${t}.tif`, member(t + 1)])),
});
const pixelsIn = async (files: Record<string, string | Uint8Array>, name: string, options = {}) =>
  pixelsOf(await readImage(join(folderWith(files), name), options));

describe('OME-TIFF', () => {
  const paged = (xml: string, count: number) =>
    handTiff(...indices(count).map((page) => ({ data: [page], tags: page === 0 ? { 270: xml } : undefined })));

  it('lays pages out in the dimension order, from where each TiffData says', async () => {
    expect(await pixelsIn({ a: paged(handOme(lengths(2, 2, 1, 'XYTCZ'), '<TiffData/>'), 4) }, 'a')).toEqual([
      0, 2, 1, 3,
    ]);
    const runs = '<TiffData IFD="4"/><TiffData IFD="1" FirstZ="1" PlaneCount="2"/>';
    expect(await pixelsIn({ a: paged(handOme(lengths(1, 1, 3), runs), 5) }, 'a')).toEqual([4, 1, 2]);
  });

  it('still opens when it has been renamed', async () => {
    expect(await pixelsIn({ 'new.tif': paged(xmlOf(['old.tif']), 1) }, 'new.tif')).toEqual([0]);
  });

  it('opens a whole set from its companion or from any member', async () => {
    expect(await pixelsIn(setOf(3), 'all.companion.ome')).toEqual([1, 2, 3]);
    expect(await pixelsIn(setOf(3), 't2.tif')).toEqual([1, 2, 3]);
  });

  it('opens a companion that starts with a long comment, or is in UTF-16', async () => {
    const xml = xmlOf(['t0.tif']);
    for (const text of [xml.replace('?>', `?><!--${' '.repeat(5000)}-->`), Buffer.from(`\ufeff${xml}`, 'utf16le')])
      expect(await pixelsIn({ ...setOf(1), 'all.companion.ome': text }, 'all.companion.ome')).toEqual([1]);
  });

  it('names the file that a set lacks, and can do without it', async () => {
    const files = { ...setOf(2), 'all.companion.ome': xmlOf(['t0.tif', 'gone.tif', 't1.tif']) };
    await expect(pixelsIn(files, 't0.tif')).rejects.toThrow(/"gone.tif" of its set is missing.*incomplete/);
    expect(await pixelsIn(files, 't0.tif', { incomplete: 'fill' })).toEqual([1, 0, 2]);
    expect(await pixelsIn(files, 't0.tif', { incomplete: 'trim' })).toEqual([1]);
    await expect(pixelsIn({ 'a.tif': member(1) }, 'a.tif')).rejects.toThrow(
      /"all.companion.ome" of its set is missing/,
    );
  });

  it.each(['../t0.tif', '..\\t0.tif', '/t0.tif', 'C:\\t0.tif', 'file:///t0.tif'])(
    'does not follow %s',
    async (name) => {
      await expect(pixelsIn({ 'in/a.ome': xmlOf([name]), 't0.tif': member(1) }, 'in/a.ome')).rejects.toThrow('outside');
      await expect(pixelsIn({ 'in/a.tif': member(1, name) }, 'in/a.tif')).rejects.toThrow('outside');
    },
  );

  it('makes one item of a set in a folder, with all its files, and passes over notes', async () => {
    const folder = folderWith({ ...setOf(3), 'notes.txt': 'x', 'z.tif': handTiff({ data: [9] }) });
    const { entries } = await withWork((work) => listImages(folder, {}, work));
    expect(entries.map(({ name, files }) => [name, files.length])).toEqual([
      ['all', 4],
      ['z', 1],
    ]);
  });

  it('makes an item of each series', async () => {
    const folder = folderWith({ 'a.tif': handTiff({ data: [1] }, { data: [2, 3] }) });
    const nodes = { a: { type: 'image.read', with: { path: 'a.tif', series: 'all' } } };
    const { outputs } = await run({ nodes, outputs: { a: 'a' } }, { folder });
    expect(outputs.a).toMatchObject([
      { keys: { series: '0' }, value: { shape: [1, 1, 1, 1, 1] } },
      { keys: { series: '1' }, value: { shape: [1, 1, 1, 1, 2] } },
    ]);
  });

  describeIf(existsSync('/proc/self/fd'), "Linux's list of open files", 'of many files', () => {
    it('keeps at most 64 open, and none when idle', async () => {
      const open = () => readdirSync('/proc/self/fd').length;
      const path = join(folderWith(setOf(200)), 't0.tif');
      await new Promise(setImmediate);
      const before = open();
      const set = await readImage(path);
      expect(open() - before).toBeLessThanOrEqual(64);
      expect(await pixelsOf(set)).toEqual(indices(200).map((t) => t + 1));
      await new Promise(setImmediate);
      expect(open()).toBeLessThanOrEqual(before);
    });
  });
});
