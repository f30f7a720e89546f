import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from '@jest/globals';
import { scopeflow } from '../support/cli.js';
import { filesBelow, folderWith } from '../support/folders.js';
import { run } from '../support/graphs.js';
import { largestError } from '../support/images.js';
import { describeWithPython } from '../support/suites.js';

const folder = folderWith();
let truth;
let finished;

beforeAll(async () => {
  const nodes = {
    film: { type: 'image.simulate', with: { width: 400, height: 300, frames: 6, drift: 3, seed: 4 } },
    save: { type: 'image.write', in: { image: 'film' }, with: { path: 'raw data/Zelle [1].ome.tif' } },
  };
  truth = (await run({ nodes, outputs: { shifts: 'film.shifts' } }, { folder })).outputs.shifts[0].value;
  finished = scopeflow(folder, 'run', 'preprocess', '--set', 'input=raw data', '--set', 'factor=4');
});

describe('the preprocess graph', () => {
  it('writes the stack, the drift and its plot', () => {
    expect(finished).toMatchObject({ status: 0, stderr: '' });
    expect(filesBelow(join(folder, 'out')).filter((file) => !file.startsWith('.'))).toEqual([
      'Zelle [1].ome.tif',
      'Zelle [1]_drift.csv',
      'Zelle [1]_drift.svg',
    ]);
  });

  it('recovers the simulated drift', async () => {
    const nodes = { drift: { type: 'table.read', with: { path: 'out/Zelle [1]_drift.csv' } } };
    const { dy, dx } = (await run({ nodes, outputs: { drift: 'drift' } }, { folder })).outputs.drift[0].value;
    expect(largestError([...dy, ...dx], [...truth.dy, ...truth.dx])).toBeLessThan(0.6);
  });

  it('gives the same pixels on one thread as on four', () => {
    const [one, four] = ['1', '4'].map((threads) => {
      scopeflow(
        folder,
        'run',
        'preprocess',
        '--set',
        'input=raw data',
        '--set',
        `save.path=${threads}.npy`,
        '--set',
        'out=other',
        '--threads',
        threads,
      );
      return readFileSync(join(folder, `${threads}.npy`));
    });
    expect(one.equals(four)).toBe(true);
  });
});

describeWithPython('its result', ['tifffile'], (python) => {
  it('opens in tifffile with its axes, channels and calibration', () => {
    const script = `import json, sys, tifffile
with tifffile.TiffFile(sys.argv[1]) as f:
    p = tifffile.xml2dict(f.ome_metadata)["OME"]["Image"]["Pixels"]
    print(json.dumps([f.series[0].axes, p["PhysicalSizeX"], p["TimeIncrement"], [c["Name"] for c in p["Channel"]]]))`;
    expect(python(script, join(folder, 'out/Zelle [1].ome.tif'))).toEqual(['TCYX', 2, 1, ['nuclei', 'spots']]);
  });
});
