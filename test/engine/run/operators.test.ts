import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { from, lastValueFrom, Subject, toArray } from 'rxjs';
import { keyOf } from '../../../engine/files/keys.js';
import { commonStart, gather } from '../../../engine/run/gather.js';
import { pair } from '../../../engine/run/pair.js';

const item = (keys) => ({ keys, name: Object.values(keys).join(''), files: [] });
const wire = (keys, all, pattern) => ({ keys, pattern, items: from(all.map(item)) });
const paired = async (...wires) =>
  (await lastValueFrom(pair(wires).items.pipe(toArray()))).map(({ items }) => items.map(({ name }) => name).join('+'));

describe('pair', () => {
  it('joins on shared keys, in whatever order the items come', async () => {
    const scans = ['1', '2'].flatMap((cycle) => ['A', 'B'].map((roi) => ({ cycle, roi })));
    const property = fc.asyncProperty(fc.shuffledSubarray(scans, { minLength: 4 }), async (shuffled) => {
      const found = await paired(
        wire(['roi'], [{ roi: 'B' }, { roi: 'A' }]),
        wire([], [{}]),
        wire(['cycle'], [{ cycle: '1' }, { cycle: '2' }]),
        wire(['cycle', 'roi'], shuffled),
      );
      expect(found.sort()).toEqual(['A++1+1A', 'A++2+2A', 'B++1+1B', 'B++2+2B']);
    });
    await fc.assert(property);
  });

  it('names an item without a partner, on either side', async () => {
    const scans = wire(
      ['cycle', 'roi'],
      [
        { cycle: '1', roi: 'A' },
        { cycle: '1', roi: 'B' },
      ],
    );
    await expect(paired(scans, wire(['roi'], [{ roi: 'A' }]))).rejects.toThrow(/cycle=1, roi=B has no partner/);
    await expect(paired(scans, wire(['roi'], [{ roi: 'A' }, { roi: 'B' }, { roi: 'C' }]))).rejects.toThrow(
      /roi=C has no partner/,
    );
  });

  it('suggests a key where whole names cannot agree', async () => {
    await expect(
      paired(wire(['name'], [{ name: 'a_ch00' }], '*_ch00.tif'), wire(['name'], [{ name: 'a_ch01' }])),
    ).rejects.toThrow('{id}_ch00.tif');
  });
});

describe('gather', () => {
  it('closes a group of known size as soon as it is whole, and the others at the end', () => {
    const [items, groups] = [new Subject(), []];
    items
      .pipe(gather(['t'], ['tile'], new Map([[keyOf({ t: '0' }), 2]])))
      .subscribe((group) => groups.push(group.map(({ name }) => name)));
    for (const [t, tile] of [
      ['0', '10'],
      ['1', '2'],
      ['0', '2'],
    ])
      items.next(item({ t, tile }));
    expect(groups).toEqual([['02', '010']]);
    items.complete();
    expect(groups).toEqual([['02', '010'], ['12']]);
  });

  it('names a group by what its names start with', () => {
    expect([commonStart(['scan_1', 'scan_20', 'scan_2']), commonStart(['a', 'b']), commonStart(['ab', 'a'])]).toEqual([
      'scan_',
      '',
      'a',
    ]);
  });
});
