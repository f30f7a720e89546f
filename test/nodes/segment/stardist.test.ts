import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { percentile } from '../../../engine/math/order-statistics.js';
import { stardist } from '../../../nodes/segment/stardist.js';
import { filesBelow, folderWith } from '../../support/folders.js';
import { run, runNode } from '../../support/graphs.js';
import { image, largestError, tabulate } from '../../support/images.js';
import { echoModel, starModel } from '../../support/onnx.js';
import { noise } from '../../support/seeded.js';

const modelOf = (bytes: Uint8Array, beside = {}) => join(folderWith({ 'net.onnx': bytes, ...beside }), 'net.onnx');
// One thread, as each loads the runtime anew.
const predict = (input, model: string, params = {}, outputs = ['count']) =>
  runNode('segment.stardist', { image: input }, { model, ...params }, { outputs, threads: 1 });

describe('segment.stardist', () => {
  const box = { y: 151, x: 203 };
  const values = noise(box.y * box.x, 4, 100, 900).map((value, i) => (i % box.x > 100 ? 100 : Math.round(value)));

  it.each([
    ['in one piece', { channelsLast: false }, {}],
    ['in tiles', {}, { tile: 90, margin: 1 }],
    ['in the tiles that it fixes', { space: [112, 256] }, { margin: 32 }],
  ])('runs a network %s on the image, scaled as a whole and mirrored', async (_, form, params) => {
    const [low, high] = [percentile(values, 1), percentile(values, 99.8)];
    const mirrored = (at: number, length: number) => Math.min(at, 2 * length - 2 - at);
    const scaled = (y: number, x: number) =>
      y < 0 || x < 0 ? 0 : (values[mirrored(y, 151) * 203 + mirrored(x, 203)] - low) / (high - low);
    const wanted = tabulate({ y: 76, x: 102 }, (at) =>
      tabulate({ y: 5, x: 5 }, ({ y, x }) => scaled(2 * at.y + y - 2, 2 * at.x + x - 2) / 25).reduce((a, b) => a + b),
    );
    const model = modelOf(starModel({ ...form, grid: 2, window: 5, rays: 3, spread: 1 }));
    const { probability, distances } = await predict(image(box, 'uint16', values), model, params, [
      'probability',
      'distances',
    ]);
    expect(largestError(probability.pixels, wanted)).toBeLessThan(1e-5);
    expect(
      largestError(
        distances.pixels,
        tabulate({ c: 3, y: 76, x: 102 }, ({ c }) => 4 + c),
      ),
    ).toBe(0);
  });

  const dots = image(box, 'float32', ({ y, x }) => (y === 63 && x === 64 ? 0.75 : y === 20 && x === 150 ? 0.375 : 0));

  it('makes an object whole where tiles meet', async () => {
    const model = modelOf(starModel({ rays: 4 }));
    const { labels } = await predict(dots, model, { normalise: false, tile: 96, margin: 32 }, ['labels']);
    expect(labels.pixels).toEqual(tabulate(box, ({ y, x }) => Number(Math.abs(y - 63) + Math.abs(x - 64) <= 4)));
  });

  it('takes thresholds from beside the model unless they are given, and lists the file for the fingerprint', async () => {
    const model = modelOf(starModel(), { 'thresholds.json': '{"prob": 0.3, "nms": 0.3}' });
    expect(await predict(dots, model, { normalise: false })).toEqual({ count: 2 });
    expect(await predict(dots, model, { normalise: false, minProbability: 0.8 })).toEqual({ count: 0 });
    expect((await stardist.list({ model })).entries[0].files).toEqual([model, join(model, '../thresholds.json')]);
    writeFileSync(join(model, '../thresholds.json'), '{"prob": "high"}');
    await expect(predict(dots, model)).rejects.toThrow(/thresholds.json: the model's prob is "high"/);
  });

  it('runs a 3-D network on the volume', async () => {
    const stack = image({ z: 11, y: 20, x: 20 }, 'uint8', ({ z, y, x }) => Number(z === 6 && y === 9 && x === 10));
    const model = modelOf(starModel({ space: ['z', 'y', 'x'], rays: 96, radius: 3.3 }));
    const { labels, table } = await predict(stack, model, {}, ['labels', 'table']);
    expect([table.z, table.y, table.x]).toEqual([[6], [9], [10]]);
    expect(labels.pixels).toEqual(
      tabulate(stack.description.shape, ({ z, y, x }) => Number(Math.hypot(z - 6, y - 9, x - 10) < 3.3)),
    );
  });

  it('takes channels together or one by one, as the network does', async () => {
    const rgb = image({ c: 3, y: 20, x: 20 }, 'uint8', ({ c, y, x }) => Number(y === 9 && x === (c === 0 ? 4 : 14)));
    const [together, apart] = [3, 1].map((channels) => modelOf(starModel({ channels })));
    expect((await predict(rgb, together, { normalise: false }, ['table'])).table.x).toEqual([14]);
    expect((await predict(rgb, apart, { normalise: false }, ['table'])).table).toMatchObject({
      c: [0, 1, 2],
      x: [4, 14, 14],
    });
    await expect(predict(dots, together)).rejects.toThrow(/takes 3 channels, but the image has 1/);
  });

  it('names results after the image, not the model', async () => {
    const folder = folderWith({ 'net.onnx': starModel() });
    const nodes = {
      field: { type: 'image.simulate', with: { width: 32, height: 32 } },
      found: { type: 'segment.stardist', in: { image: 'field' }, with: { model: 'net.onnx' } },
      save: { type: 'image.write', in: { image: 'found' }, with: { path: '{name}.npy' } },
    };
    await run({ nodes }, { folder, threads: 1 });
    expect(filesBelow(folder)).toContain('field.npy');
  });

  it.each([
    [
      'another kind of model',
      echoModel([1, 10]),
      /net.onnx: the model takes float32 \[1, 10\] and gives .*\[batch, channels/,
    ],
    ['too few rays', starModel({ rays: 2 }), /net.onnx: .*gives \[1, 64, 64, 1\] and \[1, 64, 64, 2\], but/],
    ['a damaged file', starModel().subarray(0, 99), /net.onnx: cannot load the model/],
  ])('refuses %s, with what it found', async (_, bytes, message) => {
    await expect(predict(dots, modelOf(bytes))).rejects.toThrow(message);
  });

  it('refuses a missing model, and a margin that leaves no tile', async () => {
    await expect(predict(dots, join(folderWith(), 'gone.onnx'))).rejects.toThrow(/gone.onnx: there is no such model/);
    await expect(predict(dots, modelOf(starModel()), { tile: 64, margin: 32 })).rejects.toThrow(
      /lower margin or raise tile/,
    );
  });
});
