import { describe, expect, it } from '@jest/globals';
import { decode } from 'fast-png';
import { runNode } from '../../support/graphs.js';
import { image } from '../../support/images.js';

const scatter = (inputs, params, outputs) => runNode('coloc.scatter', inputs, params, { outputs });

describe('coloc.scatter', () => {
  const a = image({ t: 2, z: 2, x: 3 }, 'float32', [0, 1, 2, 3, 4, NaN, 7, 7, 7, 7, 7, 7], {
    channels: [{ name: 'GFP <a&b>' }],
  });
  const b = image({ z: 2, x: 3 }, 'uint8', [10, 10, 10, 20, 30, 99]);

  it('counts each volume between its own extremes, a across and b up', async () => {
    const { histogram } = await scatter({ a, b }, { bins: 2 }, ['histogram']);
    expect(histogram).toMatchObject({
      dtype: 'uint32',
      shape: { t: 2, z: 1, y: 2, x: 2 },
      pixels: [2, 1, 0, 2, 5, 0, 1, 0],
    });
  });

  it('leaves out what lies beyond the limits', async () => {
    const { histogram } = await scatter({ a, b }, { bins: 2, minA: 1, maxA: 3, minB: 0, maxB: 25 }, ['histogram']);
    expect(histogram.pixels).toEqual([1, 1, 0, 1, 0, 0, 0, 0]);
    await expect(scatter({ a, b }, { minB: 2, maxB: 1 })).rejects.toThrow('minB (2) is above maxB (1)');
  });

  it('names the channels as text, and gives r and n', async () => {
    const { figure } = await scatter({ a, b }, { thresholdA: 2, thresholdB: NaN }, ['figure']);
    expect(figure).toContain('>GFP &lt;a&amp;b&gt;<');
    expect(figure).toContain('r = 0.884, n = 5');
    expect(figure.match(/stroke-dasharray/g)).toHaveLength(1);
    expect(figure).not.toMatch(/[ "]NaN/);
  });

  it.each([16, 1000])('shows a single voxel beside a full bin among %d bins', async (bins) => {
    const lone = image({ x: 5000 }, 'uint8', ({ x }) => +(x === 0));
    const { figure } = await scatter({ a: lone, b: lone }, { bins, log: false }, ['figure']);
    const { data, width } = decode(Buffer.from(/base64,([^"]*)/.exec(figure)[1], 'base64'));
    const greenAt = (x) => data[3 * x + 1];
    expect([greenAt(0), greenAt(width - 1) < 50]).toEqual([255, true]);
  });
});
