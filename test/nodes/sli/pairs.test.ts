import { describe, expect, it } from '@jest/globals';
import { runNode } from '../../support/graphs.js';
import { image } from '../../support/images.js';

/** One profile of 24 angles, 15° apart. */
const marks = (...places) => image({ z: 24 }, 'uint8', ({ z }) => Number(places.includes(z)));
const directions = async (places, params = {}) =>
  (await runNode('sli.direction', { peaks: marks(...places) }, params)).image.pixels;

describe('sli.direction', () => {
  it.each([
    [[], [-1, -1, -1]],
    [[2], [60, -1, -1]],
    [
      [0, 12],
      [0, -1, -1],
    ],
    [
      [2, 10],
      [0, -1, -1],
    ],
    [
      [1, 5, 9],
      [-1, -1, -1],
    ],
    [
      [1, 6, 13, 18],
      [165, 90, -1],
    ],
    [
      [0, 4, 8, 12, 16, 20],
      [0, 120, 60],
    ],
    [
      [0, 3, 6, 9, 12, 15, 18, 21],
      [-1, -1, -1],
    ],
  ])('turns peaks at %j into %j', async (places, wanted) => expect(await directions(places)).toEqual(wanted));

  it.each([
    ['strict', [-1, -1, -1]],
    ['safe', [90, -1, -1]],
    ['unsafe', [30, 90, -1]],
  ])('deals with a bad pair by the %s strategy', async (strategy, wanted) => {
    expect(await directions([0, 6, 8, 18], { strategy })).toEqual(wanted);
  });

  it('tests two peaks only if asked, and takes the tolerance itself for bad', async () => {
    expect(await directions([0, 10], { checkTwoPeaks: true, pairTolerance: 30, directions: 1 })).toEqual([-1]);
    expect(await directions([0, 10], { checkTwoPeaks: true, pairTolerance: 31, directions: 1 })).toEqual([15]);
  });

  it('never gives 180', async () =>
    expect(await directions([0, 12], { correctionAngle: 1e-6, directions: 1 })).toEqual([0]));

  it('moves peaks by their centroids', async () => {
    const centroids = image({ z: 24 }, 'float32', () => 0.5);
    const got = await runNode('sli.direction', { peaks: marks(2, 14), centroids }, { directions: 2 });
    expect(got.image.pixels).toEqual([142.5, -1]);
    expect(got.image.channels).toEqual([{ name: 'dir_1' }, { name: 'dir_2' }]);
  });

  it.each([
    [[2, 10], 100],
    [[1, 21], 355],
    [[3], -1],
  ])('gives peaks at %j the inclination sign %d', async (places, wanted) => {
    const got = await runNode('sli.direction', { peaks: marks(...places) }, { correctionAngle: 10 });
    expect(got.inclinationSign.pixels).toEqual([wanted]);
  });
});

describe('sli.distance', () => {
  it.each([
    [[], -1, 0, []],
    [[3], 0, 0, [360]],
    [[1, 21], 60, 60, [300, 60]],
    [[1, 5, 9], -1, 0, []],
    [[0, 6, 8, 18], -1, 160, [120, 180, 240, 180]],
  ])('of peaks at %j is %d, or as a mean %d', async (places, usual, mean, each) => {
    const got = await runNode('sli.distance', { peaks: marks(...places) });
    expect([got.image.pixels, got.detailed.pixels.filter(Boolean)]).toEqual([[usual], each]);
    expect((await runNode('sli.distance', { peaks: marks(...places) }, { distanceMode: 'mean' })).image.pixels).toEqual(
      [mean],
    );
  });
});
