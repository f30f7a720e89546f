import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Block } from '../../../engine/compute/block.js';
import { ARRAY_OF, DTYPES, toSample } from '../../../engine/data/dtype.js';
import { parseExpression } from '../../../engine/expression/parse.js';
import { conversion, evaluate } from '../../../engine/expression/rows.js';
import { largestError } from '../../support/images.js';

const valueOf = (source) => evaluate(parseExpression(source, []), new Map(), 1)[0];

describe('the expression language', () => {
  it.each([
    ['-2^2', -4],
    ['2^3^2', 512],
    ['2^-1', 0.5],
    ['1 - 2 - 3', -4],
    ['2 + 3 * 4', 14],
    ['1e-4 + .5', 0.5001],
    ['-7 % 4', 1],
    ['7 % -4', -1],
    ['1/0', Infinity],
    ['0/0', NaN],
    ['1 < 2', 1],
    ['nan == nan', 0],
    ['nan != nan', 1],
    ['not 1 == 2', 1],
    ['!0 && 1', 1],
    ['0 and 0 or 1', 1],
    ['nan ? 1 : 2', 2],
    ['not nan', 1],
    ['0 ? 1 : 0 ? 2 : 3', 3],
    ['round(2.5)', 2],
    ['round(3.5)', 4],
    ['min(1, nan)', NaN],
    ['max(1, 5, 3)', 5],
    ['clamp(7, 0, 5)', 5],
    ['isnan(sqrt(-1))', 1],
    ['atan2(1, 1) * 4 / pi', 1],
    ['log2(8) + log10(100) + log(exp(0))', 5],
    ['floor(-1.5) + ceil(1.2) + abs(-3)', 3],
    ['sin(0) + cos(0) + tan(0)', 1],
    ['(1 < 2) + (2 <= 2) + (3 >= 4)', 2],
  ])('gives %s = %s', (source, value) => {
    expect(valueOf(source)).toBe(value);
  });

  it.each([
    ['a +', /unexpected end of the expression at position 4/],
    ['a $ 2', /unexpected "\$" at position 3/],
    ['a a', /unexpected "a" at position 3/],
    ['a ** 2', /a \^ b/],
    ['a = 2', /compare with ==/],
    ['(a + 1', /end of .* expected "\)"/],
    ['a + aa', /position 5, unknown name "aa"; did you mean "a"/],
    ['constructor(a)', /unknown function "constructor"/],
    ['__proto__', /unknown name "__proto__"/],
    ['clamp(a, 1)', /clamp takes 3 arguments, not 2/],
    ['a == "x"', /unexpected/],
    ['a+'.repeat(2048) + 'a', /limit of 4096/],
    ['('.repeat(65) + 'a' + ')'.repeat(65), /limit of 64 levels/],
    ['-'.repeat(4000) + 'a', /limit of 64 levels/],
  ])('refuses mistake %#', (source, message) => {
    expect(() => parseExpression(source, ['a'])).toThrow(message);
  });

  it('takes 64 levels of brackets, and a sum as long as the limit allows', () => {
    expect(valueOf('('.repeat(64) + '-1' + ')'.repeat(64))).toBe(-1);
    expect(valueOf('1+'.repeat(2047) + '1')).toBe(2048);
  });

  it('computes what JavaScript does, for random expressions', () => {
    const holds = (v) => v !== 0 && !Number.isNaN(v);
    const binary = {
      '+': (p, q) => p + q,
      '-': (p, q) => p - q,
      '*': (p, q) => p * q,
      '/': (p, q) => p / q,
      '<': (p, q) => +(p < q),
      '>=': (p, q) => +(p >= q),
      '!=': (p, q) => +(p !== q),
      and: (p, q) => +(holds(p) && holds(q)),
      or: (p, q) => +(holds(p) || holds(q)),
    };
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof(
        { maxDepth: 5 },
        fc.constantFrom(['a', (a) => a], ['b', (_, b) => b], ['2.5', () => 2.5], ['0', () => 0]),
        fc
          .tuple(fc.constantFrom(...Object.keys(binary)), tie('tree'), tie('tree'))
          .map(([op, [p, f], [q, g]]) => [`(${p} ${op} ${q})`, (...v) => binary[op](f(...v), g(...v))]),
        fc
          .tuple(tie('tree'), tie('tree'), tie('tree'))
          .map(([[p, f], [q, g], [r, h]]) => [`(${p} ? ${q} : ${r})`, (...v) => (holds(f(...v)) ? g(...v) : h(...v))]),
        tie('tree').map(([p, f]) => [`exp(-${p})`, (...v) => Math.exp(-f(...v))]),
      ),
    }));
    const rows = fc.array(fc.tuple(fc.double(), fc.integer({ min: -2, max: 2 })), { maxLength: 11 });
    const property = fc.property(tree, rows, ([source, expected], pairs) => {
      const columns = new Map(['a', 'b'].map((name, i) => [name, pairs.map((pair) => pair[i])]));
      const got = evaluate(parseExpression(source, ['a', 'b']), columns, pairs.length);
      expect(
        largestError(
          got,
          pairs.map((pair) => expected(...pair)),
        ),
      ).toBe(0);
    });
    fc.assert(property, { numRuns: 300 });
  });
});

describe('conversion', () => {
  const values = [
    NaN,
    -Infinity,
    -3e9,
    -32769,
    -129,
    -1.5,
    -0.5,
    0.5,
    1.5,
    2.5,
    127.5,
    255.5,
    32767,
    65535,
    7e4,
    2 ** 31,
    4e9,
    5e9,
    Infinity,
  ];

  it('rounds halves to even and saturates', () => {
    expect([NaN, -1, 0.5, 1.5, 254.6, 300].map((value) => toSample(value, 'uint8'))).toEqual([0, 0, 0, 2, 255, 255]);
  });

  it.each(DTYPES)('takes %s to every type, and writes nothing past the end', (from) => {
    const samples = ARRAY_OF[from].from(values, (value) => toSample(value, from));
    for (const to of DTYPES) {
      for (let count = values.length - 4; count <= values.length; count++) {
        using source = Block.from(from, samples);
        using target = Block.from(to, new Array(count + 4).fill(9));
        using convert = conversion(from, to);
        convert(target.address, count, source.address);
        const expected = [...samples.slice(0, count)].map((value) => toSample(value, to));
        expect([to, ...target.data]).toEqual([to, ...expected, 9, 9, 9, 9]);
      }
    }
  });
});
