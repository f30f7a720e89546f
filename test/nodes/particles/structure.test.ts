import fc from 'fast-check';
import { ballInBox } from '../../../nodes/particles/ball-in-box.js';
import { runNode, table } from '../../support/graphs.js';
import { largestError } from '../../support/images.js';
import { columnsOfWalks, walks } from '../../support/particles.js';

const pairs = async (columns, params) =>
  (await runNode('particles.pair-correlation', { table: table(columns) }, params, { outputs: ['table'] })).table;
const boundsOf = (sides) => sides.flatMap((side) => [0, side]);

describe('the part of a ball inside a box', () => {
  it('is the sum of its chords', () => {
    const property = (tenths, isFlat) => {
      const walls = tenths.slice(0, isFlat ? 4 : 6).map((tenth) => tenth / 10);
      const chord = (squared) =>
        Math.min(Math.sqrt(Math.max(squared, 0)), walls[0]) + Math.min(Math.sqrt(Math.max(squared, 0)), walls[1]);
      const across = (k, length) => {
        const step = (walls[k] + walls[k + 1]) / 200;
        let sum = 0;
        for (let i = 0.5; i < 200; i++) sum += step * length(i * step - walls[k]);
        return sum;
      };
      const wanted = across(2, (y) => (isFlat ? chord(1 - y * y) : across(4, (z) => chord(1 - y * y - z * z))));
      expect(Math.abs(ballInBox(1, walls) - wanted)).toBeLessThan(0.004);
    };
    fc.assert(fc.property(fc.array(fc.nat(12), { minLength: 6, maxLength: 6 }), fc.boolean(), property), {
      seed: 3,
      numRuns: 25,
    });
  });
});

describe('particles.pair-correlation', () => {
  const SETTINGS = [
    ['correct', [20, 30], 14],
    ['correct', [4, 20, 12], 9],
    ['periodic', [20, 30], 17],
    ['periodic', [4, 20, 12], 11],
  ];

  it.each(SETTINGS)('is 1 for an ideal gas, with %s edges in %j', async (edges, sides, rMax) => {
    const { g } = await pairs(columnsOfWalks(walks(900, 1, sides, 0)), {
      edges,
      rMax,
      dr: rMax / 5,
      bounds: boundsOf(sides),
    });
    expect(largestError(g, [1, 1, 1, 1, 1])).toBeLessThan(0.05);
  });

  it.each([...SETTINGS, ['none', [20, 30], 25]])(
    'follows the definition, with %s edges in %j',
    async (edges, sides, rMax) => {
      // Whole coordinates put pairs on the ends of bins, and half a box apart.
      const places = walks(70, 1, sides, 0, 5)[0].map((place) => place.map(Math.floor));
      const [count, g] = [0, 1].map(() => new Array(rMax - 1).fill(0));
      for (const from of places) {
        const walls = sides.flatMap(
          (side, k) => ({ correct: [from[k], side - from[k]], periodic: [side / 2, side / 2], none: [99, 99] })[edges],
        );
        for (const to of places) {
          const gaps = to
            .map((at, k) => Math.abs(at - from[k]))
            .map((gap, k) => (edges === 'periodic' ? Math.min(gap, sides[k] - gap) : gap));
          const r = Math.floor(Math.sqrt(gaps.reduce((sum, gap) => sum + gap * gap, 0)));
          if (r < 1 || r >= rMax) continue;
          count[r - 1]++;
          g[r - 1] += sides.reduce((a, b) => a * b) / 70 ** 2 / (ballInBox(r + 1, walls) - ballInBox(r, walls));
        }
      }
      const found = await pairs(columnsOfWalks([places]), { edges, rMin: 1, rMax, dr: 1, bounds: boundsOf(sides) });
      expect(found.count).toEqual(count);
      expect(largestError(found.g, g)).toBeLessThan(1e-9);
    },
  );

  it('leaves a frame of one point NaN, and out of the average', async () => {
    const columns = { c: [1, 0, 0, 0], t: [0, 4, 2, 2], y: [0, 0, 0, 0.6], x: [0, 0, 0, 0.8] };
    const params = { rMax: 2, dr: 2, edges: 'none', density: 1 };
    const g = expect.closeTo(1 / (4 * Math.PI), 12);
    expect(await pairs(columns, params)).toMatchObject({
      c: [0, 0, 1],
      t: [2, 4, 0],
      count: [2, 0, 0],
      g: [g, NaN, NaN],
    });
    const mean = await pairs(columns, { ...params, average: true });
    expect(mean).toEqual({ c: [0, 1], r: [1, 1], r_start: [0, 0], r_end: [2, 2], count: [2, 0], g: [g, NaN] });
  });

  it('takes no points, and one point in a volume', async () => {
    expect((await pairs({ t: [], y: [], x: [] })).g).toEqual([]);
    expect((await pairs({ z: [1], y: [1], x: [1] }, { dr: 10, bounds: boundsOf([5, 5, 5]) })).g).toEqual([NaN]);
  });

  it.each([
    [{ rMax: 3 }, /rMax \(3\) is above half the longest side of the extent of the 2 points at t 7, 2.*"bounds"/],
    [{ edges: 'periodic' }, /set "bounds"/],
    [{ bounds: [0, 0, 0, 9] }, /no width along "y".*"bounds"/],
    [{ bounds: [0, 9, 0, 9, 0, 9] }, /bounds has 6 numbers/],
    [{ position: ['x'] }, /2 or 3 coordinates/],
    [{ dr: 1e-9 }, /raise dr/],
  ])('refuses %j', async (params, message) => {
    await expect(pairs({ t: [7, 7], y: [0, 3], x: [0, 4] }, params)).rejects.toThrow(message);
  });
});

describe('particles.nearest-neighbour', () => {
  it('finds the closest other point of each frame', async () => {
    const frames = walks(60, 3, [9, 9, 9], 2);
    const wanted = frames.flatMap((places) =>
      places.map((from) =>
        Math.min(...places.map((to) => (to === from ? Infinity : Math.hypot(...to.map((at, k) => at - from[k]))))),
      ),
    );
    const found = await runNode('particles.nearest-neighbour', { table: table(columnsOfWalks(frames)) });
    expect(largestError(found.table.nn_distance, wanted)).toBeLessThan(1e-12);
  });

  it('gives 0 for points that coincide, and leaves a lone one out of the mean', async () => {
    const found = await runNode('particles.nearest-neighbour', { table: table({ c: [0, 0, 1, 0], x: [1, 1, 1, 7] }) });
    expect(found).toMatchObject({ table: { nn_distance: [0, 0, NaN, 6] }, mean: 2 });
  });
});
