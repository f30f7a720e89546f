import { describe, expect, it } from '@jest/globals';
import { runNode, table } from '../../support/graphs.js';
import { image, tabulate } from '../../support/images.js';

const BOX = { y: 6, x: 7 };
const grey = image(BOX, 'float32', ({ y, x }) => (y === 5 && x === 6 ? NaN : 50), { rows: 2 });
const labelAt = ({ y, x }) => (y < 4 && x < 6 ? (x < 3 ? 17 : 18) : 0);
const labels = image(BOX, 'uint8', labelAt);
const limits = [0, 255];

describe('figure.overlay', () => {
  it('outlines objects against each other and the background, but not along the frame or between strips', async () => {
    const drawn = await runNode('figure.overlay', { image: grey, labels }, { limits, colour: '#ff0001' });
    const isEdge = ({ y, x }) => labelAt({ y, x }) && (y === 3 || [2, 3, 5].includes(x));
    const wanted = tabulate({ ...BOX, c: 3 }, (at) =>
      isEdge(at) ? [255, 0, 1][at.c] : at.y === 5 && at.x === 6 ? 0 : 50,
    );
    expect(drawn.image).toMatchObject({
      dtype: 'uint8',
      channels: [{ name: 'red' }, { name: 'green' }, { name: 'blue' }],
      pixels: wanted,
    });
  });

  it('tints the maximum along Z of the chosen channel', async () => {
    const stack = image({ c: 2, z: 2, x: 2 }, 'uint8', [0, 0, 0, 0, 100, 10, 20, 30]);
    const inputs = { image: stack, labels: image({ z: 2, x: 2 }, 'uint8', [0, 0, 1, 0]) };
    const drawn = await runNode('figure.overlay', inputs, {
      limits,
      c: 1,
      style: 'fill',
      opacity: 0.25,
      colour: '#c80064',
    });
    expect(drawn.image.pixels).toEqual([125, 30, 75, 30, 100, 30]);
  });

  it('gives consecutive labels different colours', async () => {
    const { pixels } = (await runNode('figure.overlay', { image: grey, labels })).image;
    expect([2, 44, 86].map((i) => pixels[i])).not.toEqual([3, 45, 87].map((i) => pixels[i]));
  });

  it("writes numbers, and rings only the shown time point's points", async () => {
    const points = table({ t: [0, 0, 1, 0], y: [1, 2, 3, NaN], x: [1, 2, 3, 4] });
    const { figure } = await runNode('figure.overlay', { image: grey, labels, points }, { numbers: true });
    expect(figure.match(/>1[78]</g)).toEqual(['>17<', '>18<']);
    expect(figure.match(/M[\d. ]+a/g)).toHaveLength(2);
  });

  it('refuses what is not a colour', async () => {
    await expect(runNode('figure.overlay', { image: grey }, { colour: 'red' })).rejects.toThrow(
      /"red" is not a colour/,
    );
  });
});
