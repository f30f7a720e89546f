import type { DType } from '../../engine/data/dtype.js';
import { defineNode } from '../../engine/node/define.js';
import { choice } from '../../engine/node/params.js';
import { checkRegions, defineAnalysis, defineScan, REGION_HELP, type Scanner, tableOfRegions } from './analysis.js';
import {
  correlationOf,
  type Covariance,
  covarianceOf,
  joinCovariances,
  NO_COVARIANCE,
  orthogonalLine,
  scanCovariance,
} from './covariance.js';
import { scanOverlap, share, type Thresholds } from './overlap.js';
import { PAIR_INPUTS, pairOf } from './pair.js';
import { coloc2Line, justBelow, type Point, searchColoc2, searchCostes } from './searches.js';
import { analyseAndTest, TEST_COLUMNS, TEST_PARAMS } from './significance.js';
import type { Voxels } from './voxels.js';

const METHODS = ['costes', 'coloc2', 'coloc2-bisection'] as const;
const FOUND = ['threshold_a', 'threshold_b', 'r_below', 'r_above', 'm1', 'm2', 'tm1', 'tm2', 'both1', 'both2'] as const;
type Found = Record<(typeof FOUND)[number], number>;
const NOT_FOUND = Object.fromEntries(FOUND.map((name) => [name, NaN])) as Found;

const CHUNK = 4096;

/** The covariances of the voxels that are not above both thresholds, and of those that are. */
function splitCovariances({ a, b }: Voxels, { thresholdA, thresholdB }: Thresholds): Covariance[] {
  const size = Math.min(CHUNK, a.length);
  const [first, second] = [new Float64Array(size), new Float64Array(size)];
  const totals = [NO_COVARIANCE, NO_COVARIANCE];
  for (let start = 0; start < a.length; start += size) {
    let [low, high] = [0, size];
    for (let i = start; i < Math.min(start + size, a.length); i++) {
      const at = a[i] > thresholdA && b[i] > thresholdB ? --high : low++;
      first[at] = a[i];
      second[at] = b[i];
    }
    totals[0] = joinCovariances(totals[0], covarianceOf({ a: first.subarray(0, low), b: second.subarray(0, low) }));
    totals[1] = joinCovariances(totals[1], covarianceOf({ a: first.subarray(high), b: second.subarray(high) }));
  }
  return totals;
}

const scanSplit = defineScan(import.meta.url, 'scanSplit', splitCovariances, (earlier, later) =>
  earlier.map((side, k) => joinCovariances(side, later[k])),
);

async function measureAt(scan: Scanner, point: Point, asColoc2: boolean): Promise<Found> {
  const [thresholdA, thresholdB] = asColoc2 ? point.map(justBelow) : point;
  const [below, above] = await scan(scanSplit, { thresholdA, thresholdB });
  const sums = await scan(scanOverlap, { thresholdA, thresholdB });
  const other =
    asColoc2 && Math.min(thresholdA, thresholdB) < 0
      ? await scan(scanOverlap, { thresholdA: Math.max(thresholdA, 0), thresholdB: Math.max(thresholdB, 0) })
      : sums;
  return {
    threshold_a: point[0],
    threshold_b: point[1],
    r_below: correlationOf(below),
    r_above: correlationOf(above),
    m1: share(sums.aInA, sums.a),
    m2: share(sums.bInB, sums.b),
    tm1: share(other.aInB, sums.a),
    tm2: share(other.bInA, sums.b),
    both1: share(sums.aInBoth, sums.a),
    both2: share(sums.bInBoth, sums.b),
  };
}

const findThresholds = defineAnalysis(
  import.meta.url,
  'findThresholds',
  async (scan, { method, dtypes }: { method: (typeof METHODS)[number]; dtypes: DType[] }) => {
    const covariance = await scan(scanCovariance, {});
    const asColoc2 = method !== 'costes';
    const line = asColoc2 ? await coloc2Line(scan, covariance) : orthogonalLine(covariance);
    const row = { n: covariance.a.count, r: correlationOf(covariance), ...line };
    if (Number.isNaN(line.slope) || (!asColoc2 && row.r <= 0)) return { ...row, ...NOT_FOUND };
    const point = asColoc2
      ? await searchColoc2(scan, covariance, line, dtypes, method === 'coloc2-bisection')
      : await searchCostes(scan, covariance, line);
    return { ...row, ...(await measureAt(scan, point, asColoc2)) };
  },
);

export const costes = defineNode({
  type: 'coloc.costes',
  summary: "Finds Costes' thresholds, below which two channels are no longer correlated, and measures what lies above.",
  help: `${REGION_HELP} A is where a > \`threshold_a\`, and B where b > \`threshold_b\`.

| Column | Definition |
| --- | --- |
| \`r\`, \`p\`, \`blocks\`, \`r_shuffled_mean\`, \`r_shuffled_std\` | As in \`coloc.pearson\`: \`p\` near 1 means colocalised |
| \`slope\`, \`intercept\` | The orthogonal fit b = slope · a + intercept |
| \`threshold_a\`, \`threshold_b\` | The point on that line where the search stopped |
| \`r_below\`, \`r_above\` | r over the voxels that are low in either channel; over those in both A and B |
| \`m1\`, \`m2\` | The share of Σa in A, and of Σb in B: Costes' estimate of what is colocalised |
| \`tm1\`, \`tm2\` | The share of Σa in B, and of Σb in A: Manders' coefficients at these thresholds |
| \`both1\`, \`both2\` | The shares of Σa and Σb in both A and B |

**\`costes\`** walks down the line from the maximum of the channel with the wider spread, and stops where \`r_below\` is \
first not positive. A step is one grey level if the values are whole and span at most 65535, else 1/4096 of their range. \
If r ≤ 0, as in a negative control, there is no threshold to find: those columns are NaN, with a warning.

**\`coloc2\`** and **\`coloc2-bisection\`** give the numbers of Fiji's Coloc 2 with its regressions "Costes" and "Bisection". \
Like it, they leave the first voxel out of the fit's variances, round the thresholds, count a voxel equal to one as above \
it, and search whatever the sign of r. \`coloc2\` also stops as soon as \`r_below\` rises, which one hot pixel can cause, and takes values up to 2²⁴. \
Neither suits images scaled to 0 … 1. Coloc 2's r "above threshold" is over A or B, and is not offered.

pewlib fits by ordinary least squares and climbs from the bottom, so its thresholds are not comparable; its r is \
\`r_above\`.`,
  inputs: PAIR_INPUTS,
  outputs: { table: 'table' },
  params: {
    method: choice(METHODS, { default: 'costes', help: "The paper's search, or one of Coloc 2's" }),
    ...TEST_PARAMS,
  },
  check: checkRegions,
  async run(inputs, { method, ...test }, work) {
    const dtypes = [inputs.a.description.dtype, inputs.b.description.dtype];
    const rows = await analyseAndTest(pairOf(inputs), test, findThresholds, { method, dtypes }, work);
    if (method === 'costes' && rows.some((row) => row.r <= 0))
      work.warn(
        'where r is not positive there is no threshold to find, and those columns are NaN; a negative control gives this',
      );
    return { table: tableOfRegions(rows, test, ['r', ...TEST_COLUMNS, 'slope', 'intercept', ...FOUND]) };
  },
});
