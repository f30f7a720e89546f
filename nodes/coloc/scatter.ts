import { Block } from '../../engine/compute/block.js';
import { remembered } from '../../engine/compute/concurrency.js';
import { describe } from '../../engine/data/description.js';
import type { Figure } from '../../engine/data/figure.js';
import { type Image, PLANE_BY_PLANE } from '../../engine/data/image.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { boolean, integer, number } from '../../engine/node/params.js';
import { bandedImage } from '../../engine/pixels/bands.js';
import { defineScan, scannerOf } from './analysis.js';
import { type Covariance, scanCovariance } from './covariance.js';
import { PAIR_INPUTS, pairOf } from './pair.js';
import type { Limits } from './scatter-plot.js';
import type { Voxels } from './voxels.js';

const MOST_COUNT = 2 ** 32 - 1;

/** Adds to counts that all the strips share. */
function countJointly(
  { a, b }: Voxels,
  { shared, minA, maxA, minB, maxB }: Limits & { shared: Block<'uint32'> },
): void {
  const bins = shared.width;
  const counts = new Uint32Array(shared.length);
  const [spanA, spanB] = [maxA - minA || 1, maxB - minB || 1];
  for (let i = 0; i < a.length; i++) {
    if (!(a[i] >= minA && a[i] <= maxA && b[i] >= minB && b[i] <= maxB)) continue;
    const column = Math.min((((a[i] - minA) * bins) / spanA) | 0, bins - 1);
    counts[Math.min((((b[i] - minB) * bins) / spanB) | 0, bins - 1) * bins + column]++;
  }
  for (let i = 0; i < counts.length; i++) {
    if (counts[i] > 0 && Atomics.add(shared.data, i, counts[i]) + counts[i] > MOST_COUNT)
      Atomics.store(shared.data, i, MOST_COUNT);
  }
}

const scanJointly = defineScan(import.meta.url, 'scanJointly', countJointly, () => {});

/** An image's first channel by its name, or else by its port. */
const nameOf = ({ description }: Image, port: string): string => description.channels[0].name ?? port;

export const scatter = defineNode({
  type: 'coloc.scatter',
  summary: 'The joint histogram of two channels, as an image and as a scatter plot.',
  help: `Counts the voxels that are inside the mask, finite in both channels and within the limits. A value v falls in bin \
⌊(v − min) · bins / (max − min)⌋, and max itself in the last. In \`histogram\`, X is the bin of \`a\` and Y that of \`b\`, \
with row 0 the lowest.

The figure shows the first time point and channel, with the orthogonal fit of \`coloc.costes\`, Pearson's r and the number \
of voxels. Empty bins are white, so a single voxel shows.`,
  inputs: PAIR_INPUTS,
  outputs: { figure: 'figure', histogram: { type: 'image', help: 'The counts, for each time point and channel' } },
  params: {
    bins: integer({ default: 256, minimum: 2, maximum: 4096, help: 'Bins along each axis' }),
    minA: number({ help: 'The least value of a that is counted; by default its minimum' }),
    maxA: number({ help: 'The greatest; by default its maximum' }),
    minB: number({ help: 'The least value of b that is counted; by default its minimum' }),
    maxB: number({ help: 'The greatest; by default its maximum' }),
    log: boolean({ default: true, help: 'Whether to colour by log(1 + count)' }),
    thresholdA: number({ nonFinite: true, help: 'Drawn as a vertical line' }),
    thresholdB: number({ nonFinite: true, help: 'Drawn as a horizontal line' }),
  },
  check(params) {
    for (const channel of ['A', 'B'] as const) {
      const [min = -Infinity, max = Infinity] = [params[`min${channel}`], params[`max${channel}`]];
      if (min > max) throw new ScopeflowError(`min${channel} (${min}) is above max${channel} (${max}); swap them`);
    }
  },
  run(inputs, params) {
    const pair = pairOf(inputs);
    const { bins } = params;
    const { t, c } = pair.shape;
    const covarianceAt = remembered((volume: number, work) =>
      scannerOf(pair, { t: Math.floor(volume / c), c: volume % c }, work)(scanCovariance, {}),
    );
    const limitsOf = ({ a, b }: Covariance): Limits => {
      const { minA = a.min, maxA = a.max, minB = b.min, maxB = b.max } = params;
      return { minA, maxA, minB, maxB };
    };
    const { timeStep, channels } =
      [inputs.a, inputs.b].map((image) => image.description).find(({ shape }) => shape.c === c) ?? {};
    const description = describe({
      shape: { t, c, y: bins, x: bins },
      dtype: 'uint32',
      timeStep: timeStep ?? null,
      channels,
    });
    const histogram = bandedImage(
      description,
      { rows: bins, order: PLANE_BY_PLANE, cheap: true },
      async (at, work) => {
        const limits = limitsOf(await covarianceAt(at.t * c + at.c, work));
        using shared = Block.zeros('uint32', bins, bins);
        await scannerOf(pair, { t: at.t, c: at.c }, work)(scanJointly, { ...limits, shared });
        return shared.retain();
      },
      'all',
    );
    const figure = async (): Promise<Figure> => {
      const { scatterPlot } = await import('./scatter-plot.js');
      const names = [nameOf(inputs.a, 'a'), nameOf(inputs.b, 'b')] as const;
      return scatterPlot(histogram, { ...params, names }, async (work) => {
        const covariance = await covarianceAt(0, work);
        return { covariance, limits: limitsOf(covariance) };
      });
    };
    return { figure, histogram };
  },
});
