import { listFiles } from '../../engine/files/pattern.js';
import { isTableFile } from '../../engine/formats/tables/index.js';
import { defineNode } from '../../engine/node/define.js';
import { path } from '../../engine/node/params.js';
import { readPlan } from '../../hardware/plan/read.js';
import { RIG } from '../../hardware/rig/facility.js';

export const read = defineNode({
  type: 'plan.read',
  summary: 'Reads a saved plan, an acquisition list of mesoSPIM-control, or the sidecar of an earlier run.',
  help: `A plan is any table with \`z_start\`, \`z_end\` and \`z_step\`; the other columns are added. In a mesoSPIM list,
\`shutterconfig\` is the side, and \`filename\` without its folder and extension is the name; for \`.h5\`, \`.xml\` and
\`.ome.zarr\`, which all rows share, it is the prefix of the default names. A sidecar (\`…_meta.txt\`) gives a row for each of
its stacks. Names are not checked against the rig: \`plan.check\` does that. See [Planning a run](plans.md).`,
  outputs: { table: 'table' },
  params: { path: path({ required: true, help: 'File, folder or pattern' }) },
  list: ({ path }, _, ignores) =>
    Promise.resolve(listFiles(path, { accepts: (file) => isTableFile(file) || /_meta\.txt$/i.test(file), ignores })),
  async run(_, __, work, item) {
    const { defaults } = await work.facilities.use(RIG);
    return { table: await work.timed(() => readPlan(item.file as string, defaults, work)) };
  },
});
