import { defineNode } from '../../engine/node/define.js';
import { number } from '../../engine/node/params.js';
import {
  analyseRegions,
  checkRegions,
  defineAnalysis,
  REGION_HELP,
  REGION_PARAMS,
  tableOfRegions,
} from './analysis.js';
import { scanOverlap, share, type Thresholds } from './overlap.js';
import { PAIR_INPUTS, pairOf } from './pair.js';

const COLUMNS = ['m1', 'm2', 'overlap', 'k1', 'k2', 'n_both', 'area1', 'area2', 'signal1', 'signal2'] as const;

const measureManders = defineAnalysis(import.meta.url, 'measureManders', async (scan, thresholds: Thresholds) => {
  const sums = await scan(scanOverlap, thresholds);
  // A blank field has no Otsu threshold. What is present is then unknown, rather than nothing.
  const [knownA, knownB] = [thresholds.thresholdA, thresholds.thresholdB].map((level) =>
    Number.isNaN(level) ? NaN : 1,
  );
  const known = knownA * knownB;
  return {
    n: sums.n,
    m1: knownB * share(sums.aInB, sums.a),
    m2: knownA * share(sums.bInA, sums.b),
    overlap: share(sums.ab, Math.sqrt(sums.aa * sums.bb)),
    k1: share(sums.ab, sums.aa),
    k2: share(sums.ab, sums.bb),
    n_both: sums.nInBoth,
    area1: known * share(sums.nInBoth, sums.nInA),
    area2: known * share(sums.nInBoth, sums.nInB),
    signal1: known * share(sums.aInBoth, sums.aInA),
    signal2: known * share(sums.bInBoth, sums.bInB),
    negatives: sums.negatives,
  };
});

export const manders = defineNode({
  type: 'coloc.manders',
  summary: "Manders' coefficients: the share of each channel that lies where the other is present.",
  help: `${REGION_HELP} A is where a > \`thresholdA\`, and B where b > \`thresholdB\`.

| Column | Definition |
| --- | --- |
| \`m1\`, \`m2\` | The share of Σa that lies in B; the share of Σb that lies in A |
| \`overlap\` | Σab / √(Σa² · Σb²), whatever the thresholds |
| \`k1\`, \`k2\` | Σab / Σa² and Σab / Σb² |
| \`n_both\` | The voxels in both A and B |
| \`area1\`, \`area2\` | Their share of the voxels in A; of those in B |
| \`signal1\`, \`signal2\` | Their share of the sum of a over A; of the sum of b over B |

Negative values are summed as they are, with a warning. Coloc 2's tM1 and tM2 count a voxel equal to the threshold as \
present, so on integer images its threshold T is T − 1 here. pewlib's thresholds default to each channel's minimum.`,
  inputs: PAIR_INPUTS,
  outputs: { table: 'table' },
  params: {
    thresholdA: number({ default: 0, nonFinite: true, help: 'Above this, a is present' }),
    thresholdB: number({ default: 0, nonFinite: true, help: 'Above this, b is present' }),
    ...REGION_PARAMS,
  },
  check: checkRegions,
  async run(inputs, { thresholdA, thresholdB, ...regions }, work) {
    const rows = await analyseRegions(pairOf(inputs), regions, measureManders, { thresholdA, thresholdB }, work);
    if (rows.some((row) => row.negatives > 0))
      work.warn('negative values can push a share outside 0 … 1; clip them first, as background.subtract can');
    return { table: tableOfRegions(rows, regions, COLUMNS) };
  },
});
