import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { scopeflow } from '../../support/cli.js';
import { filesBelow, folderWith, ROOT } from '../../support/folders.js';
import { handTiff } from '../../support/tiff.js';

const pages = handTiff({ data: [1, 2] }, { data: [3, 4] });

describe('scopeflow info', () => {
  it('describes an image in words', () => {
    const { stdout } = scopeflow(join(ROOT, 'test/fixtures/formats'), 'info', 'equipped.ome.xml');
    expect(stdout).toMatch(/shape +T 3 × C 2 × Y 1 × X 2, uint8, 12 B\n +pixel size +x 0.108 µm\n +time step +2.5 s/);
    expect(stdout).toMatch(/objective +63× NA 1.4 Oil/);
  });

  it('describes a cut file as JSON, and says that it is incomplete', () => {
    const { stdout } = scopeflow(folderWith({ 'a.tif': pages.subarray(0, -1) }), 'info', 'a.tif', '--json');
    const unknown = { x: null, y: null, z: null };
    const known = { name: 'a', shape: [1, 1, 2, 1, 2], dtype: 'uint8', channels: ['C0'], levels: 1, metadata: {} };
    expect(JSON.parse(stdout)).toEqual({
      format: 'tiff',
      series: [{ ...known, pixelSize: unknown, position: unknown, timeStep: null, incomplete: true }],
    });
  });
});

describe('scopeflow convert', () => {
  it('converts each file of a folder, as its flags say', () => {
    const folder = folderWith({ 'in/a ${x}.tif': pages, 'in/b.tif': pages });
    const flags = ['--axes', 'TYX', '--compression', 'lzw', '--pyramid', '2', '--set', 'read.timeStep=5'];
    expect(scopeflow(folder, 'convert', 'in', 'out/{name}.ome.tif', ...flags).status).toBe(0);
    const { series } = JSON.parse(scopeflow(folder, 'info', 'out/a ${x}.ome.tif', '--json').stdout);
    expect(series).toMatchObject([{ shape: [2, 1, 1, 1, 2], timeStep: 5, levels: 2 }]);
    expect(scopeflow(folder, 'convert', 'out/b.ome.tif', 'b.raw').stdout).toBe('wrote b.raw\n');
    expect([...readFileSync(join(folder, 'b.raw'))]).toEqual([1, 2, 3, 4]);
  });

  it('converts tables', () => {
    const folder = folderWith({ 'a.csv': 'x;y\n1,5;2\n' });
    scopeflow(folder, 'convert', 'a.csv', 'a.tsv');
    expect(readFileSync(join(folder, 'a.tsv'), 'utf8')).toBe('x\ty\n1.5\t2\n');
  });

  it.each([
    [['a.tif', 'b.xyz'], 2, /^error: node "write": no image format is written as ".xyz"/],
    [['a.tif', 'a.tif'], 1, /an input of the run/],
    [['cut.tif', 'b.tif'], 1, /cut\.tif: the file is truncated/],
  ])('refuses %j and leaves nothing', (words, status, message) => {
    const folder = folderWith({ 'a.tif': pages, 'cut.tif': pages.subarray(0, -1) });
    expect(scopeflow(folder, 'convert', ...words)).toMatchObject({ status, stderr: expect.stringMatching(message) });
    expect(filesBelow(folder)).toEqual(['a.tif', 'cut.tif']);
  });
});
