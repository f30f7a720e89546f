import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { runNode, table } from '../../support/graphs.js';

const cells = table({ id: [1, 2, 3, 4, 5], well: ['A10', 'A2', 'A10', '', 'A2'], 'my area': [30, NaN, 10, 30, 20] });
const through = async (type, params, inputs = { table: cells }) => (await runNode(type, inputs, params)).table;

describe('table.filter', () => {
  it.each([
    ['well == "A2"', [2, 5]],
    ['well != "A2" and `my area` > 15', [1, 4]],
    ['well > "A3"', [1, 3]],
    ['`my area`', [1, 3, 4, 5]],
    ['well == "B1"', []],
  ])('keeps the rows where %s', async (expression, ids) => {
    expect((await through('table.filter', { expression })).id).toEqual(ids);
  });

  it('compares a column without values with text', async () => {
    expect(await through('table.filter', { expression: 'well == "A1"' }, { table: table({ well: [] }) })).toEqual({
      well: [],
    });
  });

  it.each([
    ['well + 1', /column "well" is text, which can only be compared/],
    ['id == "1"', /"1" is text, but column "id" is a number/],
    ['well', /gives text/],
    ['wel == 1', /"wel".*"well"/],
  ])('refuses %s', (expression, message) => expect(through('table.filter', { expression })).rejects.toThrow(message));
});

describe('table.compute', () => {
  it('chooses between texts', async () => {
    const { size } = await through('table.compute', { column: 'size', expression: '`my area` > 25 ? "large" : well' });
    expect(size).toEqual(['large', 'A2', 'A10', 'large', 'A2']);
  });

  it('replaces a column in its place, in a table longer than one piece', async () => {
    const a = Array.from({ length: 70_000 }, (_, row) => row);
    const result = await through(
      'table.compute',
      { column: 'a', expression: 'a / 4 - b' },
      { table: table({ a, b: a }) },
    );
    expect(Object.keys(result)).toEqual(['a', 'b']);
    expect(result.a.filter((value, row) => value === row / 4 - row).length).toBe(a.length);
  });
});

it.each([
  [{ sortBy: 'my area' }, [3, 5, 1, 4, 2]],
  [{ sortBy: 'my area', descending: true }, [1, 4, 5, 3, 2]],
  [{ sortBy: ['well', 'my area'], limit: 4 }, [5, 2, 3, 1]],
])('table.select sorts stably with missing values last: %j', async (params, id) => {
  expect(await through('table.select', { ...params, columns: 'id' })).toEqual({ id });
});

it('table.summarise leaves missing values out of the statistics, but not out of the count', async () => {
  expect(await through('table.summarise', { by: 'well', columns: 'my area' })).toEqual({
    well: ['A10', 'A2', ''],
    count: [2, 2, 1],
    'my area_mean': [20, 20, 30],
    'my area_std': [Math.sqrt(200), NaN, NaN],
    'my area_median': [20, 20, 30],
    'my area_min': [10, 20, 30],
    'my area_max': [30, 20, 30],
    'my area_sum': [40, 20, 30],
  });
});

it('table.join gives the pairs that a nested loop finds', () => {
  const rows = fc.array(fc.tuple(fc.constantFrom(1, 2, NaN), fc.constantFrom('x', 'y')), { minLength: 1 });
  const tableOf = (own) => table({ a: own.map(([a]) => a), b: own.map(([, b]) => b), row: own.map((_, row) => row) });
  return fc.assert(
    fc.asyncProperty(rows, rows, fc.constantFrom('inner', 'left'), async (left, right, how) => {
      const pairs = left.flatMap(([a, b], i) => {
        const found = right.flatMap(([c, d], j) => (a === c && b === d ? [[i, j]] : []));
        return found.length === 0 && how === 'left' ? [[i, NaN]] : found;
      });
      const joined = await through(
        'table.join',
        { on: ['a', 'b'], how },
        { table: tableOf(left), other: tableOf(right) },
      );
      expect(joined.row.map((row, index) => [row, joined.row_other[index]])).toEqual(pairs);
    }),
    { numRuns: 25 },
  );
});

it('table.concat fills in the columns that a table lacks, and refuses two units', async () => {
  const both = await through(
    'table.concat',
    {},
    { table: [table({ a: [1], b: ['x'] }), table({ a: ['007'], c: [2] })] },
  );
  expect(both).toEqual({ a: ['1', '007'], b: ['x', ''], c: [NaN, 2] });
  const measured = ['µm', 'px'].map((unit) => ({ columns: [{ name: 'x', unit, values: Float64Array.of(1) }] }));
  await expect(through('table.concat', {}, { table: measured })).rejects.toThrow(/µm in one table and in px/);
});

it('table.value counts from either end, and refuses a row that is not there', async () => {
  expect((await runNode('table.value', { table: cells }, { column: 'id', row: -2 })).value).toBe(4);
  await expect(runNode('table.value', { table: cells }, { column: 'id', row: 5 })).rejects.toThrow(/from -5 to 4/);
});
