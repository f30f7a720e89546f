import { describe, expect, it } from '@jest/globals';
import { runNode, table } from '../../support/graphs.js';
import { image } from '../../support/images.js';

const TOP = 2 ** 32 - 1;
const labels = image({ y: 3, x: 6 }, 'uint32', [9, 0, 0, 0, 0, 0, 0, TOP, TOP, 0, 4, 0, 0, 0, 0, 9, 9, 0]);
const left = async (params: object) => [
  ...new Set((await runNode('segment.filter', { labels }, params)).labels.pixels),
];

describe('segment.filter', () => {
  it('keeps sizes at both ends of the range, and counts a label in pieces as one', async () => {
    expect(await left({ minSize: 2, maxSize: 3, renumber: false })).toEqual([9, 0, TOP]);
    expect(await left({ maxSize: 2, renumber: false })).toEqual([0, TOP, 4]);
  });

  it('renumbers in the order of the old numbers', async () => {
    expect(await left({})).toEqual([2, 0, 3, 1]);
  });

  it('removes objects at the border, of which a single plane has none along Z', async () => {
    expect(await left({ border: 1, borderZ: 1, renumber: false })).toEqual([0, TOP, 4]);
  });

  it('removes objects in the outermost planes', async () => {
    const stack = image({ z: 3, x: 2 }, 'uint8', [1, 0, 1, 2, 0, 0]);
    expect((await runNode('segment.filter', { labels: stack }, { borderZ: 1 })).labels.pixels).toEqual([
      0, 0, 0, 1, 0, 0,
    ]);
  });

  it('keeps what a table lists for each time point', async () => {
    const film = image({ t: 3, x: 2 }, 'uint8', [1, 2, 1, 2, 1, 2]);
    const listed = table({ t: [0, 2], z: [0.4, 0.1], label: [2, 1] });
    const kept = await runNode('segment.filter', { labels: film, table: listed }, { renumber: false });
    expect([kept.labels.pixels, kept.count]).toEqual([[0, 2, 0, 0, 1, 0], 2]);
  });

  it('refuses an empty range, and labels that are not whole', async () => {
    await expect(left({ minSize: 5, maxSize: 2 })).rejects.toThrow(/minSize \(5\) is above maxSize/);
    await expect(runNode('segment.filter', { labels: image({ x: 1 }, 'float32', [0.5]) })).rejects.toThrow(/whole/);
  });
});
