import { describe, expect, it } from '@jest/globals';
import { Block } from '../../../engine/compute/block.js';
import { wholePlane } from '../../../engine/data/image.js';
import { labelWholes } from '../../../engine/pixels/map-runs.js';
import { mapWholes } from '../../../engine/pixels/map-wholes.js';
import { samplesOf } from '../../../engine/pixels/memory.js';
import { withWork } from '../../support/graphs.js';
import { image, tabulate } from '../../support/images.js';

const shape = { t: 8, c: 1, z: 2, y: 3, x: 4 };
const film = image(shape, 'uint32', ({ t, z, x }) => t + z * x);

/** A job that copies its input after a pause. Its blocks are so small that it runs on this thread. */
function copying(per: 'plane' | 'volume', scratch = 0) {
  const tally = { runs: 0, running: 0, most: 0 };
  const run = async ({ inputs, outputs, depth }) => {
    tally.runs++;
    tally.most = Math.max(tally.most, ++tally.running);
    await new Promise((resolve) => setTimeout(resolve, 2));
    tally.running--;
    outputs[0].paste(inputs[0], 0);
    return depth;
  };
  const kernel = { url: '', name: '', slow: false, run };
  return { tally, job: { per, inputs: [film], outputs: [film.description], scratch, kernel, params: () => ({}) } };
}

describe.each([
  ['mapWholes', mapWholes],
  ['labelWholes', labelWholes],
])('%s', (_, map) => {
  it.each([
    ['plane', 16, 1],
    ['volume', 8, 2],
  ] as const)('runs once for each %s, for its pixels and its results', (per, count, depth) =>
    withWork(async (work) => {
      const { job, tally } = copying(per);
      const made = map(job, work);
      expect([...(await samplesOf(made.images[0], work))]).toEqual(tabulate(shape, ({ t, z, x }) => t + z * x));
      expect((await made.results(work)).map(({ result }) => result)).toEqual(Array(count).fill(depth));
      expect(tally.runs).toBe(count);
    }),
  );

  it('admits only as many at once as the budget holds, and refuses one that it cannot', () =>
    withWork(async (work) => {
      const { job, tally } = copying('volume', 9e8 / 24);
      await map(job, work).results(work);
      expect(tally.most).toBe(2);
      expect(() => map(copying('volume', 3e9 / 24).job, work)).toThrow(/a whole volume needs 3 GB of memory/);
    }));
});

it('keeps labels for a reader that lags, however many strips pass through the cache meanwhile', () =>
  withWork(async (work) => {
    const { job, tally } = copying('volume');
    const made = labelWholes(job, work);
    await made.results(work);
    for (let strip = 0; strip < 12; strip++) {
      (await work.cached(`strip ${strip}`, async () => [Block.of('uint8', 1e7)]))[0].release();
    }
    using first = await made.images[0].read(wholePlane(shape, { t: 0, c: 0, z: 1 }), work);
    expect([first.data[3], tally.runs]).toEqual([3, 8]);
  }));
