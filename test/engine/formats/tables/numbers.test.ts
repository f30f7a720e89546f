import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { NOT_A_NUMBER, scanNumber } from '../../../../engine/formats/tables/numbers.js';

function scanned(text) {
  const [bytes, values] = [Buffer.from(text), new Float64Array(1)];
  return scanNumber(bytes, 0, bytes.length, values, 0) === NOT_A_NUMBER ? undefined : values[0];
}

it('reads decimals of any length to the same bit as Number', () => {
  const digits = fc.stringMatching(/^[0-9]{1,12}$/);
  const exponent = fc.oneof(
    fc.constant(''),
    fc.integer({ min: -330, max: 330 }).map((power) => `e${power}`),
  );
  fc.assert(
    fc.property(fc.constantFrom('', '-', '+'), digits, digits, exponent, (sign, whole, part, power) => {
      const text = `${sign}${whole}.${part}${power}`;
      return Object.is(scanned(text), Number(text)) && Object.is(scanned(text.replace('.', ',')), Number(text));
    }),
    { numRuns: 5000 },
  );
});

it('rounds numbers at and beside the middle of two doubles as Number does', () => {
  for (let i = 0n; i < 500n; i++) {
    for (const text of [`${2n ** 53n + i}`, ...['5', '499', '501'].map((part) => `${2n ** 52n + i}.${part}`)])
      expect(scanned(text)).toBe(Number(text));
  }
});

it.each(['', '.', '-', '1e', '1e+', 'e5', '1.2.3', '1,2.3', '0x10', '1 2', '1_000', '--1'])(
  'takes %j for no number',
  (text) => {
    expect(scanned(text)).toBeUndefined();
  },
);
