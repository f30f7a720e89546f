import { pathTemplate } from '../../engine/files/output-path.js';
import { defineNode, type Keys, type Performance } from '../../engine/node/define.js';
import { boolean, choice, path } from '../../engine/node/params.js';
import { withMicroscope } from '../../hardware/microscope/facility.js';
import { planRows } from '../../hardware/plan/table.js';
import { checkRecordable } from '../../hardware/recording/formats.js';
import { RIG } from '../../hardware/rig/facility.js';
import { type AcquireOptions, programmeOf } from '../../hardware/sequencer/programme.js';
import { acquire } from '../../hardware/sequencer/sequencer.js';

const KEYS = ['t', 'tile', 'channel', 'side', 'repeat'];

/** Fills the keys of the plan's own item into the path, and leaves those of its rows. */
function optionsFor(params: AcquireOptions, keys: Keys): AcquireOptions {
  if (params.path === undefined) return params;
  const all = { ...keys, ...Object.fromEntries([...KEYS, 'name'].map((key) => [key, `{${key}}`])) };
  return { ...params, path: pathTemplate(params.path, Object.keys(all))({ keys: all, name: '' }) };
}

export const stacks = defineNode({
  type: 'acquire.stacks',
  summary: 'Runs a plan on the microscope: a stack for each row.',
  help: `The whole plan passes the strict preflight of \`plan.check\` before anything moves. Frames go to \`path\` as they \
are taken, under the final name and with a \`_meta.txt\` sidecar, and to the nodes downstream. What was taken before an \
error, a stop or a crash stays, and opens. A missing frame fails the run; it is never made up. [Acquiring](acquisition.md) \
has the steps of a row.`,
  acts: true,
  inputs: { table: { type: 'table', help: 'The plan' } },
  outputs: {
    image: {
      type: 'image',
      isSeries: true,
      help: 'An item for each row, with the keys t, tile, channel, side, and repeat if rows agree in all four',
    },
    frames: { type: 'table', help: 'A row for each frame: row, plane, x_pos, y_pos, z_pos, f_pos, rot, time_s' },
    events: { type: 'table', help: 'A row for each step, as it began: row, step, time_s' },
  },
  params: {
    path: path({
      help: 'File for each stack, with {name} or keys in it. Unset: only the nodes downstream see the frames',
    }),
    compression: choice(['none', 'deflate', 'zstd', 'lzw'], {
      default: 'none',
      help: 'Any but none may slow the acquisition',
    }),
    etlTable: path({ help: "An ETL table, in place of the rig's" }),
    binning: choice([1, 2, 4], { default: 1, help: 'Sums this many pixels each way' }),
    returnToStart: boolean({ default: true, help: "Afterwards, go back to the first row's first plane" }),
  },
  series: { keys: KEYS, spare: ['repeat'] },
  check: ({ path, compression }) => void (path !== undefined && checkRecordable(path, compression)),
  async rehearse({ table }, params, work, keys) {
    const rig = await work.facilities.use(RIG);
    return (await programmeOf(rig, planRows(table, rig.defaults), optionsFor(params, keys), work)).prospects;
  },
  run: ({ table }, params, work, item) =>
    withMicroscope(work, (microscope, signal) =>
      acquire(microscope, planRows(table, microscope.rig.defaults), optionsFor(params, item.keys), {
        work,
        signal,
        performance: item.performance as Performance,
      }),
    ),
});
