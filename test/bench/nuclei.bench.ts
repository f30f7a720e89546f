import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from '../support/folders.js';
import { ours, peer, race, timed } from './race.js';

const [SIDE, FRAMES] = [2048, 6];

const graph = (nodes: object) => JSON.stringify({ scopeflow: 1, nodes });
const measuring = (objects: object) =>
  graph({
    film: { type: 'image.read', with: { path: 'film.ome.tif' } },
    ...objects,
    measured: { type: 'measure.regions', in: { labels: 'objects', image: 'film' } },
    save: { type: 'table.write', in: { table: 'measured' }, with: { path: 'out/objects.csv' } },
  });

const folder = folderWith({
  'make.yaml': graph({
    cells: { type: 'image.simulate', with: { width: SIDE, height: SIDE, frames: FRAMES } },
    stain: { type: 'image.select', in: { image: 'cells' }, with: { channels: ['nuclei'] } },
    save: { type: 'image.write', in: { image: 'stain' }, with: { path: 'film.ome.tif' } },
  }),
  'otsu.yaml': measuring({
    blurred: { type: 'filter.gaussian', in: { image: 'film' }, with: { sigma: 2 } },
    bright: { type: 'threshold.otsu', in: { image: 'blurred' } },
    objects: { type: 'segment.label', in: { mask: 'bright' } },
  }),
  'nuclei.yaml': measuring({ objects: { type: 'segment.nuclei', in: { image: 'film' } } }),
});
const rowCount = () => readFileSync(join(folder, 'out/objects.csv'), 'utf8').trim().split('\n').length - 1;

timed(ours('run', 'make.yaml'), folder);
timed(ours('run', 'otsu.yaml'), folder);
const objects = rowCount();
race(`Blur, Otsu, label and measure ${objects} objects in ${FRAMES} planes of ${SIDE} × ${SIDE}`, folder, {
  scopeflow: ours('run', 'otsu.yaml'),
  'SciPy and scikit-image': peer(['scipy', 'skimage', 'tifffile'], 'nuclei.py', 'film.ome.tif', 'out/objects.csv'),
});
// The table is the last entrant's.
if (Math.abs(rowCount() - objects) > objects / 1000) throw new Error(`the peer found ${rowCount()} objects`);
race('segment.nuclei and measure.regions on the same film', folder, { scopeflow: ours('run', 'nuclei.yaml') });
