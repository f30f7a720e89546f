import { join } from 'node:path';
import { expect, it } from '@jest/globals';
import { folderWith } from '../../support/folders.js';
import { run, runNode } from '../../support/graphs.js';

const read = async (content: string | Buffer, name = 'plan.csv') =>
  (await runNode('plan.read', {}, { path: join(folderWith({ [name]: content }), name) })).table;

const LIST = `x_pos,z_start,z_end,z_step,planes,laser,shutterconfig,folder,filename,processing,note
1.5,0,-20,-5,4,514 nm,Right,D:/data,D:\\data\\a.1.ome.tif,MAX,café
2,0,10,5,2,488 nm,Both,D:/data,brain.ome.zarr,MAX,
`;

it.each([
  ['as mesoSPIM-control saves it', LIST.replaceAll('\n', '\r\r\n')],
  ['in UTF-16 with tabs', Buffer.from(`\ufeff${LIST.replaceAll(',', '\t')}`, 'utf16le')],
  [
    'from a German spreadsheet',
    Buffer.from(`Plan 3\n\n${LIST.replaceAll(',', ';').replace('1.5', '1,5')};;\n`, 'latin1'),
  ],
  ['with no-break spaces', LIST.replaceAll(' nm', '\u00a0nm')],
  ['with typed headings', LIST.replace('x_pos,z_start', ' X pos , Z-Start').replace('filename', 'Filename')],
])('reads a list %s', async (_, content) => {
  const plan = await read(content);
  expect(plan).toMatchObject({
    x_pos: [1.5, 2],
    z_step: [5, 5],
    planes: [5, 3],
    laser: ['514 nm', '488 nm'],
    side: ['right', 'both'],
    name: ['a.1', 'brain_Mag1x_Tile1_Ch488_FltEmpty_Sh2_Rot0'],
    note: ['café', ''],
  });
  expect(Object.keys(plan).slice(-2)).toEqual(['start_s', 'note']);
});

it('keeps names that look like numbers as they are written', async () => {
  expect(await read('z_start,z_end,z_step,name,filter\n0,1,1,1.10,NA\n')).toMatchObject({
    name: ['1.10'],
    filter: ['NA'],
  });
});

it('warns of a column that was meant as one of the plan, and of names in a guessed code page', async () => {
  const text = 'z_start,z_end,z_step,x_pos (mm),intensty,note,filename\n0,1,1,2,50,a,Gehirn_\xe4.raw\n';
  const path = join(folderWith({ 'plan.csv': Buffer.from(text, 'latin1') }), 'plan.csv');
  const { warnings } = await run({ nodes: { p: { type: 'plan.read', with: { path } } }, outputs: { p: 'p' } });
  expect(warnings).toEqual(
    [/Windows-1252; if "Gehirn_ä.raw" is wrong/, /"x_pos \(mm\)" has no effect/, /"intensty".*"intensity"/].map(
      (pattern) => expect.stringMatching(pattern),
    ),
  );
});

it('reads a row for each block of a sidecar', async () => {
  const block = (path: string, z: number) =>
    `[Metadata for file] ${path}\r\n\r\n[CFG] \r\n[Laser] 640 nm\r\n[Intensity (%)] 55\r\n[Shutter] Right\r\n` +
    `[z_start] 0\r\n[z_end] ${z}\r\n[z_stepsize] 2\r\n[z_planes] 1\r\n[etl_l_offset] 2.5\r\n[camera_exposure] 0.01\r\n`;
  expect(await read(block('E:\\run/a_640.raw', 4) + block('set.h5', 8), 'renamed.txt')).toMatchObject({
    name: ['a_640', 'set_Mag1x_Tile0_Ch640_FltEmpty_Sh1_Rot0'],
    planes: [3, 5],
    intensity: [55, 55],
    exposure: [0.01, 0.01],
    etl_l_offset: [2.5, 2.5],
    etl_r_offset: [NaN, NaN],
  });
});

it.each(['csv', 'ecsv', 'json'])('reads back a plan that table.write saved as %s', async (extension) => {
  const path = join(folderWith(), `plan.${extension}`);
  const params = { zStart: 0.1, zEnd: 9, side: 'each', prefix: '-a', filter: '=x, "y"' };
  const nodes = {
    plan: { type: 'plan.stack', with: params },
    save: { type: 'table.write', in: { table: 'plan' }, with: { path } },
  };
  await run({ nodes });
  expect(await runNode('plan.read', {}, { path })).toEqual(await runNode('plan.stack', {}, params));
});

it.each([
  ['a pickle', Buffer.from('\x80\x04\x95abc', 'latin1'), 'plan.bin', /plan.bin: .*pickle.*CSV/],
  ['a missing column', 'z_start,z_step\n0,1\n', 'plan.csv', /plan.csv: a plan needs the column "z_end"/],
  ['text for a number', 'z_start,z_end,z_step\n0,9,1\n0,1O,1\n', 'plan.csv', /"z_end" has "1O" .* row 1/],
  [
    'both decimal marks',
    'z_start;z_end;z_step\n0;1.250;2,5\n',
    'plan.csv',
    /"z_step" has "2,5".*decimals or thousands/,
  ],
  ['a sidecar that was cut short', '[Metadata for file] a.raw\n[z_start] 0\n', 'a.raw_meta.txt', /no \[z_end\]/],
])('refuses %s', (_, content, name, message) => expect(read(content, name)).rejects.toThrow(message));
