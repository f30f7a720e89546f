import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { runNode, table } from '../../support/graphs.js';
import { image, largestError } from '../../support/images.js';
import { noise } from '../../support/seeded.js';
import { describeWithPython } from '../../support/suites.js';

const shiftsOf = async (input, params, setting) =>
  (await runNode('align.stack', { image: input }, params, { outputs: ['shifts'], ...setting })).shifts;

/** A periodic blob whose centre in frame z is at `centres[z]`; null gives a blank frame. */
function blobs(shape, centres, sharpness = 6) {
  const bump = (i, centre, length) => Math.exp(sharpness * (Math.cos((2 * Math.PI * (i - centre)) / length) - 1));
  const pixel = ({ z, y, x }) =>
    centres[z] ? 1000 * bump(y, centres[z][0], shape.y) * bump(x, centres[z][1], shape.x) : 7;
  return image({ ...shape, z: centres.length }, 'float32', pixel, { rows: 16 });
}

describe('align.stack', () => {
  it('finds any shift of under half a frame to the step asked for, whatever the size', async () => {
    const [length, tenths] = [fc.integer({ min: 24, max: 50 }), fc.integer({ min: -110, max: 110 })];
    const property = fc.asyncProperty(length, length, tenths, tenths, async (y, x, dy, dx) => {
      const found = await shiftsOf(
        blobs({ y, x }, [
          [0, 0],
          [-dy / 10, -dx / 10],
        ]),
        { upsample: 10 },
      );
      expect(largestError([found.dy[1], found.dx[1], found.correlation[1]], [dy / 10, dx / 10, 1])).toBeLessThan(1e-6);
    });
    await fc.assert(property, { numRuns: 25 });
  });

  it('resolves a hundredth of a pixel in large, smooth frames, which are compared in float32', async () => {
    const found = await shiftsOf(
      blobs(
        { y: 300, x: 404 },
        [
          [100, 200],
          [96.63, 207.41],
        ],
        3,
      ),
      { upsample: 100 },
    );
    expect([found.dy[1], found.dx[1]]).toEqual([3.37, -7.41]);
  });

  it.each(['previous', 'reference'])(
    'passes over blank frames on both sides of the reference, against the %s',
    async (against) => {
      const found = await shiftsOf(blobs({ y: 32, x: 32 }, [[5, 0], null, [3, 0], [0, 0], [-2, 0], null, [-6, 0]]), {
        reference: 3,
        against,
        startOffset: [10, 0],
      });
      expect(found.dy).toEqual(against === 'previous' ? [5, 7, 7, 10, 12, 12, 16] : [5, 10, 7, 10, 12, 10, 16]);
      expect(found.correlation.map(Number.isNaN)).toEqual([false, true, false, false, false, true, false]);
    },
  );

  it.each([16, 120])('knows a constant volume as blank after smoothing, at an edge of %i', async (edge) => {
    const film = image({ t: 2, z: 9, y: edge, x: edge }, 'uint16', ({ t, x }) => (t === 0 ? x : 777));
    expect((await shiftsOf(film, { smooth: 1.3 })).correlation).toEqual([1, NaN]);
  });

  it('lines up the frames, and trims to what all of them show', async () => {
    const { image: aligned } = await runNode('align.stack', {
      image: blobs({ y: 32, x: 32 }, [
        [16, 16],
        [19, 14],
      ]),
    });
    expect(aligned.shape).toMatchObject({ y: 29, x: 30 });
    expect(largestError(aligned.pixels.slice(29 * 30), aligned.pixels.slice(0, 29 * 30))).toBeLessThan(1e-3);
  });

  it('refuses frames that do not fit the memory budget, and says what helps', async () => {
    const big = blobs({ y: 400, x: 400 }, [
      [0, 0],
      [8, 0],
    ]);
    await expect(shiftsOf(big, {}, { memory: 1e6 })).rejects.toThrow(/needs 2.* MB of memory.*raise binning/);
    expect((await shiftsOf(big, { binning: 4 }, { memory: 1e6 })).dy).toEqual([0, -8]);
  });
});

describeWithPython('alignment', ['scipy'], (python) => {
  it.each([
    [[1, 8, 6], 'none'],
    [[4, 6, 8], 'none'],
    [[4, 6, 8], 'phase'],
    [[3, 7, 5], 'phase'],
    [[2, 2, 9], 'none'],
  ])('finds the peak of the defining sum for noise of %j, normalised by %s', async ([z, y, x], normalise) => {
    const values = noise(4 * z * y * x, x);
    const expected = python(
      `import json, sys, itertools, numpy as np
frames = np.reshape(json.loads(sys.argv[1]), (4, *json.loads(sys.argv[2])))
frames -= frames.mean((1, 2, 3), keepdims=True)
n = np.array(frames.shape[1:]); k = np.stack(np.meshgrid(*map(np.fft.fftfreq, n), indexing="ij"), -1)
rows = []
for b in frames[1:]:
    plain = np.fft.fftn(frames[0]) * np.fft.fftn(b).conj()
    q = np.where(abs(plain) < 1e-12 * abs(plain).max(), 0, plain / (abs(plain) + 1e-300)) if sys.argv[3] == "phase" else plain
    r = lambda q, s: (q * np.exp(2j * np.pi * k @ s)).sum().real
    whole = np.array(np.unravel_index(np.fft.ifftn(q).real.argmax(), n)); whole = np.where(whole > n // 2, whole - n, whole)
    best = max(itertools.product(*[w + (np.arange(8) - 4) / 5 if m > 1 else [0] for w, m in zip(whole, n)]), key=lambda s: r(q, s))
    rows += [*best, r(plain, best) / n.prod() / np.sqrt((frames[0] ** 2).sum() * (b**2).sum())]
print(json.dumps(np.array(rows).tolist()))`,
      JSON.stringify(values),
      JSON.stringify([z, y, x]),
      normalise,
    );
    const found = await shiftsOf(image({ t: 4, z, y, x }, 'float64', values), {
      against: 'reference',
      upsample: 5,
      normalise,
    });
    expect(
      largestError(
        [1, 2, 3].flatMap((t) => [found.dz[t], found.dy[t], found.dx[t], found.correlation[t]]),
        expected,
      ),
    ).toBeLessThan(1e-9);
  });

  it.each([
    ['cubic', 3],
    ['linear', 1],
  ])("shifts a volume like SciPy's %s interpolation", async (interpolation, order) => {
    const values = noise(5 * 40 * 9);
    const expected = python(
      `import json, sys, numpy, scipy.ndimage as n
print(n.shift(numpy.reshape(json.loads(sys.argv[1]), (5, 40, 9)), (0.7, -3.25, 1.5), order=${order}, cval=-1).ravel().tolist())`,
      JSON.stringify(values),
    );
    const inputs = {
      image: image({ z: 5, y: 40, x: 9 }, 'float64', values, { rows: 3 }),
      shifts: table({ dz: [0.7], dy: [-3.25], dx: [1.5] }),
    };
    expect(
      largestError(
        (await runNode('align.apply', inputs, { trim: 'same', fill: -1, interpolation })).image.pixels,
        expected,
      ),
    ).toBeLessThan(1e-13);
  });
});

describe('align.apply', () => {
  const moved = async (input, shifts, params) =>
    (await runNode('align.apply', { image: input, shifts: table(shifts) }, params)).image;
  const planes = image({ z: 2, x: 3 }, 'uint32', [1, 2, 3, 4e9, 5, 6], {
    kind: 'labels',
    pixelSize: { x: 2, y: 2, z: 2 },
    position: { x: 10, y: 0, z: 0 },
  });

  it('moves labels by whole pixels, and the position with the first of them', async () => {
    const result = await moved(planes, { z: [1, 0], dy: [0, 0], dx: [0.5, -1.2] }, { trim: 'full', fill: 9 });
    expect(result).toMatchObject({ kind: 'labels', position: { x: 8 }, pixels: [1, 2, 3, 9, 9, 9, 9, 4e9, 5, 6] });
  });

  it('does not spread a NaN beyond its neighbours', async () => {
    const line = image({ x: 6 }, 'float32', [0, 2, NaN, 6, 8, 10]);
    expect((await moved(line, { dy: [0], dx: [0.5] })).pixels).toEqual([1, NaN, NaN, 7, 9]);
  });

  it('gives only fill for a shift of any size', async () => {
    expect((await moved(planes, { dy: [1e300], dx: [0] }, { trim: 'same' })).pixels).toEqual([0, 0, 0, 0, 0, 0]);
  });

  it.each([
    [{ dy: [0] }, /shifts needs the columns dy and dx/],
    [{ z: [1], dy: [0], dx: [0] }, /no row for z=0/],
    [{ z: [0, 2], dy: [0, 0], dx: [0, 0] }, /row for z=2, which the image lacks/],
    [{ dy: [0, 0], dx: [0, 0] }, /two rows for the whole image/],
    [{ dy: [NaN], dx: [0] }, /missing or infinite/],
    [{ z: [0, 1], dz: [0, 1], dy: [0, 0], dx: [0, 0] }, /single plane cannot move along Z/],
    [{ dy: [0], dx: [3] }, /no overlap/],
  ])('refuses the shifts %j', (shifts, message) => expect(moved(planes, shifts)).rejects.toThrow(message));
});
