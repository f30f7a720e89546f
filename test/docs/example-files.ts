import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SIMULATED_RIG } from '../../hardware/rig/simulated.js';
import { simulatedBatch } from '../support/ablation.js';
import { folderWith, ROOT } from '../support/folders.js';
import { run } from '../support/graphs.js';
import { simulateHim } from '../support/him.js';
import { starModel } from '../support/onnx.js';
import { noise } from '../support/seeded.js';
import { saved } from '../support/stored.js';
import { image } from '../support/images.js';

const own = (path: string) => readFileSync(join(ROOT, path));

async function simulate(folder: string, paths: string[], params: object) {
  const writers = paths.map((path, i) => [`save${i}`, { type: 'image.write', in: { image: 'made' }, with: { path } }]);
  const made = { type: 'image.simulate', with: { width: 96, height: 80, ...params } };
  await run({ nodes: { made, ...Object.fromEntries(writers) } }, { folder });
}

/** A folder with small files under the names that the manual uses. Every rig in it is simulated. */
export async function exampleFiles(): Promise<string> {
  const folder = folderWith({
    ...simulatedBatch(8, 12),
    'rig.yaml': SIMULATED_RIG,
    'benchtop.yaml': SIMULATED_RIG,
    'my-graph.yaml': own('graphs/autofocus.yaml'),
    'count.yaml': own('graphs/count-nuclei.yaml'),
    'graphs/count.yaml': own('graphs/count-nuclei.yaml'),
    'counts/plate1.csv': 'well,area\nA1,80\nA2,60\nA2,40\n',
    'features.csv': ['frame,y,x', ...noise(200, 1, 0, 512).map((x, i) => `${i % 2},${(i * 37) % 512},${x}`)].join('\n'),
    'camera.dat': Buffer.alloc(4100 + 2 * 512 * 512 * 2),
    'stack.lsm': own('test/fixtures/formats/plain.lsm'),
    'my-model/model.onnx': starModel(),
  });
  cpSync(join(ROOT, 'examples'), join(folder, 'examples'), { recursive: true });
  const fields = ['raw', 'fields', 'my-images', 'sample', 'mnt/scope/today', 'mnt/microscope'];
  await simulate(folder, ['plate.ome.tif', ...fields.map((name) => `${name}/b.tif`)], {});
  await simulate(folder, ['stack.tif', 'raw/a.tif'], { frames: 3 });
  await simulate(folder, ['section.tiff'], { specimen: 'fibres' });
  await simulate(folder, ['beads.ome.tif'], { frames: 6 });
  mkdirSync(join(folder, 'him'));
  await simulateHim(join(folder, 'him'), { barcodes: [27, 28], rois: ['005'], shape: { z: 10, y: 64, x: 64 } });
  const tile = image({ z: 2, y: 8, x: 8 }, 'uint16', ({ x }) => x);
  cpSync(await saved(tile, 'a.tif'), join(folder, 'tiles/Tile0_Ch488_Sh0.tif'));
  return folder;
}

/** What a page takes its reader to have done. Several pages call their folder `raw`. */
export const DONE_BEFORE: Record<string, string[]> = {
  'docs/him.md': ['cp him/raw/* raw'],
  'docs/formats.md': ['cp tiles/* raw'],
  'docs/batches.md': [
    'mv raw/a.tif a.tif && scopeflow run preprocess --set input=a.tif',
    'scopeflow run count-nuclei --set input=raw && touch raw/b.tif',
    'mkdir expected && cp out/nuclei.csv expected',
  ],
};
