import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { parse, stringify } from 'yaml';
import { parseYaml } from '../../../ui/editor/document/parse.js';
import { rewrite } from '../../../ui/editor/document/rewrite.js';
import { fromPlain, toPlain } from '../../../ui/editor/document/value.js';

/** The text after a change to what it means. */
function edited(text, change, options?) {
  const parsed = parseYaml(text);
  const value = toPlain(parsed.value);
  change(value);
  return rewrite(parsed, fromPlain(value), options).text;
}

describe('rewriting YAML', () => {
  it.each([
    ['a value in flow style', 'a: { b: 1,   c: 2 } # why\n', (v) => (v.a.b = 5), 'a: { b: 5,   c: 2 } # why\n'],
    ['a value in block style', 'a:\n    b: 1 # why\n', (v) => (v.a.b = 5), 'a:\n    b: 5 # why\n'],
    ['a text in double quotes', 'a: "x"\n', (v) => (v.a = 'y'), 'a: "y"\n'],
    ['an empty value', 'a: # none\nb: 1\n', (v) => (v.a = 2), 'a: 2 # none\nb: 1\n'],
    ['a tagged value', 'a: !!str 1\n', (v) => (v.a = 2), 'a: 2\n'],
    ['a new key in flow style', 'a: {b: 1}\n', (v) => (v.a.c = '${x}'), "a: {b: 1, c: '${x}'}\n"],
    ['a new key in block style', 'a:\n   b: 1\n# end\n', (v) => (v.a.c = 2), 'a:\n   b: 1\n   c: 2\n# end\n'],
    ['the last key in flow style', 'a: { b: 1, c: 2 }\n', (v) => delete v.a.c, 'a: { b: 1 }\n'],
    ['a line of a flow map', 'a: {\n  b: 1,\n  c: 2, # c\n}\n', (v) => delete v.a.b, 'a: {\n  c: 2, # c\n}\n'],
    ['an entry with its own comments', 'a:\n  b: 1\n  # b\n# c\nc: 2\n', (v) => delete v.a, '# c\nc: 2\n'],
    ['an item of a list', 'a:\n- x # 1\n- y\n- z # 3\n', (v) => v.a.splice(1, 1), 'a:\n- x # 1\n- z # 3\n'],
    ['CRLF and a byte order mark', '\uFEFFa: 1\r\nb: 2\r\n', (v) => (v.c = 3), '\uFEFFa: 1\r\nb: 2\r\nc: 3\r\n'],
    ['old Mac line ends', 'a: 1\rb: 2\r', (v) => (v.c = 3), 'a: 1\rb: 2\rc: 3\r'],
    ['a last line without an end', 'a: 1', (v) => (v.b = 2), 'a: 1\nb: 2'],
    ['text of several lines', 'a: x\nb: 1\n', (v) => (v.a = 'x\ny'), 'a: |-\n  x\n  y\nb: 1\n'],
    ['a first node', 'nodes: {} # n\n', (v) => (v.nodes.a = { type: 't' }), 'nodes: # n\n  a:\n    type: t\n'],
    ['an alias', 'a: &x { b: 1, c: 2 }\nd: *x\n', (v) => (v.d.c = 3), 'a: &x { b: 1, c: 2 }\nd: { <<: *x, c: 3 }\n'],
    ['a merged key', 'a: &x { b: 1 }\nd:\n  <<: *x\n', (v) => (v.d.b = 3), 'a: &x { b: 1 }\nd:\n  <<: *x\n  b: 3\n'],
    ['an anchor that goes', 'a: &x { b: 1 }\nd: *x\n', (v) => delete v.a, 'd: { b: 1 }\n'],
    ['an anchor but not its alias', 'a: &x 1\nd: *x\n', (v) => (v.a = 2), 'a: &x 2\nd: 1\n'],
  ])('changes only %s', (_, text, change, expected) => {
    expect(edited(text, change)).toBe(expected);
  });

  it('lets a shared change reach the aliases of its anchor', () => {
    const text = 'a: &x { b: 1 }\nd: *x\ne: { <<: *x }\n';
    expect(edited(text, (v) => (v.a.b = 2), { shared: true })).toBe(text.replace('1', '2'));
  });

  it('refuses to edit what is not YAML', () => {
    expect(() => rewrite(parseYaml('a: [1\n'), new Map())).toThrow(/cannot be read.*YAML view/s);
  });

  it('does not expand a file of nested aliases', () => {
    const lines = Array.from({ length: 40 }, (_, i) => `k${i + 1}: &k${i + 1} [*k${i}, *k${i}]`);
    expect(parseYaml(['k0: &k0 x', ...lines].join('\n')).error).toMatch(/too large/);
  });

  const key = fc.constantFrom('a', 'b', 'c', 'nodes', 'layout', 'two words', 'null', 'é');
  const awkward = [
    '',
    ' x',
    'a: b',
    '#',
    "it's",
    '${x}',
    '1e3',
    'true',
    '~',
    'a\nb',
    'a\n\n b\n',
    'C:\\x',
    '- a',
    '*a',
  ];
  const scalar = fc.oneof(
    fc.constantFrom(null, true, NaN, -Infinity, 1e-9, ...awkward),
    fc.nat(3),
    fc.string({ unit: 'grapheme', maxLength: 4 }),
  );
  const { map } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, scalar, fc.array(tie('value'), { maxLength: 3 }), tie('map')),
    map: fc.dictionary(key, tie('value'), { maxKeys: 4, noNullPrototype: true }),
  }));
  const style = fc.record({
    collectionStyle: fc.constantFrom('flow', 'any'),
    indent: fc.constantFrom(2, 4),
    indentSeq: fc.boolean(),
    lineWidth: fc.constantFrom(20, 120),
    nullStr: fc.constantFrom('null', '~'),
  });

  it('makes any text in any style mean any value, as an independent reader sees it', () => {
    const property = fc.property(map, map, map, style, fc.boolean(), (first, shared, second, options, isCrlf) => {
      // The same object twice is written as an anchor and an alias.
      const written = stringify({ ...first, x: shared, y: shared }, options);
      const text = `# head\n${written}# foot\n`.replaceAll('\n', isCrlf ? '\r\n' : '\n');
      const wanted = { ...first, ...second, x: { ...shared, ...second }, y: shared };
      delete wanted.b;
      const result = rewrite(parseYaml(text), fromPlain(wanted)).text;
      expect(parse(result, { merge: true })).toEqual(wanted);
      expect(result).toMatch(/^# head[^]*# foot/);
      expect(result).not.toMatch(isCrlf ? /[^\r]\n/ : /\r/);
    });
    fc.assert(property, { numRuns: 200 });
  });
});
