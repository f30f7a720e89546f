// Camera noise, 64 × 2048 × 2048 uint16 (one plane of 4096 × 4096 for PNG and NIfTI), to and from compressed formats.
import { folderWith } from '../support/folders.js';
import { ours, peer, race, timed } from './race.js';

const folder = folderWith({
  'convert.yaml': `scopeflow: 1
params: { from: { type: path }, to: { type: path }, compression: { type: string } }
nodes:
  image: { type: image.read, with: { path: '\${from}' } }
  save: { type: image.write, in: { image: image }, with: { path: '\${to}', compression: '\${compression}' } }
`,
});

function convert(from: string, to: string) {
  const settings = [`from=${from}`, `to=${to}`, `compression=${to.endsWith('.h5') ? 'deflate' : 'auto'}`];
  return ours('run', 'convert.yaml', ...settings.flatMap((setting) => ['--set', setting]));
}

const make = peer(['numpy'], 'stores.py', 'make');
if (typeof make === 'string') console.log(`stores: not run: it ${make}`);
else {
  timed(make, folder);
  for (const name of ['stack.zarr', 'stack.h5']) timed(convert('stack.npy', name), folder);
  for (const [from, to, module] of [
    ['stack.npy', 'a.zarr', 'zarr'],
    ['stack.zarr', 'a.npy', 'zarr'],
    ['stack.npy', 'a.h5', 'h5py'],
    ['stack.h5', 'a.npy', 'h5py'],
    ['plane.npy', 'a.nii.gz', 'nibabel'],
    ['plane.npy', 'a.png', 'PIL'],
  ]) {
    const entrants = {
      scopeflow: convert(from, `out/${to}`),
      [module]: peer([module], 'stores.py', from, `out/${to}`),
    };
    race(`${from} to ${to}`, folder, entrants, 2);
  }
}
