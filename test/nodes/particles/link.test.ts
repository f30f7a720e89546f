import { join } from 'node:path';
import fc from 'fast-check';
import { assign } from '../../../nodes/particles/assignment.js';
import { folderWith } from '../../support/folders.js';
import { runNode, table } from '../../support/graphs.js';
import { columnsOfWalks, walks } from '../../support/particles.js';
import { noise } from '../../support/seeded.js';
import { describeWithPython } from '../../support/suites.js';

async function link(columns, params = {}, outputs = ['table', 'count']) {
  const warnings = [];
  const onWarning = (line) => warnings.push(line);
  return { ...(await runNode('particles.link', { table: table(columns) }, params, { outputs, onWarning })), warnings };
}

describe('the assignment', () => {
  it('gives up when its patience runs out', () => {
    const rivals = {
      starts: Int32Array.of(0, 2, 4),
      columns: Int32Array.of(0, 1, 0, 1),
      costs: Float64Array.of(1, 2, 1, 9),
      columnCount: 2,
    };
    expect(assign(rivals, 10, 6)).toEqual(Int32Array.of(1, 0));
    expect(assign(rivals, 10, 5)).toBeUndefined();
  });

  it('costs as little as the best of all possible ones, ties included', () => {
    const cost = fc.option(fc.integer({ min: 0, max: 12 }), { freq: 3 });
    const property = (matrix) => {
      const least = (row, taken) =>
        row === matrix.length
          ? 0
          : Math.min(
              10 + least(row + 1, taken),
              ...matrix[row].map((own, k) =>
                own === null || taken & (1 << k) ? Infinity : own + least(row + 1, taken | (1 << k)),
              ),
            );
      const allowed = matrix.map((row) => row.flatMap((own, k) => (own === null ? [] : [k])));
      const chosen = assign(
        {
          starts: Int32Array.from([0, ...allowed.map((_, row) => allowed.slice(0, row + 1).flat().length)]),
          columns: Int32Array.from(allowed.flat()),
          costs: Float64Array.from(matrix.flat().filter((own) => own !== null)),
          columnCount: 5,
        },
        10,
      );
      const taken = chosen.filter((column) => column >= 0);
      expect(new Set(taken).size).toBe(taken.length);
      expect(chosen.reduce((sum, k, row) => sum + (k < 0 ? 10 : (matrix[row][k] ?? NaN)), 0)).toBe(least(0, 0));
    };
    const matrices = fc.array(fc.array(cost, { minLength: 5, maxLength: 5 }), { maxLength: 6 });
    fc.assert(fc.property(matrices, property), { seed: 1, numRuns: 400 });
  });
});

describe('particles.link', () => {
  it('recovers simulated tracks from rows in any order', async () => {
    const { particle: truth, ...columns } = columnsOfWalks(walks(30, 12, [300, 300, 300], 0.7));
    const ranks = noise(truth.length);
    const order = truth.map((_, row) => row).sort((a, b) => ranks[a] - ranks[b]);
    const shuffled = Object.fromEntries(
      Object.entries(columns).map(([name, all]) => [name, order.map((row) => all[row])]),
    );
    const { table: linked, count, warnings } = await link(shuffled);
    expect(linked.x).toEqual(shuffled.x);
    expect(count).toBe(30);
    expect(new Set(order.map((row, k) => `${truth[row]} ${linked.particle[k]}`)).size).toBe(30);
    expect(linked.particle.filter((_, k) => linked.t[k] === 0)).toEqual(truth.slice(0, 30));
    expect(warnings).toEqual([]);
  });

  it.each([4, 1e12])('follows a convoy that nearest-first would break, at a range of %d', async (searchRange) => {
    const { table: linked } = await link({ t: [0, 0, 0, 1, 1, 1], x: [0, 3, 6, 8, 2, 5] }, { searchRange });
    expect(linked.particle).toEqual([0, 1, 2, 2, 0, 1]);
  });

  it('makes no link as long as the range', async () => {
    expect((await link({ t: [0, 1], y: [0, 3], x: [0, 4] })).table.particle).toEqual([0, 1]);
  });

  it('counts an empty frame, and names it unless memory bridges it', async () => {
    const columns = { t: [0, 1, 4], x: [0, 1, 2] };
    const cut = await link(columns, { memory: 1 });
    expect(cut.table.particle).toEqual([0, 0, 1]);
    expect(cut.warnings).toEqual([expect.stringMatching(/frame 2 to 3.*memory of 2/)]);
    expect(await link(columns, { memory: 2 })).toMatchObject({ table: { particle: [0, 0, 0] }, warnings: [] });
  });

  it('keeps channels apart, drops rows without a place and short tracks, and numbers the rest', async () => {
    const columns = {
      t: [1, 0, 0, 1, 0, 1],
      c: [0, 1, 0, 1, 0, 0],
      x: [0, 0, 50, 1, 1, NaN],
      particle: [9, 9, 9, 9, 9, 9],
    };
    const { table: linked, warnings } = await link(columns, { minLength: 2 });
    expect(linked).toEqual({ t: [1, 0, 1, 0], c: [0, 1, 1, 0], x: [0, 0, 1, 1], particle: [1, 0, 0, 1] });
    expect(warnings).toEqual([expect.stringContaining('1 of 6 rows')]);
  });

  it.each([[[]], [[3]]])('takes %j, and draws it', async (x) => {
    const outputs = await link({ t: x, y: x, x }, {}, ['table', 'figure']);
    expect(outputs.table.particle).toEqual(x.map(() => 0));
    expect(outputs.figure).toContain(x.length ? '1 track' : 'No data');
    expect(outputs.figure).not.toContain('"NaN');
  });

  it('warns when the range cuts off the longer moves', async () => {
    const { warnings } = await link(columnsOfWalks(walks(50, 10, [900, 900], 2)), { searchRange: 4 });
    expect(warnings).toEqual([expect.stringContaining('raise searchRange')]);
  });

  it('refuses a crowd where everything is in range of everything, with a remedy', async () => {
    await expect(link(columnsOfWalks(walks(2200, 2, [2, 2], 0.1)))).rejects.toThrow(
      /frame 1 is too crowded.*2200 tracks.*lower searchRange/,
    );
  });

  it.each([
    [{ t: [0.5], x: [0] }, {}, /"t" must hold whole frame numbers, but has 0.5/],
    [{ t: [0], x_um: [0] }, {}, /name the coordinates in "position"/],
    [{ t: [0], x: ['1,5'] }, {}, /"x" has "1,5"/],
    [{ t: [0], x: [0] }, { position: ['x', 'x'] }, /twice/],
  ])('refuses %j with %j', async (columns, params, message) => {
    await expect(link(columns, params)).rejects.toThrow(message);
  });
});

describeWithPython('particles.link against SciPy', ['scipy'], (python) => {
  it('finds the same links in one connected crowd of 1100', async () => {
    const frames = walks(1100, 2, [66, 66], 1.5);
    const wanted = python(
      `import json, sys, numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
a, b = np.array(json.load(open(sys.argv[1])))
cost = np.minimum(cdist(b, a, 'sqeuclidean') - 16, 0)
print(json.dumps([int(j) if cost[i, j] < 0 else -1 for i, j in zip(*linear_sum_assignment(cost))]))`,
      join(folderWith({ 'frames.json': JSON.stringify(frames) }), 'frames.json'),
    );
    const { table: linked } = await link(columnsOfWalks(frames), { searchRange: 4 });
    expect(linked.particle.slice(1100).map((id) => (id < 1100 ? id : -1))).toEqual(wanted);
  });
});
