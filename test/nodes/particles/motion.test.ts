import fc from 'fast-check';
import { describe as describeImage } from '../../../engine/data/description.js';
import { Random } from '../../../engine/math/random.js';
import { imageOf } from '../../../engine/pixels/memory.js';
import { runNode, table } from '../../support/graphs.js';
import { largestError } from '../../support/images.js';
import { columnsOfWalks, walks } from '../../support/particles.js';

async function measured(node, columns, params = {}, more = {}) {
  const warnings = [];
  const setting = { outputs: ['table'], onWarning: (line) => warnings.push(line) };
  const outputs = await runNode(`particles.${node}`, { table: table(columns), ...more }, params, setting);
  return { ...outputs.table, warnings };
}
const msd = (...given) => measured('msd', ...given);
/** One particle that moves by 1 in each unit of time. */
const steady = (t) => ({ t, x: t, particle: t.map(() => 0) });
const film = (t, known = {}) => ({
  image: imageOf(describeImage({ shape: { t }, dtype: 'uint8', ...known }), new Uint8Array(t)),
});

describe('particles.msd', () => {
  it('agrees with a list of every pair, whatever the gaps, the order and the limits', async () => {
    const row = fc.record({ particle: fc.nat(2), t: fc.nat(9), x: fc.nat(20) });
    const rows = fc.uniqueArray(row, { selector: ({ particle, t }) => 10 * particle + t, minLength: 8, maxLength: 20 });
    const limits = fc.record({
      minStep: fc.integer({ min: 1, max: 2 }),
      maxStep: fc.integer({ min: 2, max: 9 }),
      maxLag: fc.integer({ min: 1, max: 9 }),
      overlap: fc.boolean(),
    });
    const property = async (all, params) => {
      const squares = Array.from({ length: params.maxLag + 1 }, () => []);
      for (const id of [0, 1, 2]) {
        const track = all.filter(({ particle }) => particle === id).sort((a, b) => a.t - b.t);
        for (const [i, a] of track.entries())
          for (const [j, b] of track.entries())
            if (j - i >= params.minStep && j - i <= params.maxStep && (params.overlap || i % (j - i) === 0))
              squares[b.t - a.t]?.push((b.x - a.x) ** 2);
      }
      const found = await msd(
        Object.fromEntries(['particle', 't', 'x'].map((name) => [name, all.map((own) => own[name])])),
        params,
      );
      expect(found.lag).toEqual(squares.flatMap((own, lag) => (own.length ? [lag] : [])));
      expect(found.msd).toEqual(found.lag.map((lag) => squares[lag].reduce((a, b) => a + b) / squares[lag].length));
    };
    await fc.assert(fc.asyncProperty(rows, limits, property), { seed: 2, numRuns: 30 });
  });

  it('keeps a lag that only rounding puts past its limit', async () => {
    expect((await msd(steady([0, 1, 2, 3, 4]), { timeStep: 0.1, maxLag: 0.3 })).lag).toEqual([0.1, 0.2, 0.3]);
    expect((await msd(steady([0, 1, 2, 3, 4]), { timeStep: 0.1, maxLag: 0.3, bins: 1 })).count).toEqual([9]);
  });

  it('bins uneven times, and leaves an empty bin NaN', async () => {
    expect(await msd(steady([0, 0.5, 3]), { binEdges: [0, 1, 2, 3] })).toMatchObject({
      count: [1, 0, 2],
      lag: [0.5, NaN, 2.75],
      msd: [0.25, NaN, 7.625],
    });
    expect((await msd(steady([0, 0.5, 3]))).count).toHaveLength(20);
    expect(await msd(steady([0, 2]), { bins: 1 })).toMatchObject({ lag_start: [1.5], lag_end: [2.5] });
  });

  it('takes whole time stamps of any size', async () => {
    expect((await msd(steady([0, 2, 1e9]))).lag).toEqual([2, 1e9 - 2, 1e9]);
  });

  it('picks the longest tracks, or random ones by the seed, in each channel', async () => {
    const columns = {
      c: [1, 1, 0, 0, 0, 0],
      particle: [0, 0, 7, 7, 5, 5],
      t: [0, 1, 0, 1, 0, 1],
      x: [0, 1, 0, 2, 0, 3],
    };
    expect(await msd(columns, { maxParticles: 1 })).toMatchObject({ c: [0, 1], msd: [9, 1] });
    const picks = new Set();
    for (let seed = 0; seed < 8; seed++)
      picks.add((await msd(columns, { maxParticles: 1, pick: 'random', seed })).msd[0]);
    expect(picks).toEqual(new Set([4, 9]));
  });

  it('gives no rows without pairs', async () => {
    expect((await msd(steady([3]), { bins: 4 })).lag).toEqual([]);
  });

  it('takes its units from an image, and counts the frames that the camera dropped', async () => {
    const known = { pixelSize: { x: 2, y: 2, z: null }, channels: [{ times: [[0], [0.5], [1], [2]] }] };
    const found = await msd({ ...steady([0, 1, 2, 3]), x: [0, 1, 2, 4] }, {}, film(4, known));
    expect(found).toMatchObject({ lag: [0.5, 1, 1.5, 2], msd: [4, 16, 36, 64] });
    expect(found.warnings).toEqual([expect.stringContaining('missing after t 2')]);
  });

  it.each([
    [steady([0, 1, 1]), {}, /particle 0 has duplicate rows at time 1/],
    [steady([0, 1]), { binEdges: [1, 1] }, /binEdges must rise/],
    [{ ...steady([0, 1]), t: [0, NaN] }, {}, /"t" lacks a time/],
    [{ t: [0], x: [0] }, {}, /put particles.link before/],
  ])('refuses %j with %j', async (columns, params, message) => {
    await expect(msd(columns, params)).rejects.toThrow(message);
  });
});

describe('particles.msd-per-frame', () => {
  it('keeps the rows around an empty frame in their places', async () => {
    const columns = { particle: [0, 0, 0, 0, 1, 1], t: [2, 3, 5, 6, 2, 3], x: [0, 1, 5, 7, 0, 3] };
    expect(await measured('msd-per-frame', columns)).toMatchObject({
      t: [2, 3, 4, 5],
      count: [2, 0, 0, 1],
      msd: [5, NaN, NaN, 4],
    });
    expect((await measured('msd-per-frame', steady([]))).t).toEqual([]);
  });

  it('refuses time stamps in place of frames at once', async () => {
    await expect(measured('msd-per-frame', steady([0, 1e12]))).rejects.toThrow(/counts frames/);
  });
});

describe('particles.diffusion', () => {
  it('is not misled by the error of localisation, which goes to the offset', async () => {
    const random = new Random(3);
    const blurred = walks(200, 60, [99, 99, 99], 1).map((places) =>
      places.map((at) => at.map((value) => value + random.normal())),
    );
    const found = await measured('diffusion', columnsOfWalks(blurred), { timeStep: 0.1 });
    expect(found).toMatchObject({ dimensions: [3], tracks: [200], fitted: [1] });
    expect(Math.abs(found.diffusion[0] / 5 - 1)).toBeLessThan(0.05);
    expect(Math.abs(found.offset[0] / 6 - 1)).toBeLessThan(0.05);
  });

  it('gives an error as large as the scatter of repeated experiments', async () => {
    const runs = [];
    for (let seed = 0; seed < 40; seed++)
      runs.push(await measured('diffusion', columnsOfWalks(walks(20, 20, [9, 9], 1, seed))));
    const rms = (values) => Math.hypot(...values) / Math.sqrt(values.length);
    const ratio = rms(runs.map((run) => run.diffusion_std[0])) / rms(runs.map((run) => run.diffusion[0] - 0.5));
    expect(largestError([ratio], [1])).toBeLessThan(0.3);
  });

  it.each([[[]], [[0, 1]]])('flags the fit to the frames %j', async (t) => {
    expect(await measured('diffusion', steady(t))).toMatchObject({ diffusion: [NaN], fitted: [0] });
  });

  it('stays in pixels and frames for an image without calibration, and says so', async () => {
    const { unit, warnings } = await measured('diffusion', steady([0, 1, 2]), {}, film(3));
    expect(unit).toEqual(['px²/frame']);
    expect(warnings).toEqual([expect.stringContaining('no pixel size'), expect.stringContaining('no time step')]);
  });
});
