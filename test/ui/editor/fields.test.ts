import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { isWithin, readNumber, stepFor, stepped } from '../../../ui/editor/controls/numbers.js';
import { fromPlain, toPlain } from '../../../ui/editor/document/value.js';
import { shownText, typedValue } from '../../../ui/editor/forms/values.js';
import { relativeTo } from '../../../ui/editor/state/paths.js';

describe('a number field', () => {
  it.each([
    ['1e-4', 0.0001],
    [' 2,5 ', 2.5],
    ['0,125', 0.125],
    ['−.5', -0.5],
  ])('reads %j', (text, value) => {
    expect(readNumber(text, {})).toBe(value);
  });

  it.each([
    ['1+alert(1)', {}, 'must be a number'],
    ['0x10', {}, 'must be a number'],
    ['1,024', {}, '1,024 is ambiguous; write 1024 or 1.024'],
    ['1.5', { type: 'integer' }, 'must be a whole number'],
    ['0', { exclusiveMinimum: 0 }, 'must be a number above 0'],
  ])('refuses %j', (text, range, message) => {
    expect(() => readNumber(text, range)).toThrow(message);
  });

  it('never scrubs out of its range', () => {
    const range = fc.constantFrom(
      { minimum: 0, maximum: 1 },
      { exclusiveMinimum: 0 },
      { exclusiveMinimum: 0, exclusiveMaximum: 1 },
    );
    fc.assert(
      fc.property(
        range,
        fc.double({ min: 1e-6, max: 0.99, noNaN: true }),
        fc.integer({ min: -999, max: 999 }),
        (each, value, steps) => isWithin(stepped(value, steps, stepFor(value, each), each), each),
      ),
    );
  });

  it('scrubs a small value finely, though its range is wide', () => {
    const range = { minimum: 0, maximum: 1000 };
    expect(stepped(2, 3, stepFor(2, range), range)).toBe(2.3);
  });
});

describe('a field for a list', () => {
  it('reads back what it shows', () => {
    const item = fc.oneof(fc.integer(), fc.string(), fc.constantFrom('${a}', 'x ${b} y', 'a, b', '12'));
    fc.assert(
      fc.property(fc.array(item, { minLength: 1 }), (list) => {
        const schema = { type: 'array' };
        expect(toPlain(typedValue(shownText(fromPlain(list), schema), schema))).toEqual(list);
      }),
      { examples: [[['${a}']]] },
    );
  });

  it('takes items without brackets', () => {
    expect(toPlain(typedValue('DAPI, 2, ${c}', { type: 'array' }))).toEqual(['DAPI', 2, '${c}']);
  });
});

describe('a picked path', () => {
  it.each([
    ['/home/a/work', '/home/a/work/raw/x.tif', 'raw/x.tif'],
    ['/home/a/work', '/home/a/x.tif', '../x.tif'],
    ['/home/a', '/data/x.tif', '/data/x.tif'],
    ['/data', '/data', '.'],
    ['C:\\Users\\a', 'C:\\Users\\a\\x.tif', 'x.tif'],
    ['C:\\Users', 'D:\\x.tif', 'D:/x.tif'],
  ])('from %s to %s is %s', (folder, path, expected) => {
    expect(relativeTo(folder, path)).toBe(expected);
  });
});
