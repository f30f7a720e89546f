import { Block } from '../../../engine/compute/block.js';
import { frameSpectrum, stepBetween } from '../../../engine/math/correlation.js';
import { peakOnGrid } from '../../../engine/math/correlation-grid.js';
import correlation from '../../../engine/math/correlation.wasm.js';
import { newSpectrum } from '../../../engine/math/fft.js';
import { Random } from '../../../engine/math/random.js';
import { runNode } from '../../support/graphs.js';
import { spotted } from '../../support/him.js';
import { image, largestError } from '../../support/images.js';
import { noise } from '../../support/seeded.js';

/** A few beads well inside each block of 32 pixels, seen so that `shiftAt` their place brings them back. */
function beads(shape, shiftAt = (_y: number, _x: number) => [0, 0, 0]) {
  const random = new Random(3);
  const points = [];
  for (let y = 0; y + 32 <= shape.y; y += 32)
    for (let x = 0; x + 32 <= shape.x; x += 32)
      for (let k = 0; k < 4; k++) {
        const place = [(shape.z - 1) / 2, y + random.between(9, 23), x + random.between(9, 23)];
        points.push(place.map((at, axis) => at - shiftAt(y, x)[axis]));
      }
  return spotted(shape, points, 1000, 1.4);
}
const shiftOf = ({ dz, dy, dx }) => [...dz, ...dy, ...dx];

async function paired(moving, reference, params = {}, outputs = ['shifts']) {
  const warnings: string[] = [];
  const got = await runNode('align.pair', { image: moving, reference }, params, {
    outputs,
    onWarning: (line) => warnings.push(line),
  });
  return Object.assign(got, { warnings });
}

describe('align.pair', () => {
  const deep = { z: 13, y: 32, x: 64 };

  it('recovers a shift in 3-D, or on projections, and puts the image on the reference', async () => {
    const [fixed, moving] = [beads(deep), beads(deep, () => [0.73, -2.41, 1.18])].map((light) =>
      image(deep, 'float32', light),
    );
    const got = await paired(moving, fixed, {}, ['shifts', 'image', 'figure']);
    expect(largestError(shiftOf(got.shifts), [0.73, -2.41, 1.18])).toBeLessThan(0.011);
    expect(largestError(got.image.pixels, beads(deep))).toBeLessThan(15);
    expect(got.figure).toContain('dy −2.41');
    expect(largestError(shiftOf((await paired(moving, fixed, { axes: 'YX' })).shifts), [0, -2.41, 1.18])).toBeLessThan(
      0.011,
    );
  });

  it('is not swayed in a poll by a speck that moved, and warns when too few blocks agree', async () => {
    const flat = { z: 1, y: 64, x: 96 };
    const withSpeck = (light, x) =>
      image(
        flat,
        'float32',
        spotted(flat, [[0, 16, x]], 1e5, 1.4).map((a, i) => a + light[i]),
      );
    const [fixed, moving] = [
      withSpeck(beads(flat), 20),
      withSpeck(
        beads(flat, () => [0, 1.5, -2]),
        12,
      ),
    ];
    const poll = await paired(moving, fixed, { method: 'blocks', blockSize: 32 });
    expect(poll).toMatchObject({ shifts: { dy: [1.5], dx: [-2], votes: [5] }, warnings: [] });
    const lost = await paired(moving, fixed, { method: 'blocks', blockSize: 32, minVotes: 6 });
    expect(lost.shifts).toMatchObject({ dx: [expect.closeTo(8, 0)], votes: [0] });
    expect(lost.warnings).toEqual([expect.stringContaining('only 5 of 6 blocks agree')]);
  });

  it('leaves a blank time point where it is, and says which', async () => {
    const flat = { z: 1, y: 32, x: 32 };
    const film = image({ t: 2, ...flat }, 'float32', [...beads(flat, () => [0, 1, 2]), ...Array(1024).fill(NaN)]);
    const got = await paired(film, image(flat, 'float32', beads(flat)));
    expect(got.shifts).toMatchObject({ dy: [1, 0], dx: [2, 0], correlation: [expect.closeTo(1, 4), NaN] });
    expect(got.warnings).toEqual([expect.stringMatching(/t=1.*blank/)]);
  });

  it.each([
    [{ z: 2, y: 4, x: 5 }, /shape.*same size/],
    [{ z: 3, y: 4, x: 4 }, /shape.*axes: YX/],
    [{ t: 2, y: 4, x: 4 }, /shape.*time point/],
  ])('refuses a reference of %j', async (shape, message) => {
    await expect(
      paired(
        image({ z: 2, y: 4, x: 4 }, 'uint8', () => 0),
        image(shape, 'uint8', () => 0),
      ),
    ).rejects.toThrow(message);
  });
});

describe('align.blocks', () => {
  it('gives each block its own shift, NaN for a blank one, and fills gaps block by block', async () => {
    const shape = { z: 11, y: 70, x: 64 };
    const moved = beads(shape, (y, x) => [y / 64, x / 32 - 0.3, 0.2]);
    const moving = image(
      shape,
      'float32',
      ({ z, y, x }) => (y < 32 && x >= 32 ? 7 : y + x === 0 ? NaN : moved[(z * 70 + y) * 64 + x]),
      { rows: 9 },
    );
    const got = await runNode(
      'align.blocks',
      { image: moving, reference: image(shape, 'float32', beads(shape), { rows: 9 }) },
      { blockSize: 32 },
    );
    expect(got.shifts).toMatchObject({ block_y: [0, 0, 1, 1], y_end: [32, 32, 70, 70] });
    expect(
      largestError(shiftOf(got.shifts), [0, NaN, 0.5, 0.5, -0.3, NaN, -0.3, 0.7, 0.2, NaN, 0.2, 0.2]),
    ).toBeLessThan(0.011);
    expect(got.figure).toContain('dz (px)');
  });
});

it('climbs in 3-D to the point that a search of the whole fine grid finds, even between unrelated frames', () => {
  const extent = { depth: 4, height: 5, width: 6 };
  for (let seed = 0; seed < 12; seed++) {
    using a = newSpectrum(extent, 'float64');
    using b = newSpectrum(extent, 'float64');
    [a, b].forEach((spectrum, k) => {
      using frame = Block.from('float64', noise(120, 2 * seed + k), 6);
      frameSpectrum(extent, frame, spectrum);
    });
    const centre = stepBetween(extent, a, b, { upsample: 1, whiten: false }).shift;
    const source = (panel, address) => correlation().crossPower(8, address, a.at(panel), b.at(panel), 20);
    const whole = peakOnGrid(extent, 'float64', source, { centre, points: 45, upsample: 30 });
    expect(largestError(stepBetween(extent, a, b, { upsample: 30, whiten: false }).shift, whole.shift)).toBeLessThan(
      1e-12,
    );
  }
});
