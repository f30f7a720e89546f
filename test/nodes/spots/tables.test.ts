import fc from 'fast-check';
import { runNode, table } from '../../support/graphs.js';
import { image } from '../../support/images.js';

describe('spots.correct-drift', () => {
  const correct = async (spots, shifts, params = {}) =>
    (await runNode('spots.correct-drift', { table: table(spots), shifts: table(shifts) }, params)).table;
  const blocks = {
    y_start: [0, 0],
    y_end: [8, 8],
    x_start: [0, 8],
    x_end: [8, 20],
    dz: [1, 4],
    dy: [0.5, -1],
    dx: [0, 2],
  };

  it('takes the block of the nearest pixel, also outside, and removes stale positions', async () => {
    const spots = { z: [0, 0, 0], y: [1, 1, 99], x: [7.25, 7.5, -9], x_um: [1, 1, 1] };
    expect(await correct(spots, blocks)).toEqual({
      z: [1, 4, 1],
      y: [1.5, 0, 99.5],
      x: [7.25, 9.5, -9],
      corrected: [1, 1, 1],
    });
  });

  it('flags rejected spots, remembers earlier flags, and warns if most are lost', async () => {
    const spots = { y: [1, 1, NaN, 1], x: [1, 9, 1, 1], corrected: [1, 1, 1, 0] };
    expect(await correct(spots, blocks, { maxShiftZ: 2, rejected: 'keep' })).toEqual({
      ...spots,
      y: [1.5, 1, NaN, 1.5],
      corrected: [1, 0, 0, 0],
    });
    const warnings = [];
    await runNode(
      'spots.correct-drift',
      { table: table(spots), shifts: table({ dy: [NaN], dx: [0] }) },
      {},
      { onWarning: (line) => warnings.push(line) },
    );
    expect(warnings).toEqual([expect.stringContaining('4 of 4 spots were rejected')]);
  });

  it.each([
    [{ t: [0, 1], dy: [0, 0], dx: [0, 0] }, {}, /shifts has no row for the spot at t=2, y=1, x=1/],
    [{ dy: [0, 0], dx: [0, 0] }, {}, /shifts has 2 rows/],
    [{ dy: [0] }, {}, /shifts needs the column dx/],
    [{ dy: [0], dx: [0] }, { minCorrelation: 0.5 }, /correlation for minCorrelation/],
  ])('refuses the shifts %j', async (shifts, params, message) => {
    await expect(correct({ t: [2], y: [1], x: [1] }, shifts, params)).rejects.toThrow(message);
  });
});

describe('spots.assign', () => {
  it('gives the closest label within reach, the lowest on a tie, and counts every object', async () => {
    const pixels = fc.array(fc.constantFrom(0, 0, 0, 0, 0, 0, 0, 2, 9, 70000), { minLength: 42, maxLength: 42 });
    const places = Array.from({ length: 72 }, (_, i) => [Math.floor(i / 9) - 1, (i % 9) - 1]);
    const check = async (values: number[], maxDistance: number) => {
      const wanted = places.map(([y, x]) => {
        const near = values.map((label, i) => [Math.sqrt((Math.floor(i / 7) - y) ** 2 + ((i % 7) - x) ** 2), label]);
        const best = near
          .filter(([d, label]) => label > 0 && d <= maxDistance)
          .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
        return y < 0 || x < 0 || y > 5 || x > 6 ? 0 : (best[0]?.[1] ?? 0);
      });
      const spots = table({
        z: places.map(() => NaN),
        y: places.map(([y]) => y - 0.5),
        x: places.map(([, x]) => x + 0.4),
      });
      const got = await runNode(
        'spots.assign',
        { table: spots, labels: image({ y: 6, x: 7 }, 'uint32', values) },
        { maxDistance },
      );
      const label = [2, 9, 70000].filter((each) => values.includes(each));
      expect(got.table.label).toEqual(wanted);
      expect(got.counts).toMatchObject({
        label,
        count: label.map((each) => wanted.filter((own) => own === each).length),
      });
    };
    await fc.assert(fc.asyncProperty(pixels, fc.constantFrom(0, 1, 1.5, 2, 50), check), { seed: 4, numRuns: 20 });
  });
});

describe('spots.compare', () => {
  it('pairs closest first within a time point, with z only where both have one', async () => {
    const spots = table({ t: [0, 0, 1, 0], z: [0, NaN, 0, 0], y: [0, 0, 0, 9], x: [0, 1, 0, 9] });
    const reference = table({ z: [0.5, 1], y: [0, 9], x: [0.75, 9] });
    const got = await runNode('spots.compare', { table: spots, reference }, { zScale: 2 });
    expect(got.table).toMatchObject({ row: [1, 3], reference_row: [0, 1], dz: [0, 1], distance: [0.25, 2] });
    expect(got.summary).toMatchObject({ matched: [2], extra: [2], missed: [0], precision: [0.5], mean_dx: [-0.125] });
    expect(got.figure).toContain('2 of 4 spots');
  });

  it('pairs by name at any distance, leaves out rows without one, and refuses a duplicate', async () => {
    const named = (id: string[]) => table({ id, y: [0, 0, 0], x: [0, 50, 90] });
    const got = await runNode(
      'spots.compare',
      { table: named(['a', '', '']), reference: named(['', 'b', 'a']) },
      { on: 'id' },
    );
    expect(got.table).toMatchObject({ row: [0], dx: [90] });
    const twice = runNode(
      'spots.compare',
      { table: named(['a', 'b', 'c']), reference: named(['a', 'b', 'a']) },
      { on: 'id' },
    );
    await expect(twice).rejects.toThrow(/"reference" has a duplicate, "a" in rows 0 and 2/);
  });
});

describe('spots.convert', () => {
  const convert = async (columns, to = 'scopeflow') =>
    (await runNode('spots.convert', { table: table(columns) }, { to })).table;

  it("fills in pyHiM's columns, and reads them back", async () => {
    const theirs = await convert({ roi: ['005'], cycle: ['RT27'], y: [1], x: [2], snr: [100] }, 'pyhim');
    expect(theirs).toMatchObject({
      Buid: ['5-27-0'],
      'ROI #': [5],
      zcentroid: [NaN],
      xcentroid: [2],
      mag: [-5],
      id: [1],
    });
    expect(await convert(theirs)).toMatchObject({ roi: [5], barcode: [27], y: [1], x: [2], flux: [100] });
    expect(await convert(await convert(theirs), 'pyhim')).toEqual(theirs);
  });

  it("keeps a trace's tag apart from its label", async () => {
    const ours = { trace: [4], barcode: [3], label: [8], tag: ['on'], x_um: [1], y_um: [2], z_um: [3] };
    const theirs = await convert(ours, 'pyhim');
    expect(theirs).toMatchObject({ Trace_ID: ['4'], Mask_id: [8], label: ['on'], x: [1] });
    expect(await convert(theirs)).toMatchObject({ ...ours, trace: ['4'] });
  });

  it("takes pyHiM's shift_x for the row", async () => {
    const got = await convert({ blockXY: [32], block_i: [1], block_j: [2], shift_x: [0.5], shift_y: [-1] });
    expect(got).toMatchObject({ dy: [0.5], dx: [-1], y_start: [32], y_end: [64], x_start: [64], x_end: [96] });
  });

  it('refuses other tables, and a name that would stand twice', async () => {
    await expect(convert({ y: [1] })).rejects.toThrow(/no table of pyHiM/);
    await expect(convert({ xcentroid: [1], x: [2] })).rejects.toThrow(/becomes "x", which the table has already/);
  });
});
