import { describe, expect, it } from '@jest/globals';
import { runNode } from '../../support/graphs.js';
import { image, tabulate } from '../../support/images.js';
import { meanOverlap } from '../../support/objects.js';
import { noise } from '../../support/seeded.js';

const BOX = { y: 96, x: 128 };
/** Two that touch, a dim one and two more; as y, x and brightness. */
const DISCS = [
  [25, 25, 900],
  [25, 44, 900],
  [70, 30, 350],
  [30, 95, 1000],
  [70, 85, 700],
];
const discAt = ({ y, x }, dz = 0) => DISCS.findIndex(([cy, cx]) => Math.hypot(dz, y - cy, x - cx) <= 10) + 1;
const truth = tabulate(BOX, discAt);

function exposed(labels: number[]) {
  const grain = noise(labels.length, 1, -30, 30);
  return labels.map((label, i) => Math.round(200 + (i % BOX.x) + (DISCS[label - 1]?.[2] ?? 0) + grain[i]));
}

const find = (values: number[], params = {}) =>
  runNode('segment.nuclei', { image: image(BOX, 'float64', values) }, params);

describe('segment.nuclei', () => {
  it('outlines touching, dim and bright nuclei on a slope, and tells their diameter', async () => {
    const { labels, count, diameter } = await find(exposed(truth));
    expect(count).toBe(5);
    expect(meanOverlap(labels.pixels, truth)).toBeGreaterThan(0.9);
    expect(Math.abs(diameter - 20)).toBeLessThan(3);
  });

  it('does not depend on gain or offset', async () => {
    const [plain, scaled] = await Promise.all([
      find(exposed(truth)),
      find(exposed(truth).map((value) => value * 1e-9 - 3)),
    ]);
    expect(scaled.labels.pixels).toEqual(plain.labels.pixels);
  });

  it('finds fewer with less sensitivity or less splitting', async () => {
    expect((await find(exposed(truth), { sensitivity: 0.2, diameter: 20 })).labels.pixels[70 * 128 + 30]).toBe(0);
    expect((await find(exposed(truth), { splitting: 0.01 })).count).toBe(4);
  });

  it('leaves NaN as background, even inside a nucleus', async () => {
    const values = exposed(truth).map((value, i) => (i === 30 * 128 + 95 || i % 128 > 115 ? NaN : value));
    const { labels, count } = await find(values);
    expect([count, labels.pixels.some((label, i) => label && Number.isNaN(values[i]))]).toEqual([5, false]);
  });

  it.each([
    ['blank', truth.map(() => 0)],
    ['saturated', truth.map(() => 65535)],
    ['missing', truth.map(() => NaN)],
    ['noisy', noise(truth.length, 2, 100, 140)],
    ['dark, with a photon here and there', noise(truth.length, 3).map((chance) => Number(chance < 0.1))],
  ])('finds nothing in a field that is %s', async (_, values) => {
    const { labels, count } = await find(values);
    expect([count, labels.pixels.some(Boolean)]).toEqual([0, false]);
  });

  it('finds balls in a stack with deep voxels', async () => {
    const box = { ...BOX, z: 13 };
    const balls = tabulate(box, (at) => discAt(at, 2.5 * (at.z - 6)));
    const stack = image(box, 'uint16', exposed(balls), { pixelSize: { x: 0.2, y: 0.2, z: 0.5 } });
    expect(meanOverlap((await runNode('segment.nuclei', { image: stack })).labels.pixels, balls)).toBeGreaterThan(0.85);
  });
});
