import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from '@jest/globals';
import { filesBelow, folderWith, ROOT } from '../support/folders.js';

it('runs the demo where `npm start` was typed, and finds the simulated nuclei', () => {
  const folder = folderWith();
  const { status, stdout, stderr } = spawnSync(process.execPath, ['scripts/start.js'], {
    cwd: ROOT,
    env: { ...process.env, INIT_CWD: folder },
    encoding: 'utf8',
  });
  expect([status, stderr]).toEqual([0, expect.stringContaining('Then try')]);
  expect(stderr.match(/^warning: .*/gm)).toEqual([expect.stringContaining('simulated microscope')]);
  const results = filesBelow(join(folder, 'out/demo')).filter((file) => !file.startsWith('.'));
  expect(results).toEqual([
    'after.png',
    'before.png',
    'cells.csv',
    'colocalisation.png',
    'drift.png',
    'film.ome.tif',
    'nuclei.png',
    'report.html',
  ]);
  // There is a cell to each square of 26 µm. Aligning trims the field, and nuclei that the border cuts count too.
  const cells = (512 * 384) / 26 ** 2;
  expect(Math.abs(Number(/nuclei: (\d+)/.exec(stdout)[1]) / cells - 1)).toBeLessThan(0.15);
});
