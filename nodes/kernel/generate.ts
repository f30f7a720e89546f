import { describe } from '../../engine/data/description.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { choice, integer, number } from '../../engine/node/params.js';
import { imageOf } from '../../engine/pixels/memory.js';

type Shape = Readonly<Record<'sigma' | 'mu' | 'power' | 'left' | 'right' | 'lambda' | 'alpha' | 'beta', number>>;

interface Distribution {
  /** Where it is sampled: around 0, from just above 0, or from 0 to `scale`. */
  readonly range: 'centred' | 'positive' | 'unit';
  /** Up to a factor. */
  readonly density: (x: number, shape: Shape) => number;
}

const score = (x: number, { mu, sigma }: Shape): number => Math.abs(x - mu) / sigma;

const DISTRIBUTIONS = {
  normal: { range: 'centred', density: (x, shape) => Math.exp(-(score(x, shape) ** 2) / 2) },
  'super-gaussian': { range: 'centred', density: (x, shape) => Math.exp(-(score(x, shape) ** (2 * shape.power)) / 2) },
  laplace: { range: 'centred', density: (x, shape) => Math.exp(-score(x, shape)) },
  triangular: {
    range: 'centred',
    density: (x, { left, right }) => (x === 0 ? 1 : Math.max(0, 1 - Math.abs(x / (x < 0 ? left : right)))),
  },
  exponential: { range: 'positive', density: (x, { lambda }) => (x < 0 ? 0 : Math.exp(-lambda * x)) },
  'log-normal': {
    range: 'positive',
    density: (x, shape) => (x <= 0 ? 0 : Math.exp(-(score(Math.log(x), shape) ** 2) / 2) / x),
  },
  'log-laplace': { range: 'positive', density: (x, shape) => (x <= 0 ? 0 : Math.exp(-score(Math.log(x), shape)) / x) },
  'inverse-gamma': {
    range: 'positive',
    // As one exponential, since near 0 the power alone overflows.
    density: (x, { alpha, beta }) => (x <= 0 ? 0 : Math.exp(-(alpha + 1) * Math.log(x) - beta / x)),
  },
  beta: {
    range: 'unit',
    density: (x, { alpha, beta }) => (x < 0 || x > 1 ? 0 : x ** (alpha - 1) * (1 - x) ** (beta - 1)),
  },
} satisfies Record<string, Distribution>;

export const generate = defineNode({
  type: 'kernel.generate',
  summary: 'Samples a distribution, as a kernel for filter.convolve and filter.deconvolve.',
  help: `The density is taken at \`size\` evenly spaced points, both ends included, and divided by their sum. With \
S = \`size\` · \`scale\`, z = abs(x − \`mu\`) / \`sigma\` and u = abs(ln x − \`mu\`) / \`sigma\`:

| \`distribution\` | x − \`shift\` runs over | Density, up to a factor |
| --- | --- | --- |
| \`normal\` | −S/2 … S/2 | exp(−z²/2) |
| \`super-gaussian\` | −S/2 … S/2 | exp(−z^(2 · power) / 2) |
| \`laplace\` | −S/2 … S/2 | exp(−z) |
| \`triangular\` | −S/2 … S/2 | 1 at x = 0, falling linearly to 0 at \`left\` and \`right\` |
| \`exponential\` | 0 … S | exp(−lambda · x), for x ≥ 0 |
| \`log-normal\` | 0 … S | exp(−u²/2) / x, for x > 0 |
| \`log-laplace\` | 0 … S | exp(−u) / x, for x > 0 |
| \`inverse-gamma\` | 0 … S | x^(−alpha − 1) · exp(−beta / x), for x > 0 |
| \`beta\` | 0 … scale | x^(alpha − 1) · (1 − x)^(beta − 1), for 0 ≤ x ≤ 1 |

As in pewlib, the points are S / (size − 1) apart, so lengths are in pixels only if \`scale\` is (size − 1) / size.`,
  outputs: {
    image: { type: 'image', help: 'One row of float64' },
    table: { type: 'table', help: 'The points x and the weights y' },
  },
  params: {
    distribution: choice(Object.keys(DISTRIBUTIONS) as (keyof typeof DISTRIBUTIONS)[], {
      default: 'normal',
      help: 'The shape of the kernel',
    }),
    size: integer({ default: 9, minimum: 2, maximum: 1e6, help: 'The number of weights' }),
    scale: number({ default: 1, exclusiveMinimum: 0, help: 'Stretches the range that is sampled' }),
    shift: number({ help: 'Moves that range; by default 0, or 10⁻⁶ where it is 0 … S' }),
    sigma: number({ default: 1, exclusiveMinimum: 0, help: 'The width, in z and u' }),
    mu: number({ default: 0, help: 'The centre, in z and u' }),
    power: number({ default: 2, exclusiveMinimum: 0, help: 'For super-gaussian; 1 is normal, and more is flatter' }),
    left: number({ default: -2, maximum: 0, help: 'Where the triangle starts' }),
    right: number({ default: 2, minimum: 0, help: 'Where the triangle ends' }),
    lambda: number({ default: 1, exclusiveMinimum: 0, help: 'The rate of the exponential' }),
    alpha: number({ default: 2, exclusiveMinimum: 0, help: 'For inverse-gamma and beta' }),
    beta: number({ default: 2, exclusiveMinimum: 0, help: 'For inverse-gamma and beta' }),
  },
  run(_, { distribution, size, scale, shift, ...shape }) {
    const { range, density }: Distribution = DISTRIBUTIONS[distribution];
    const [span, middle] = [range === 'unit' ? scale : size * scale, range === 'centred' ? (size - 1) / 2 : 0];
    const offset = shift ?? (range === 'positive' ? 1e-6 : 0);
    const x = Float64Array.from({ length: size }, (_, i) => offset + span * ((i - middle) / (size - 1)));
    const heights = x.map((point) => density(point, shape));
    const sum = heights.reduce((total, height) => total + height);
    if (sum === 0)
      throw new ScopeflowError(
        `the density is 0 at every point from ${x[0]} to ${x[size - 1]}, so the kernel is not finite; ` +
          'change scale or shift, or widen the distribution',
      );
    if (!Number.isFinite(sum))
      throw new ScopeflowError(
        'the sum of the density is not finite; keep the points off its poles with shift and scale, or raise alpha and beta to 1',
      );
    const y = heights.map((height) => height / sum);
    const columns = Object.entries({ x, y }).map(([name, values]) => ({ name, values }));
    return { image: imageOf(describe({ shape: { x: size }, dtype: 'float64' }), y), table: { columns } };
  },
});
