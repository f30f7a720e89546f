import { expect, it } from '@jest/globals';
import { runNode } from '../../support/graphs.js';
import { image } from '../../support/images.js';
import { noise } from '../../support/seeded.js';
import { describeWithPython } from '../../support/suites.js';

const counted = async (input, params) =>
  (await runNode('intensity.histogram', { image: input }, params, { outputs: ['table'] })).table;

it.each(['int16', 'int32'])('gives the channels of %s the same bins, over all strips', async (dtype) => {
  expect(await counted(image({ c: 2, y: 3 }, dtype, [-2, -1, 0, 0, 1, 1], { rows: 1 }), { bins: 2 })).toEqual({
    c: [0, 0, 1, 1],
    bin_start: [-2, 0, -2, 0],
    bin_end: [0, 2, 0, 2],
    count: [2, 1, 0, 3],
  });
});

it.each([
  [[3, 3, Infinity], { bin_start: [2.5], bin_end: [3.5], count: [2] }],
  [[NaN, NaN, -Infinity], { bin_start: [0], bin_end: [1], count: [0] }],
])('finds a range for the floats %j', async (values, expected) => {
  expect(await counted(image({ x: 3 }, 'float32', values), { bins: 1 })).toMatchObject(expected);
});

it.each([[{ min: 2, max: 2 }], [{ min: 300 }], [{ binEdges: [1, 3, 2] }]])('refuses %j', (params) =>
  expect(counted(image({ x: 1 }, 'uint8', [1]), params)).rejects.toThrow(/below max|rising/),
);

it('draws a named curve for each channel', async () => {
  const input = image({ c: 2, x: 2 }, 'uint8', [1, 2, 3, 4], { channels: [{ name: 'DAPI' }, { name: 'a<b' }] });
  expect((await runNode('intensity.histogram', { image: input })).figure).toMatch(/>DAPI<[^]*>a&lt;b</);
});

describeWithPython('a histogram', ['numpy'], (python) => {
  it.each([
    ['float32', 0.01, { bins: 10, min: 0, max: 1 }],
    ['float64', 0.01, { bins: 30, min: 0.1, max: 0.7 }],
    ['float32', 0.01, { binEdges: [0.1, 0.3, 0.35, 0.7] }],
    ['uint16', 1, { bins: 21, min: 3, max: 73 }],
  ])("equals NumPy's for %s values that lie on the edges", async (dtype, step, params) => {
    const values = noise(2000, 1, 0, 110).map((value) => Number((Math.floor(value) * step).toFixed(2)));
    const script = `import json, sys, numpy as np
v, t, p = json.loads(sys.argv[1])
print(np.histogram(np.array(v, t), p.get('binEdges') or p['bins'], (p['min'], p['max']) if 'min' in p else None)[0].tolist())`;
    const { count } = await counted(image({ y: 20, x: 100 }, dtype, values, { rows: 7 }), params);
    expect(count).toEqual(python(script, JSON.stringify([values, dtype, params])));
  });
});
