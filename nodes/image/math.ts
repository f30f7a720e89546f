import { ScopeflowError } from '../../engine/errors.js';
import { namesIn } from '../../engine/expression/tree.js';
import { defineNode } from '../../engine/node/define.js';
import { dtype, expression, number } from '../../engine/node/params.js';
import { mapPixels } from '../../engine/pixels/map-pixels.js';

const IMAGES = ['a', 'b', 'c', 'd'];
const optional = { type: 'image', optional: true } as const;
const operand = number({ default: 0, nonFinite: true, help: 'A number for the expression' });

export const math = defineNode({
  type: 'image.math',
  summary: 'Computes an expression at each pixel.',
  help: `The expression may use the images \`a\` to \`d\`, the numbers \`k\`, \`m\` and \`n\`, and the pixel's coordinates \`x\`,
\`y\`, \`z\` and \`t\`: for example \`a > k ? (a - b) / b : nan\`. Arithmetic is in float64, whatever the inputs' types.
Calibration is that of \`a\`.`,
  inputs: { a: 'image', b: optional, c: optional, d: optional },
  outputs: { image: 'image' },
  params: {
    expression: expression({ names: [...IMAGES, 'k', 'm', 'n', 'x', 'y', 'z', 't'], help: 'What to compute' }),
    k: operand,
    m: operand,
    n: operand,
    dtype: dtype({ default: 'float32', help: "The result's type" }),
  },
  check({ expression }, wired) {
    const lacking = namesIn(expression).find((name) => IMAGES.includes(name) && !wired.includes(name));
    if (lacking)
      throw new ScopeflowError(`the expression uses the image "${lacking}", which is not wired; add it under "in"`);
  },
  run({ a, b, c, d }, { expression, k, m, n, dtype }) {
    return {
      image: mapPixels(expression, { a, ...(b && { b }), ...(c && { c }), ...(d && { d }), k, m, n }, { dtype }),
    };
  },
});
