import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from '../support/folders.js';
import { ours, peer, race, timed } from './race.js';

const folder = folderWith();
const nodes = {
  // With this much noise a profile has several peaks, as measured ones do.
  section: { type: 'image.simulate', with: { specimen: 'fibres', width: 2000, height: 2000, noise: 3 } },
  save: { type: 'image.write', in: { image: 'section' }, with: { path: 'in.tif' } },
};
writeFileSync(join(folder, 'make.yaml'), JSON.stringify({ scopeflow: 1, nodes }));
timed(ours('run', 'make.yaml'), folder);

const flags = ['-i', 'in.tif', '-o', 'out', '--optional'];
race(
  "SLIX's 13 maps of 24 × 2000 × 2000 uint16",
  folder,
  {
    'scopeflow slix': ours('slix', ...flags),
    SLIXParameterGenerator: peer(['SLIX', 'numba'], 'sli.py', ...flags),
  },
  2,
);
