import { expect, it } from '@jest/globals';
import { Block } from '../../../engine/compute/block.js';
import { BlockCache } from '../../../engine/compute/cache.js';

/** How many entries are made when each set of 12 is gone round so many times. */
async function madeIn(rounds: number, bytes: number, sets: number) {
  const cache = new BlockCache(8e8, 2);
  let made = 0;
  for (let step = 0; step < sets * rounds * 12; step++) {
    const key = `${Math.floor(step / rounds / 12)},${step % 12}`;
    using blocks = await cache.get(key, 'node', async () => (made++, [Block.of('uint8', bytes)]));
    expect(blocks[0].length).toBe(bytes);
  }
  cache.clear();
  return made;
}

it('grows to hold a round that is made again and again, and then makes each entry once', async () => {
  expect(await madeIn(30, 1e7, 3)).toBeLessThanOrEqual(4 * 12 + 2 * 12 + 12);
});

it('does not grow for a few passes, or beyond a third of the memory', async () => {
  expect(await madeIn(3, 1e7, 2)).toBe(3 * 2 * 12);
  expect(await madeIn(8, 3e7, 1)).toBe(8 * 12);
});
