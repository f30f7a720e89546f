import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Budget } from '../../../../engine/compute/budget.js';
import { columnsOf } from '../../../../engine/data/table.js';
import { ScopeflowError } from '../../../../engine/errors.js';
import { readTable, writeTable } from '../../../../engine/formats/tables/index.js';
import { folderWith } from '../../../support/folders.js';
import { table } from '../../../support/graphs.js';
import { describeWithPython } from '../../../support/suites.js';

const folder = folderWith();
const { signal } = new AbortController();

async function opened(name, options = {}) {
  const warnings = [];
  const checkMemory = (bytes, what, remedy) => new Budget(1e8).check(bytes, what, remedy);
  const whole = await readTable(join(folder, name), options, {
    signal,
    checkMemory,
    warn: (line) => warnings.push(line),
  });
  return { whole, columns: columnsOf(whole), warnings };
}

function read(content, options = {}, name = 'a.csv') {
  writeFileSync(join(folder, name), content);
  return opened(name, options);
}

async function written(whole, name, options = {}) {
  await writeTable(join(folder, name), whole, options, signal);
  return readFileSync(join(folder, name), 'utf8');
}

const CLEAN = 'name,area (µm²)\nZoë,33.8\n"a, b",-9\n';
const EUROPEAN = 'name;area (µm²)\r\nZoë;33,8\r\na, b;-9\r\n;\r\n';
const ECSV =
  '# %ECSV 1.0\n# ---\n# datatype:\n# - {name: id, datatype: string}\n# - {name: n, datatype: uint8}\nid n\n';

describe('CSV as people save it', () => {
  it.each([
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['Windows-1252, semicolons and decimal commas', Buffer.from(EUROPEAN, 'latin1')],
    ['tabs', EUROPEAN.replaceAll(';', '\t')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['comments', `# a "quote\n\n${CLEAN}\n`],
    ['a sep= line', `sep=|\n${EUROPEAN.replaceAll(';', '|')}`],
    ['titles', `Nuclei;\nPlate 2;\n;\n${EUROPEAN}`],
    ['a title with a comma', `Nuclei, second plate\n${EUROPEAN}`],
    ['padding and a true minus sign', 'name , area (µm²),,\n Zoë ,33.8\u00a0,,\n "a, b" , −9,,'],
  ])('reads like the clean file with %s', async (_, content) => {
    expect((await read(content)).columns).toEqual({ name: ['Zoë', 'a, b'], 'area (µm²)': [33.8, -9] });
  });

  it('keeps identifiers as text, and reads words for missing values', async () => {
    const { columns } = await read('a,b,c,,c\n007,9007199254740993,1E5,NA,true\n7,1,2,-Inf\n', { text: ['c'] });
    expect(columns).toEqual({
      a: ['007', '7'],
      b: ['9007199254740993', '1'],
      c: ['1E5', '2'],
      column_4: [NaN, -Infinity],
      'c (2)': [1, NaN],
    });
  });

  it('does not take a header for a title because a cell has a semicolon', async () => {
    expect((await read('a,b\nx,p; q\ny,r; s\n')).columns).toEqual({ a: ['x', 'y'], b: ['p; q', 'r; s'] });
  });

  it.each([
    ['a,b\n1,2\n3,about 4\n', /column "b" is read as text, as line 3 has "about 4"/],
    ['a\tb\n2,000\t1\n', /line 2 has "2,000".*decimal/],
    ['a;b\n1,5;2.5\n', /column "a" is read as text.*"1,5"/],
    ['1,2\n3,4\n', /header: false/],
    ['a,b\nx,1\nTotal,1\n', /last row/],
    ['Nuclei\na,b\n1,2\n', /line 2 as the header/],
    [Buffer.concat([Buffer.from('a\nZoë\n'), Buffer.from('Zoë\n', 'latin1')]), /line 3 is not UTF-8/],
  ])('says what is in doubt in file %#', async (content, warning) => {
    expect((await read(content)).warnings).toEqual([expect.stringMatching(warning)]);
  });
});

it.each([
  ['a.csv', /empty/, '# nothing\n'],
  ['a.csv', /line 2: the row has 3 cells.*skip/, 'a,b\n1,2,3\n'],
  ['a.csv', /line 4: a quote is opened/, 'a,b\r\n"x\r\ny",1\r\n2,"z\r\n'],
  ['a.csv', /workbook/, 'PK\x03\x04'],
  ['a.csv', /the table needs .* of memory/, `a${',b'.repeat(5000)}\n${'1\n'.repeat(50_000)}`],
  ['a.dat', /line 7: "256" in column "n" is not uint8/, `${ECSV}a 256\n`],
  ['a.dat', /line 7: the row has 1 cells/, `${ECSV}a\n`],
  ['a.dat', /line 6: the names/, ECSV.replace('id n', 'id m')],
  ['a.json', /corrupt/, '{"a": [1,'],
  ['a.json', /"b" has 1 values/, '{"a": [1, 2], "b": [1]}'],
])('refuses %s with %s', async (name, message, content) => {
  await expect(read(content, {}, name)).rejects.toThrow(message);
});

it('refuses a file over the limit without reading it', async () => {
  writeFileSync(join(folder, 'huge.csv'), '');
  truncateSync(join(folder, 'huge.csv'), 2 ** 30 + 1);
  await expect(opened('huge.csv')).rejects.toThrow(/huge.csv: too large/);
});

it("keeps the order of JSON's columns, long identifiers and Python's NaN", async () => {
  const { whole, columns } = await read(
    '[{"b": NaN, "10": 9007199254740993}, {"b": -Infinity, "2": "NaN"}]',
    {},
    'a.json',
  );
  expect(whole.columns.map(({ name }) => name)).toEqual(['b', '10', '2']);
  expect(columns).toEqual({ b: [NaN, -Infinity], 10: ['9007199254740993', ''], 2: ['', 'NaN'] });
});

it('writes formulas as text, and numbers as they are', async () => {
  const text = await written(table({ '=a': ['=1+1', "'-x", '', '#1'], v: [-1.5, NaN, 1e17, -Infinity] }), 'b.csv', {
    decimal: ',',
  });
  expect(text).toBe(`'=a;v\n'=1+1;-1,5\n''-x;NaN\n"";1e+17\n"#1";-Inf\n`);
});

const awkward = fc.string({ unit: fc.constantFrom(...'a1 ,;\t"\'\n\r#=-:\\{µ😀\u00a0'), maxLength: 6 });
const tables = fc
  .tuple(
    fc.uniqueArray(awkward.filter(Boolean), { minLength: 2, maxLength: 2 }),
    fc.array(fc.tuple(awkward, fc.double())),
  )
  .map(([[first, second], rows]) => ({
    columns: [
      { name: first, values: ['word', ...rows.map(([text]) => text)] },
      { name: second, values: Float64Array.from([0.5, ...rows.map(([, number]) => number)]) },
    ],
  }));

describe.each([
  ['b.csv', {}],
  ['b.csv', { decimal: ',', bom: true }],
  ['b.tsv', {}],
  ['b.ecsv', {}],
  ['b.json', {}],
])('%s %j', (name, options) => {
  it('reads back what was written', () =>
    fc.assert(
      fc.asyncProperty(tables, async (whole) => {
        await written(whole, name, options);
        const stored = (cell) =>
          name === 'b.json' && Math.abs(cell) === Infinity && typeof cell === 'number' ? NaN : cell;
        const expected = Object.entries(columnsOf(whole)).map(([key, cells]) => [key, cells.map(stored)]);
        expect((await opened(name, options)).columns).toEqual(Object.fromEntries(expected));
      }),
      { numRuns: 100 },
    ));

  it('reads back a table of many pieces', async () => {
    const rows = Array.from({ length: 40_000 }, (_, row) => row);
    const whole = table({ id: rows.map((row) => `é${row % 3000}`), v: rows.map((row) => Math.sin(row) * 1000) });
    await written(whole, name, options);
    expect(JSON.stringify((await opened(name)).columns) === JSON.stringify(columnsOf(whole))).toBe(true);
  });

  it('gives a whole table or a clean error for a damaged file', async () => {
    const bytes = Buffer.from(await written(table({ a: ['x "y"', 'Zoë'], b: [1.5, NaN], c: [1, 2] }), name, options));
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('"\n,; #{}[]:*&!')));
    const damage = fc.array(fc.tuple(fc.nat(bytes.length - 1), byte), { maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(damage, fc.nat(2 * bytes.length), async (changes, length) => {
        const damaged = Buffer.from(bytes);
        for (const [at, value] of changes) damaged[at] = value;
        const result = await read(damaged.subarray(0, length), {}, name).catch((error) => error);
        if (result.whole) expect(new Set(result.whole.columns.map(({ values }) => values.length)).size).toBeLessThan(2);
        else expect(result).toBeInstanceOf(ScopeflowError);
      }),
      { numRuns: 200 },
    );
  });
});

describeWithPython('ECSV', ['astropy'], (python) => {
  it('opens in astropy with its types and units', async () => {
    const { columns } = table({
      'Barcode #': [1, 2, 3],
      no: ['#1', 'a "b"', '007'],
      Größe: [0.1, NaN, 1e300],
      dx: [1, 2, 3],
    });
    const units = [undefined, undefined, 'µm²/s', 'px'];
    await written({ columns: columns.map((column, index) => ({ ...column, unit: units[index] })) }, 'c.ecsv');
    const script = `import json, sys; from astropy.table import Table
t = Table.read(sys.argv[1], encoding='utf-8')
print(json.dumps([[c.name, c.dtype.kind, c.unit and str(c.unit.decompose().bases), [str(v) for v in c]] for c in t.itercols()]))`;
    expect(python(script, join(folder, 'c.ecsv'))).toEqual([
      ['Barcode #', 'i', null, ['1', '2', '3']],
      ['no', 'U', null, ['#1', 'a "b"', '007']],
      ['Größe', 'f', '[Unit("m"), Unit("s")]', ['0.1', 'nan', '1e+300']],
      ['dx', 'i', '[Unit("pix")]', ['1', '2', '3']],
    ]);
  });

  it("reads astropy's files, with either delimiter", async () => {
    const script = `import sys, numpy as np; from astropy.table import Table, MaskedColumn
t = Table({'id': ['007', 'a, "b"\\nc'], 'ok': [True, False], 'n': MaskedColumn([1, 2], mask=[0, 1]), 'x y': np.float32([0.1, -np.inf]), 'v': [[1, 2], [3, 4]]})
t['x y'].unit = 'um2'; t['x y'].description = 'long words ' * 30; t.meta['comments'] = ['a', '']; t.meta['pair'] = (1, 2)
for name, delimiter in ('space', ' '), ('comma', ','): t.write(f'{sys.argv[1]}/{name}.dat', format='ascii.ecsv', delimiter=delimiter)`;
    python(script, folder);
    for (const name of ['space.dat', 'comma.dat']) {
      const { whole, columns } = await opened(name);
      expect(columns).toEqual({
        id: ['007', 'a, "b"\nc'],
        ok: [1, 0],
        n: [1, NaN],
        'x y': [0.1, -Infinity],
        v: ['[1,2]', '[3,4]'],
      });
      expect(whole.columns[3].unit).toBe('µm²');
    }
  });
});
