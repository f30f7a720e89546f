import { evaluate } from '../../engine/expression/rows.js';
import { defineNode } from '../../engine/node/define.js';
import { expression, number, type Param } from '../../engine/node/params.js';

const operand = (name: string): Param<number> =>
  number({ default: 0, nonFinite: true, help: `The value of \`${name}\`` });

export const math = defineNode({
  type: 'number.math',
  summary: 'Computes a number from others.',
  help: 'Each of `a`, `b`, `c` and `d` can be set or wired, and the result can be wired to any numeric parameter.',
  outputs: { value: 'number' },
  params: {
    expression: expression({ names: ['a', 'b', 'c', 'd'], help: 'Such as `a + 3 * b`' }),
    a: operand('a'),
    b: operand('b'),
    c: operand('c'),
    d: operand('d'),
  },
  run: (_, { expression, ...operands }) => ({
    value: evaluate(expression, new Map(Object.entries(operands).map(([name, value]) => [name, [value]])), 1)[0],
  }),
});
