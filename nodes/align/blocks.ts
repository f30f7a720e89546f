import { reshaped } from '../../engine/data/description.js';
import { tableOfRows } from '../../engine/data/table.js';
import { blockMap } from '../../engine/figure/block-map.js';
import { figureOf } from '../../engine/figure/sheet.js';
import { defineNode } from '../../engine/node/define.js';
import { BLOCK_COLUMNS, BLOCK_UNITS, BLOCKS_HELP } from '../../engine/pixels/block-grid.js';
import { mapParts } from '../../engine/pixels/parts.js';
import { COMPARING_PARAMS, framesOf } from './frames.js';
import { blockSteps } from './steps.js';

const MEASURED = ['dz', 'dy', 'dx', 'correlation'] as const;
const UNITS = { dz: 'px', dy: 'px', dx: 'px' };

export const blocks = defineNode({
  type: 'align.blocks',
  summary: 'Measures the shift onto a reference block by block, where the specimen has deformed.',
  help: `Each block is measured as a frame of its own, as in \`align.pair\`, whose output is the usual input here. Wire the shifts
to \`spots.correct-drift\`. A block that is blank in either image has NaN.

${BLOCKS_HELP}`,
  inputs: { image: 'image', reference: 'image' },
  outputs: {
    shifts: { type: 'table', help: 'A row a block: t, its place, dz, dy, dx, correlation' },
    figure: { type: 'figure', help: 'A map of each, at the first time point' },
  },
  params: COMPARING_PARAMS,
  async run({ image, reference }, params, work) {
    const framesAt = framesOf(image, reference, params);
    const times = await mapParts(reshaped(image.description, { c: 1 }), 'volume', work, async ({ t }, inner) =>
      (await blockSteps(framesAt(t), params, inner)).map(({ block, step }) => {
        const [dz, dy, dx] = step?.shift ?? [NaN, NaN, NaN];
        return { t, ...block, dz, dy, dx, correlation: step?.correlation ?? NaN };
      }),
    );
    const maps = MEASURED.map((name) =>
      blockMap(times[0].result, name, name === 'correlation' ? {} : { unit: 'px', reach: 1 }),
    );
    return {
      shifts: tableOfRows(
        ['t', ...BLOCK_COLUMNS, ...MEASURED],
        times.flatMap(({ result }) => result),
        { ...BLOCK_UNITS, ...UNITS },
      ),
      figure: figureOf(maps, { name: 'The shift and the correlation of each block' }),
    };
  },
});
