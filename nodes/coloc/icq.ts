import { defineNode } from '../../engine/node/define.js';
import {
  addFields,
  analyseRegions,
  checkRegions,
  defineAnalysis,
  defineScan,
  REGION_HELP,
  REGION_PARAMS,
  tableOfRegions,
} from './analysis.js';
import { isConstant, meanOf, scanCovariance } from './covariance.js';
import { PAIR_INPUTS, pairOf } from './pair.js';
import type { Voxels } from './voxels.js';

type Signs = Record<'n_positive' | 'n_zero', number>;

function signsOf({ a, b }: Voxels, { meanA, meanB }: { meanA: number; meanB: number }): Signs {
  let [positive, zero] = [0, 0];
  for (let i = 0; i < a.length; i++) {
    const product = (a[i] - meanA) * (b[i] - meanB);
    positive += Number(product > 0);
    zero += Number(product === 0);
  }
  return { n_positive: positive, n_zero: zero };
}

const scanSigns = defineScan(import.meta.url, 'scanSigns', signsOf, addFields);

const measureQuotient = defineAnalysis(import.meta.url, 'measureQuotient', async (scan) => {
  const { a, b } = await scan(scanCovariance, {});
  const n = a.count;
  // The sum of equal floats need not be n times their value, so this is not left to rounding.
  if (isConstant(a) || isConstant(b)) return { n, n_positive: 0, n_zero: n, icq: NaN };
  const signs = await scan(scanSigns, { meanA: meanOf(a), meanB: meanOf(b) });
  return { n, ...signs, icq: signs.n_positive / n - 0.5 };
});

export const icq = defineNode({
  type: 'coloc.icq',
  summary: "Li's intensity correlation quotient: whether two channels rise and fall together.",
  help: `${REGION_HELP}

\`n_positive\` and \`n_zero\` count the voxels where (a − ā)(b − b̄) is positive and zero. \`icq\` is n_positive / n − 0.5: \
from −0.5 (segregated) through 0 (unrelated) to 0.5 (dependent), and NaN if a channel is constant. Coloc 2 and pewlib \
count zero as positive, so theirs is \`icq\` + n_zero / n, and a blank channel scores 0.5 there.`,
  inputs: PAIR_INPUTS,
  outputs: { table: 'table' },
  params: REGION_PARAMS,
  check: checkRegions,
  async run(inputs, regions, work) {
    const rows = await analyseRegions(pairOf(inputs), regions, measureQuotient, {}, work);
    return { table: tableOfRegions(rows, regions, ['n_positive', 'n_zero', 'icq']) };
  },
});
