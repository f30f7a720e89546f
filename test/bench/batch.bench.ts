import { copyFileSync, mkdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from '../support/folders.js';
import { ours, race, timed } from './race.js';

const folder = folderWith({
  'make.yaml': `scopeflow: 1
nodes:
  cells: { type: image.simulate, with: { width: 64, height: 64 } }
  save: { type: image.write, in: { image: cells }, with: { path: one.ome.tif } }`,
  'batch.yaml': `scopeflow: 1
params: { noTable: { type: boolean } }
nodes:
  raw: { type: image.read, with: { path: in } }
  small: { type: image.bin, in: { image: raw } }
  save: { type: image.write, in: { image: small }, with: { path: 'out/{name}.ome.tif' } }
  measured: { type: measure.statistics, in: { image: small }, mute: '\${noTable}' }
  saveTable: { type: table.write, in: { table: measured }, with: { path: out/all.csv } }`,
});
timed(ours('run', 'make.yaml'), folder);

const fewOpenFiles = process.platform === 'win32' ? [] : ['sh', '-c', 'ulimit -n 128 && exec "$@"', 'sh'];
const MOST = Number(process.env.BATCH_FILES ?? 10_000);
const COUNTS = [MOST / 20, MOST / 2, MOST];
for (const count of COUNTS) {
  mkdirSync(join(folder, `${count}`));
  for (let i = 0; i < count; i++) copyFileSync(join(folder, 'one.ome.tif'), join(folder, `${count}`, `${i}.ome.tif`));
}
const batch = (count: number, table: boolean) => [
  `${count} files${table ? ', with one table' : ''}`,
  [...fewOpenFiles, ...ours('run', 'batch.yaml', '--set', `raw.path=${count}`, '--set', `noTable=${!table}`)],
];
const entrants = [...COUNTS.map((count) => batch(count, false)), batch(MOST / 2, true)];
race('Bin and save small files, with at most 128 open', folder, Object.fromEntries(entrants), 1);

// The images are so small that all of an item's time counts as overhead.
console.log(`\nResume ${MOST} files with one table (aims: under 3 ms an item; 10,000 confirmed in under 5 s)`);
const [, command] = batch(MOST, true);
function report(name: string, resumed: boolean) {
  const { seconds, megabytes } = timed(command, folder, { resumed });
  const each = `${((1000 * seconds) / MOST).toFixed(2)} ms an item`;
  console.log(
    `  ${name.padEnd(34)}${seconds.toFixed(2).padStart(7)} s${megabytes.toFixed(0).padStart(6)} MB   ${each}`,
  );
}
report('first run', false);
report('all up to date', true);
utimesSync(join(folder, `${MOST}`, '0.ome.tif'), 0, 0);
report('one file changed', true);
