import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from '../support/folders.js';
import { noise } from '../support/seeded.js';
import { ours, peer, race } from './race.js';

const READ = 'scopeflow: 1\nnodes:\n  cells: { type: table.read, with: { path: cells.csv } }\n';
const folder = folderWith({
  'copy.yaml': `${READ}  save: { type: table.write, in: { table: cells }, with: { path: out/cells.csv } }`,
  'summary.yaml': `${READ}  wells: { type: table.summarise, in: { table: cells }, with: { by: well } }
  save: { type: table.write, in: { table: wells }, with: { path: out/wells.csv } }`,
});
const rows = noise(1e6).map(
  (x, id) => `${id},A${id % 96},${2048 * x},${2048 * Math.sqrt(x)},${Math.ceil(900 * x)},${(4000 * x).toFixed(3)}\n`,
);
writeFileSync(join(folder, 'cells.csv'), `id,well,x,y,area,mean\n${rows.join('')}`);

for (const task of ['copy', 'summary']) {
  race(
    `A million rows of CSV: ${task}`,
    folder,
    { scopeflow: ours('run', `${task}.yaml`), pandas: peer(['pandas'], 'tables.py', task) },
    2,
  );
}
