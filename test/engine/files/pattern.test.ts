import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { pathTemplate } from '../../../engine/files/output-path.js';
import { listFiles } from '../../../engine/files/pattern.js';
import { folderWith } from '../../support/folders.js';

const keysOf = (names, pattern) =>
  listFiles(join(folderWith(Object.fromEntries(names.map((name) => [name, '']))), pattern)).entries.map(
    ({ keys }) => keys,
  );

describe('a path pattern', () => {
  it('captures keys, in natural order', () => {
    expect(keysOf(['s_10_A.tif', 's_2_B.tif', 'other.tif'], 's_{cycle}_{roi}.tif')).toEqual([
      { cycle: '2', roi: 'B' },
      { cycle: '10', roi: 'A' },
    ]);
  });

  it('keys by name for a star or a folder, passing over hidden files and folders', () => {
    const names = ['raw/a.ome.tif', 'raw/._a.tif', 'raw/sub.tif/b.tif'];
    expect([keysOf(names, 'raw'), keysOf(names, 'raw/*.tif')]).toEqual([[{ name: 'a' }], [{ name: 'a' }]]);
  });

  it('captures from folders, wants a repeated key equal, and descends with **', () => {
    expect(keysOf(['A/A_1.tif', 'A/B_2.tif'], '{well}/{well}_{n}.tif')).toEqual([{ well: 'A', n: '1' }]);
    expect(keysOf(['a.tif', 'x/y/b.tif'], '**/*.tif')).toEqual([{ name: 'a' }, { name: 'b' }]);
  });

  it('takes brackets, spaces, accents and existing braces literally', () => {
    expect(keysOf(['März {new} [1]/(a)+ 7.tif'], 'März {new} [1]/(a)+ {n}.tif')).toEqual([{ n: '7' }]);
    expect(keysOf(['{a}.tif', 'b.tif'], '{a}.tif')).toEqual([{}]);
  });

  it('refuses no match, and two files with the same keys', () => {
    expect(() => keysOf(['a.tif'], 'b_*.tif')).toThrow(/b_\*\.tif: the pattern matches no file/);
    expect(() => keysOf(['a_1.tif', 'b_1.tif'], '*_{n}.tif')).toThrow(
      /a_1.tif and .*b_1.tif have the same keys \(n=1\)/,
    );
  });
});

describe('an output path', () => {
  it('refuses an unknown key, and a value that would leave its folder', () => {
    const out = join(folderWith(), 'out');
    expect(() => pathTemplate(join(out, '{rio}.tif'), ['roi'])).toThrow(/did you mean "roi"/);
    expect(() => pathTemplate(join(out, '{roi}/a.tif'), ['roi'])({ keys: { roi: '..' }, name: 'a' })).toThrow(
      /out of its folder/,
    );
  });
});
