import { defineKernel } from '../../engine/compute/kernel.js';
import { type Connectivity, numberComponents } from '../../engine/math/components.js';
import { defineNode } from '../../engine/node/define.js';
import { mapRuns, type RunsArgs } from '../../engine/pixels/map-runs.js';
import { connectivity, OBJECTS, objectsFrom, per } from './terms.js';

const labelRuns = defineKernel(
  import.meta.url,
  'labelRuns',
  ({ runs, extent, connectivity }: RunsArgs<{ connectivity: Connectivity }>) => ({
    count: numberComponents(runs, extent, connectivity),
  }),
);

export const label = defineNode({
  type: 'segment.label',
  summary: 'Numbers the connected parts of a mask.',
  help: `Objects are numbered from 1 in the order of their first pixels (by z, then y, then x), afresh in each volume or
plane, as scikit-image's \`label\` does for a mask. Any image serves as the mask: it is set where it is neither 0 nor
NaN. Only the objects' outlines are held in memory, so the volume may be larger than the budget.`,
  inputs: { mask: 'mask' },
  outputs: OBJECTS,
  params: { connectivity: connectivity('full'), per },
  run: ({ mask }, { connectivity, per }, work) =>
    objectsFrom(
      mapRuns(mask, per, labelRuns, () => ({ connectivity })),
      work,
    ),
});
