import fc from 'fast-check';
import { runNode, table } from '../../support/graphs.js';

async function heard(type: string, columns, params = {}, outputs = ['table']) {
  const warnings: string[] = [];
  const got = await runNode(type, { table: table(columns) }, params, {
    outputs,
    onWarning: (line) => warnings.push(line),
  });
  return Object.assign(got, { warnings });
}

describe('traces.build', () => {
  const spots = {
    label: [7, 1, 1, 7, 7, 0, 0, 1],
    cycle: ['RT10', 'RT2', 'RT10', 'RT10', 'RT2', 'RT2', 'RT10', 'RT3'],
    y: [0, 1, 2, 3, 4, 5, 6, NaN],
    x: [0, 0, 0, 0, 0, 0, 0, 0],
    peak: [NaN, 1, 1, 5, 1, 1, 1, 1],
  };

  it.each([
    ['brightest', { trace: [1, 1, 2, 2], barcode: [2, 10, 2, 10], y_um: [2, 4, 8, 6], z_um: [0, 0, 0, 0] }],
    ['keep', { trace: [1, 1, 1, 2, 2], y_um: [8, 0, 6, 2, 4] }],
    ['drop', { trace: [1, 1], label: [1, 1] }],
  ])('numbers traces by their first kept row, with duplicates: %s', async (duplicates, wanted) => {
    expect((await heard('traces.build', spots, { pixelSize: 2, duplicates })).table).toMatchObject(wanted);
  });

  it('joins a chain into one cluster but never across ROIs, and names a cycle that one ROI lacks', async () => {
    const chain = {
      roi: ['a', 'a', 'b', 'a', 'b'],
      barcode: [1, 3, 1, 2, 2],
      y_um: [0, 0, 0, 0, 0],
      x_um: [0, 2, 0, 1, 1],
    };
    const got = await heard('traces.build', chain, { method: 'cluster' });
    expect(got.table).toMatchObject({ trace: [1, 1, 1, 2, 2], x_um: [0, 1, 2, 0, 1] });
    expect(got.warnings).toEqual([expect.stringContaining('roi b has no spot of barcode 3')]);
  });

  it.each([
    [{}, {}, /set pixelSize/],
    [{ z: spots.y }, { pixelSize: 1 }, /set pixelSizeZ/],
    [{ cycle: spots.cycle.with(2, 'DAPI') }, { pixelSize: 1 }, /"cycle".*row 2 has "DAPI"/],
    [{}, { pixelSize: 1, brightness: 'flux' }, /no column "flux"/],
  ])('refuses what it cannot place (%#)', async (changes, params, message) => {
    await expect(heard('traces.build', { ...spots, ...changes }, params)).rejects.toThrow(message);
  });
});

describe('traces.distances', () => {
  it('agrees with comparing all pairs, in the order of the listed barcodes', async () => {
    const spot = fc.record({ roi: fc.nat(1), trace: fc.nat(2), barcode: fc.nat(3), y_um: fc.nat(4), x_um: fc.nat(4) });
    const barcodes = [2, 0, 1];
    const check = async (rows) => {
      const columns = Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]));
      const params = { barcodes, statistic: 'mean', maxDistance: 4, contactDistance: 2 };
      const got = await heard('traces.distances', columns, params, ['table', 'image', 'single']);
      const traces = [...new Set(rows.map(({ roi, trace }) => 3 * roi + trace))].map((key) =>
        rows.filter(({ roi, trace }) => 3 * roi + trace === key),
      );
      const least = (own, a, b) => {
        const all = own.flatMap((p) =>
          own.map((q) => (p.barcode === a && q.barcode === b ? Math.hypot(p.y_um - q.y_um, p.x_um - q.x_um) : 9)),
        );
        return a !== b && Math.min(...all) < 4 ? Math.min(...all) : NaN;
      };
      const cells = (of) => barcodes.flatMap((a) => barcodes.map((b) => of(a, b)));
      const given = cells((a, b) => traces.map((own) => least(own, a, b)).filter((d) => d >= 0));
      const mean = (values) => values.reduce((p, q) => p + q, 0) / values.length;
      const channels = [
        given.map(mean),
        given.map((all) => mean(all.map((d) => Number(d < 2)))),
        given.map((all) => all.length),
      ];
      expect(got.single.pixels).toEqual(traces.flatMap((own) => cells((a, b) => Math.fround(least(own, a, b)))));
      expect(got.image.pixels).toEqual(channels.flat().map(Math.fround));
      expect(got.table).toMatchObject({
        barcode_a: [2, 2, 0],
        barcode_b: [0, 1, 1],
        count: [1, 2, 5].map((cell) => channels[2][cell]),
      });
    };
    await fc.assert(fc.asyncProperty(fc.array(spot, { minLength: 1, maxLength: 40, size: 'max' }), check), {
      seed: 6,
      numRuns: 15,
    });
  });

  it('keeps the place of a listed barcode without spots, and names it', async () => {
    const spots = { trace: [1, 1], barcode: [1, 3], z_um: [0, 4], y_um: [0, 3], x_um: [0, 0] };
    const got = await heard('traces.distances', spots, { barcodes: [1, 2, 3] }, ['table', 'figure']);
    expect(got.table.distance).toEqual([NaN, 5, NaN]);
    expect(got.warnings).toEqual([expect.stringContaining('no trace has barcode 2')]);
    expect(got.figure).toContain('>2</text>');
  });

  it('gives a table and a figure for no spots, but no image', async () => {
    const none = { trace: [], barcode: [], y_um: [], x_um: [] };
    const got = await heard('traces.distances', none, {}, ['table', 'figure']);
    expect(got).toMatchObject({ table: { distance: [] }, figure: expect.stringContaining('No data') });
    await expect(heard('traces.distances', none, {}, ['image'])).rejects.toThrow(/there are no barcodes/);
  });
});
