import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Block } from '../../../engine/compute/block.js';
import { Budget } from '../../../engine/compute/budget.js';
import { BlockCache } from '../../../engine/compute/cache.js';
import { heapInUse } from '../../../engine/compute/heap.js';

const turn = () => new Promise((resolve) => setImmediate(resolve));

describe('blocks', () => {
  it('never overlap, in whatever order they are made and released', () => {
    const steps = fc.array(fc.record({ size: fc.integer({ min: 1, max: 5000 }), release: fc.option(fc.nat()) }), {
      size: 'medium',
    });
    fc.assert(
      fc.property(steps, (all) => {
        const held = [];
        all.forEach(({ size, release }, mark) => {
          held.push({ mark, block: Block.from('uint16', new Array(size).fill(mark)) });
          if (release !== null) held.splice(release % held.length, 1)[0].block.release();
        });
        const isIntact = held.every(({ mark, block }) => block.data.every((value) => value === mark));
        held.forEach(({ block }) => block.release());
        return isIntact;
      }),
    );
  });

  it('reuse the memory of one that was released', () => {
    const first = Block.of('float32', 1000, 1000);
    first.release();
    using second = Block.of('float32', 1000, 1000);
    expect(second.address).toBe(first.address);
    expect(() => first.retain()).toThrow(/after its release/);
  });

  it('keep their memory while a crop shares it', () => {
    const whole = Block.from('uint8', [1, 2, 3, 4, 5, 6], 2);
    using rows = whole.crop(1, 0, 2, 2);
    using column = whole.crop(0, 1, 3, 1);
    whole.release();
    using _other = Block.zeros('uint8', 6);
    expect([[...rows.data], [...column.data]]).toEqual([
      [3, 4, 5, 6],
      [2, 4, 6],
    ]);
  });
});

describe('the cache', () => {
  it('makes a block once for callers who ask together, and stays within its share of the budget', async () => {
    const cache = new BlockCache(4e6, 2);
    let made = 0;
    const get = async (key) =>
      (await cache.get(key, 'node', async () => (made++, [Block.of('uint8', 1e5)])))[Symbol.dispose]();
    await Promise.all([get('a'), get('a'), get('a')]);
    expect(made).toBe(1);
    for (let i = 0; i < 100; i++) await get(`${i}`);
    expect(heapInUse()).toBeLessThan(1e6);
    await get('99');
    expect(made).toBe(101);
    cache.clear();
  });

  it("keeps a node's latest whole volume even if that alone is over the limit", async () => {
    const cache = new BlockCache(1e6, 2);
    const made = [];
    for (const key of ['a', 'a', 'b', 'b', 'a'])
      (await cache.get(key, 'node', async () => (made.push(key), [Block.of('uint8', 2e6)])))[Symbol.dispose]();
    expect(made).toEqual(['a', 'b', 'a']);
    cache.clear();
  });
});

describe('the memory budget', () => {
  it('keeps a claim waiting until there is room', async () => {
    const budget = new Budget(100);
    const first = await budget.reserve(60, 1);
    let isAdmitted = false;
    const second = budget.reserve(60, 1).then(() => (isAdmitted = true));
    await turn();
    expect(isAdmitted).toBe(false);
    first[Symbol.dispose]();
    expect(await second).toBe(true);
  });

  it('admits the upstream work that a holder is waiting for', async () => {
    const budget = new Budget(100);
    await budget.reserve(90, 5);
    expect(await Promise.race([budget.reserve(90, 2).then(() => 'admitted'), turn()])).toBe('admitted');
  });

  it('refuses what could never fit, with the size it needs', () => {
    expect(() => new Budget(1e9).check(2.5e9, 'a whole volume')).toThrow(
      /needs 2.5 GB .* budget of 1 GB; raise --memory/,
    );
  });
});
