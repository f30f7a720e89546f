import { utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Block } from '../../../engine/compute/block.js';
import { describe as describeImage } from '../../../engine/data/description.js';
import { planeByPlane } from '../../../engine/data/image.js';
import { DiskCache } from '../../../engine/files/disk-cache.js';
import { seal, unseal } from '../../../engine/files/sealed.js';
import { defineNode } from '../../../engine/node/define.js';
import { fingerprintOf } from '../../../engine/run/item.js';
import { workshop } from '../../support/batches.js';
import { filesBelow, folderWith } from '../../support/folders.js';
import { noise } from '../../support/seeded.js';

function cacheIn(folder, limit = 1e9) {
  const warnings = [];
  const cache = new DiskCache({ folder, limit }, (line) => warnings.push(line));
  const put = (key, value) => cache.put(key, seal(key, value));
  const get = (key) => cache.get(key) && unseal(cache.get(key));
  return { cache, warnings, put, get };
}

describe('the disk cache', () => {
  it('gives back numbers and text exactly', () => {
    const { put, get } = cacheIn(folderWith());
    const property = (numbers, texts) => {
      put(fingerprintOf(numbers, texts), { numbers, texts });
      const back = get(fingerprintOf(numbers, texts));
      expect([[...back.numbers], [...back.texts]]).toEqual([[...numbers], texts]);
    };
    fc.assert(fc.property(fc.float64Array(), fc.array(fc.string({ unit: 'binary' })), property));
  });

  it('stays within its limit, and drops what was unused for longest', () => {
    const folder = folderWith();
    const { cache, put, get } = cacheIn(folder, 16 * 450e3);
    const keys = [...'01234'].map((digit) => digit.padStart(32, 'a'));
    for (const key of keys.slice(0, 4)) put(key, new Uint8Array(1e5));
    filesBelow(folder).forEach((file, age) => utimesSync(join(folder, file), 1e9 + age, 1e9 + age));
    get(keys[0]);
    put(keys[4], new Uint8Array(1e5));
    expect(keys.map((key) => get(key) !== undefined)).toEqual([true, false, true, true, true]);
    for (let i = 0; i < 200; i++) put(fingerprintOf(i), new Uint8Array(1e5));
    expect(cache.survey().bytes).toBeLessThanOrEqual(16 * 450e3);
  });

  it('drops a corrupt value with a warning', () => {
    const folder = folderWith();
    const { put, get, warnings } = cacheIn(folder);
    const key = fingerprintOf('key');
    put(key, 1.5);
    const sealed = seal(key, 1.5);
    sealed[sealed.length - 1] ^= 1;
    writeFileSync(join(folder, filesBelow(folder)[0]), sealed);
    expect([get(key), warnings, filesBelow(folder)]).toEqual([
      undefined,
      [expect.stringMatching(/cache.*corrupt/)],
      [],
    ]);
  });

  it('clears only its own files', () => {
    const others = { 'thesis.tex': '', 'values-a/notes.txt': '', 'values-b': '' };
    const folder = folderWith(others);
    const { cache, put } = cacheIn(folder);
    for (const digit of 'ac') put(digit.repeat(32), 1);
    expect(cache.survey().entries).toBe(2);
    cache.clear();
    expect(filesBelow(folder)).toEqual(Object.keys(others));
  });

  it('warns once, and fails nothing, where it cannot be written', () => {
    const { put, get, warnings } = cacheIn(join(folderWith({ file: '' }), 'file'));
    for (const key of [1, 2]) put(fingerprintOf(key), key);
    expect([get(fingerprintOf(1)), warnings]).toEqual([undefined, [expect.stringMatching(/SCOPEFLOW_CACHE/)]]);
  });

  it.each([
    ['shading', { type: 'flatfield.estimate', in: { image: 'film' } }, 0],
    ['drift', { type: 'align.stack', in: { image: 'film' }, with: { trim: 'same' } }, 6],
  ])('spares a pass over the stack for the %s when a later step changes', async (_, step, unavoidable) => {
    let reads = 0;
    const description = describeImage({ shape: { t: 6, y: 16, x: 16 }, dtype: 'float32' });
    const read = async ({ t, y, x, height, width }) => {
      using plane = Block.from('float32', noise(256, t, 1, 2), 16);
      reads++;
      return plane.crop(y, x, height, width);
    };
    const film = defineNode({
      type: 'test.film',
      summary: '',
      identity: 'first',
      outputs: { image: 'image' },
      run: () => ({ image: { description, reading: planeByPlane(description.shape), read } }),
    });
    const measure = async (factor, setting) => {
      const nodes = {
        film: { type: 'test.film' },
        step,
        small: { type: 'image.bin', in: { image: 'step' }, with: { factor } },
        measured: { type: 'measure.statistics', in: { image: 'small' } },
      };
      reads = 0;
      const { outputs } = await workshop({}).run(
        { nodes, outputs: { measured: 'measured' } },
        { types: [film], ...setting },
      );
      return { outputs, reads };
    };
    const cache = folderWith();
    await measure(2, { cache });
    const [cached, forced] = [await measure(4, { cache }), await measure(4, { cache, force: true })];
    expect(cached).toEqual({ outputs: forced.outputs, reads: unavoidable });
    expect(forced.reads).toBeGreaterThanOrEqual(unavoidable + 6);
  });
});
