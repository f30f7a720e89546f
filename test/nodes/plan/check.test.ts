import { join } from 'node:path';
import { expect, it } from '@jest/globals';
import { filesBelow, folderWith } from '../../support/folders.js';
import { runNode, table } from '../../support/graphs.js';
import { rigFileWith } from '../../support/rigs.js';

/** A plan of three planes a row, with whatever each row changes. */
function planOf(...changes: object[]) {
  const rows = changes.map((change) => ({ z_start: 0, z_end: 10, z_step: 5, ...change }));
  const columns = Object.entries(Object.assign({}, ...rows)).map(([name, sample]) => [
    name,
    rows.map((row) => row[name] ?? (typeof sample === 'string' ? '' : NaN)),
  ]);
  return table(Object.fromEntries(columns));
}

async function problemsOf(changes: object[], params = {}, setting = {}) {
  const { problems } = await runNode(
    'plan.check',
    { table: planOf(...changes) },
    { strict: false, ...params },
    setting,
  );
  return problems.row.map((row, index) => `${row} ${problems.check[index]}: ${problems.message[index]}`);
}
const matching = (...patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern));

it('completes a sound plan, keeps its own columns, and gives its size and time', async () => {
  const plan = planOf({ note: 'a', zoom: '2x', etl_l_offset: 1 }, { note: 'b', start_s: 60 }, { note: 'c' });
  const found = await runNode('plan.check', { table: plan }, { binning: 4 });
  expect(found).toMatchObject({ planes: 9, bytes: 9 * 128 * 96 * 2, seconds: 61.2, problems: { row: [] } });
  expect(found.table).toMatchObject({ etl_l_offset: [1, 2.3, 2.3], etl_r_amplitude: [0.25, 0.5, 0.5] });
  expect(found.table.note).toEqual(['a', 'b', 'c']);
});

it('finds each kind of problem, by row and then in order', async () => {
  const rows = [
    { z_step: 0, intensity: -1 },
    { z_end: NaN },
    { exposure: 0.21, laser: '514 nm', side: 'top', x_pos: Infinity },
    { z_start: 24994, z_end: 25000, z_step: 10 },
    { z_end: 8, f_start: 4, f_end: 0 },
    { side: 'left', etl_r_offset: 0.4 },
  ];
  expect(await problemsOf(rows)).toEqual(
    matching(
      /^0 value: z_step is 0.*intensity is -1/,
      /^1 value: z_end is missing/,
      /^2 value: exposure is 0.21/,
      /^2 unknown: .*"514 nm"; choose from 405 nm, 488 nm, 561 nm, 638 nm.*no side "top"/,
      /^2 limit: x is Infinity/,
      /^2 etl: .*"514 nm" at the zoom "1x"/,
      /^3 limit: z is 25004 µm at the last plane/,
      /^4 limit: f is -1 µm at the last plane/,
      /^5 voltage: etl_right .* -0.1 V/,
    ),
  );
});

it('allows what just meets a limit', async () => {
  const row = { z_start: 24999.7, z_end: 25000, z_step: 0.1, rot: -360, etl_l_offset: 4.7, etl_l_amplitude: 0.3 };
  expect(await problemsOf([{ ...row, intensity: 100, exposure: 0.2 }])).toEqual([]);
});

it('checks against the rig that is given: its galvos at each zoom, its shutters, and the axes it lacks', async () => {
  const rig = rigFileWith((rig) => {
    rig.sweep.galvo.right.amplitude = 6;
    rig.shutters = { main: 'Dev1/port0/line0', switch: 'Dev1/port0/line1' };
    delete rig.axes.rot;
  });
  const rows = [{ zoom: '1x' }, { zoom: '2x', side: 'both' }, { zoom: '2x', rot: 0 }, { zoom: '2x', rot: 90 }];
  expect(await problemsOf(rows, {}, { rig })).toEqual(
    matching(/^0 voltage: galvo_right/, /^1 unknown: .*choose from left, right$/, /^3 limit: .*no such axis/),
  );
});

it('finds whatever a stack would replace, and writes nothing', async () => {
  const folder = folderWith({ 'a.ome.zarr/.zattrs': '', 'b.ome.zarr_meta.txt': '', 'set.h5': '', file: '' });
  const before = filesBelow(folder);
  const rows = ['a', 'b', 'c', 'C', '../d'].map((name) => ({ name }));
  const at = (path: string, setting = {}) => problemsOf(rows, { path: join(folder, path) }, setting);
  const always = [/^3 duplicate: row 2/, /^4 value: .*out of its folder/];
  expect(await at('{name}.ome.zarr')).toEqual(matching(/^0 exists/, /^1 exists: .*_meta.txt/, ...always));
  expect(await at('{name}.ome.zarr', { overwriteAcquired: true })).toEqual(matching(...always));
  expect((await at('set.xml'))[0]).toMatch(/^0 exists: .*set.h5/);
  expect(await at('new/folder/set.xml')).toEqual([]);
  expect((await at('file/set.xml', { overwriteAcquired: true }))[0]).toMatch(/^0 exists: .*is a file, not a folder/);
  expect(filesBelow(folder)).toEqual(before);
});

it('finds a disk too small, last of all', async () => {
  const rows = [
    { z_end: 20000, z_step: 1e-7 },
    { intensity: 200, name: 'b' },
  ];
  expect(await problemsOf(rows, { path: join(folderWith(), 'new', '{name}.raw') })).toEqual(
    matching(/^1 value/, /^-1 disk: .* are needed/),
  );
});

it('fails when strict, listing every problem with equal ones together', async () => {
  const plan = planOf(...[0, 1, 2, 3, 4].map((row) => (row === 3 ? { rot: 400 } : { filter: 'GFP' })));
  await expect(runNode('plan.check', { table: plan })).rejects.toThrow(
    /5 problems.*\n {2}rows 0-2, 4, unknown: the rig has no filter "GFP".*\n {2}row 3, limit: rot is 400°/,
  );
});
