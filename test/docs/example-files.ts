import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SIMULATED_RIG } from '../../hardware/rig/simulated.js';
import { simulatedBatch } from '../support/ablation.js';
import { folderWith, ROOT } from '../support/folders.js';
import { run } from '../support/graphs.js';
import { simulateHim } from '../support/him.js';
import { starModel } from '../support/onnx.js';
import { saved } from '../support/stored.js';
import { image } from '../support/images.js';
import { type } from './shell.js';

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
    'camera.dat': Buffer.alloc(4100 + 2 * 512 * 512 * 2),
    'stack.lsm': own('test/fixtures/formats/plain.lsm'),
    'my-model/model.onnx': starModel(),
  });
  cpSync(join(ROOT, 'examples'), join(folder, 'examples'), { recursive: true });
  const fields = ['raw', 'fields', 'my-images', 'sample', 'mnt/scope/today', 'mnt/microscope'];
  await simulate(folder, ['plate.ome.tif', ...fields.map((name) => `${name}/b.tif`)], {});
  await simulate(folder, ['stack.tif', 'raw/a.tif'], { frames: 3 });
  await simulate(folder, ['section.tiff'], { specimen: 'fibres' });
  return folder;
}

/** What a page takes to be in the folder besides, or instead. */
export const FILES_OF_PAGES: Record<string, (folder: string) => Promise<unknown>> = {
  'docs/him.md': (folder) =>
    simulateHim(folder, { barcodes: [27, 28], rois: ['005'], shape: { z: 14, y: 100, x: 100 } }),
  'docs/formats.md': async (folder) =>
    cpSync(
      await saved(
        image({ z: 2, y: 8, x: 8 }, 'uint16', ({ x }) => x),
        'a.tif',
      ),
      join(folder, 'raw/Tile0_Ch488_Sh0.tif'),
    ),
  'docs/batches.md': async (folder) => {
    const earlier = [
      'scopeflow run preprocess --set input=raw/a.tif',
      'scopeflow run count-nuclei --set input=sample --set out=expected',
      'scopeflow run count-nuclei --set input=raw',
      'touch raw/b.tif',
    ];
    await type(earlier.join('; '), folder);
  },
};
