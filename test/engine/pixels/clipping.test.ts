import { Random } from '../../../engine/math/random.js';
import { clippedStatisticsOf } from '../../../engine/pixels/clipping.js';
import { samplesOf } from '../../../engine/pixels/memory.js';
import { withWork } from '../../support/graphs.js';
import { image } from '../../support/images.js';

function plainly(all: number[]) {
  const spreadOf = (values: number[]) => {
    const mean = values.reduce((a, b) => a + b) / values.length;
    const std = Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length);
    return { count: values.length, median: (values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2, std };
  };
  const finite = all.filter(Number.isFinite).sort((a, b) => a - b);
  let [kept, within] = [finite, (_: number) => true];
  for (let round = 0; round < 5; round++) {
    const { median, std } = spreadOf(kept);
    within = (value) => value >= median - 3 * std && value <= median + 3 * std;
    kept = kept.filter(within);
  }
  return spreadOf(finite.filter(within));
}

const KINDS = {
  'noise about 0': (r: Random) => r.normal(),
  'a long tail': (r: Random) => Math.exp(2 * r.normal()),
  'faint noise on a high level': (r: Random) => 30000 + 3 * r.normal(),
  'half zeros': (r: Random) => Math.max(0, 20 * r.normal()),
  'gaps and outliers': (r: Random) => [NaN, Infinity, -1e30][r.index(60)] ?? -40 + 9 * r.normal(),
};

describe.each(Object.keys(KINDS))('the clipped statistics of %s', (kind) => {
  it.each([
    ['float32', undefined],
    ['float64', undefined],
    ['float32', 0],
    ['int16', undefined],
  ] as const)('are exact for %s, with room for %s values', async (dtype, room) => {
    const random = new Random(5);
    const stack = image({ z: 2, y: 50, x: 61 }, dtype, () => KINDS[kind](random));
    const wanted = plainly(Array.from(await withWork((work) => samplesOf(stack, work))));
    const got = await withWork((work) => clippedStatisticsOf(stack, 3, work, room));
    expect(got).toEqual({ ...wanted, std: expect.closeTo(wanted.std, 9) });
  });
});
