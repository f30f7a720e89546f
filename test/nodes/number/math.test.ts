import { expect, it } from '@jest/globals';
import { runNode } from '../../support/graphs.js';

it('computes with the numbers given, in double precision, and 0 for the others', async () => {
  expect((await runNode('number.math', {}, { expression: 'd / b + a + c', b: 3, c: 0.1, d: 2 })).value).toBe(
    2 / 3 + 0.1,
  );
});
