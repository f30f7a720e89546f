import { defineNode } from '../../engine/node/define.js';
import { checkRegions, defineAnalysis, REGION_HELP, tableOfRegions } from './analysis.js';
import { correlationOf, scanCovariance } from './covariance.js';
import { PAIR_INPUTS, pairOf } from './pair.js';
import { analyseAndTest, TEST_COLUMNS, TEST_PARAMS } from './significance.js';

const correlate = defineAnalysis(import.meta.url, 'correlate', async (scan) => {
  const covariance = await scan(scanCovariance, {});
  return { n: covariance.a.count, r: correlationOf(covariance) };
});

export const pearson = defineNode({
  type: 'coloc.pearson',
  summary: "Pearson's correlation of two channels, with Costes' test of its significance.",
  help: `${REGION_HELP}

\`r\` is Σ(a − ā)(b − b̄) / √(Σ(a − ā)² · Σ(b − b̄)²). For Costes' test the image is tiled with blocks from its first \
voxel; those wholly inside the region (\`blocks\`) take part. Each round moves the blocks of \`b\` among their places at \
random and takes r again. \`p\` is the share of rounds with a lower r than the unshuffled blocks have, and \
\`r_shuffled_mean\` and \`r_shuffled_std\` describe the rounds. All three need at least two blocks.

**\`p\` is Costes' P, not a p-value: near 1 means colocalised** (the usual bar is 0.95), and near 0 mutually exclusive. \
Coloc 2's has the same sense, but comes from a normal curve fitted to a few blurred shuffles, so compare only the \
verdict. pewlib's has the opposite sense.

The test holds a region in memory, at 4 bytes a voxel for 8- and 16-bit images and 16 for others. With \`shuffles: 0\` \
and without \`perLabel\`, a volume may be of any size.`,
  inputs: PAIR_INPUTS,
  outputs: { table: 'table' },
  params: TEST_PARAMS,
  check: checkRegions,
  async run(inputs, params, work) {
    const rows = await analyseAndTest(pairOf(inputs), params, correlate, {}, work);
    return { table: tableOfRegions(rows, params, ['r', ...TEST_COLUMNS]) };
  },
});
