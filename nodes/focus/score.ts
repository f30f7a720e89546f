import { reshaped } from '../../engine/data/description.js';
import { bytesOf, computedType } from '../../engine/data/dtype.js';
import { tableOfRows } from '../../engine/data/table.js';
import { peakOf, scorePlane } from '../../engine/math/sharpness.js';
import { defineNode } from '../../engine/node/define.js';
import { number } from '../../engine/node/params.js';
import { mapWholes } from '../../engine/pixels/map-wholes.js';
import { mapParts } from '../../engine/pixels/parts.js';

export const score = defineNode({
  type: 'focus.score',
  summary: 'Scores the sharpness of each plane, and finds the sharpest.',
  help: `The score is the DCT Shannon entropy (Royer et al., Nat. Biotechnol. 34, 1267). Take the orthonormal DCT-II of
the whole H × W plane, with NaN replaced by the plane's mean. With r the \`psfRadius\`, keep the coefficients (u, v) with
2r(u·W + v·H) < H·W, and let q be their magnitudes over the root of their sum of squares. The score is
−8r²/(H·W) · Σ q·log₂ q: 0 for a constant plane, and NaN if all is NaN.

\`best\` is at the first highest score b of the first volume. If that has neighbours a and c that are not NaN,
(a − c)/(2(a − 2b + c)) planes are added. mesoSPIM-control cuts the picture instead of the spectrum, so it sees only the
top left corner, and its scores differ.`,
  inputs: { image: 'image' },
  outputs: {
    table: { type: 'table', help: 'A row for each plane: t, c, z, score' },
    best: { type: 'number', help: 'Where the first volume is sharpest along Z, to a fraction of a plane' },
  },
  params: {
    psfRadius: number({ default: 1, minimum: 0.5, unit: 'px', help: 'Detail finer than this counts as noise' }),
  },
  run({ image }, { psfRadius }, work) {
    const scratch = bytesOf(computedType(image.description.dtype));
    const scores = mapWholes(
      { per: 'plane', inputs: [image], outputs: [], scratch, kernel: scorePlane, params: () => ({ psfRadius }) },
      work,
    );
    return {
      async table() {
        const rows = (await scores.results(work)).map(({ part, result }) => ({ ...part, score: result }));
        return tableOfRows(['t', 'c', 'z', 'score'], rows);
      },
      async best() {
        const planes = await mapParts(reshaped(image.description, { t: 1, c: 1 }), 'plane', work, (plane, inner) =>
          scores.resultOf(plane, inner),
        );
        return peakOf(planes.map(({ result }) => result));
      },
    };
  },
});
