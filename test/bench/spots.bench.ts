import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../engine/math/random.js';
import { folderWith } from '../support/folders.js';
import { recorded, spotted, writeStack } from '../support/him.js';
import { ours, peer, race, timed } from './race.js';

const SIDE = Number(process.env.SCOPEFLOW_BENCH_SIDE ?? 2048);
const [FRAMES, PLANES, SPOTS] = [16, 24, Math.round(SIDE ** 2 / 2100)];

const folder = folderWith();
const random = new Random(1);
const scattered = (shape: { z: number; y: number; x: number }) =>
  Array.from({ length: SPOTS }, () => [shape.z, shape.y, shape.x].map((length) => random.between(0, length - 1)));
const rowCount = () => readFileSync(join(folder, 'out/spots.csv'), 'utf8').trim().split('\n').length - 1;

/** The command that runs these nodes on a file, and saves the table of `spots`. */
function running(name: string, path: string, nodes: object) {
  const raw = { type: 'image.read', with: { path } };
  const save = { type: 'table.write', in: { table: 'spots' }, with: { path: 'out/spots.csv' } };
  writeFileSync(join(folder, `${name}.yaml`), JSON.stringify({ scopeflow: 1, nodes: { raw, ...nodes, save } }));
  return ours('run', `${name}.yaml`);
}

const plane = { z: 1, y: SIDE, x: SIDE };
const film = new Uint16Array(FRAMES * SIDE ** 2);
for (let t = 0; t < FRAMES; t++)
  film.set(
    recorded(spotted(plane, scattered(plane), 600, 1.3), () => 200, random),
    t * SIDE ** 2,
  );
await writeStack(folder, 'film.ome.tif', { ...plane, t: FRAMES }, film);
const daofind = running('daofind', 'film.ome.tif', { spots: { type: 'spots.detect', in: { image: 'raw' } } });
timed(daofind, folder);
const found = rowCount();
race(`DAOFIND on ${found} spots in ${FRAMES} planes of ${SIDE} × ${SIDE}`, folder, {
  scopeflow: daofind,
  photutils: peer(['photutils', 'astropy', 'tifffile'], 'spots.py', 'film.ome.tif', 'out/spots.csv'),
});
// The table is the last entrant's.
if (Math.abs(rowCount() - found) > found / 100) throw new Error(`the peer found ${rowCount()} spots`);

const volume = { ...plane, z: PLANES };
await writeStack(
  folder,
  'stack.ome.tif',
  volume,
  recorded(spotted(volume, scattered(volume), 600, 1.3), () => 200, random),
);
race(`Subtract the background, detect and fit ${SPOTS} spots in 3-D, in ${PLANES} × ${SIDE} × ${SIDE}`, folder, {
  scopeflow: running('fit', 'stack.ome.tif', {
    flat: { type: 'background.subtract', in: { image: 'raw' } },
    found: { type: 'spots.detect', in: { image: 'flat' } },
    spots: { type: 'spots.localise', in: { table: 'found', image: 'raw' } },
  }),
});
