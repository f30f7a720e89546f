import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from '../support/folders.js';
import { ours, peer, race, timed } from './race.js';

const folder = folderWith({
  'make.yaml': `scopeflow: 1
nodes:
  film: { type: image.simulate, with: { width: 1024, height: 1024, frames: 96, drift: 0.2 } }
  one: { type: image.select, in: { image: film }, with: { channels: 0 } }
  save: { type: image.write, in: { image: one }, with: { path: in.ome.tif } }`,
});
timed(ours('run', 'make.yaml'), folder);

// The peers interpolate linearly and keep the whole field.
writeFileSync(join(folder, 'like-peers.yaml'), 'aligned.interpolation: linear\naligned.trim: same\n');
const preprocess = ['run', 'preprocess', '--set', 'input=in.ome.tif'];
race('Flat-field, align to a tenth of a pixel and bin 96 planes of 1024 × 1024', folder, {
  scopeflow: ours(...preprocess, '--params', 'like-peers.yaml'),
  'scopeflow, cubic (the default)': ours(...preprocess),
  'SciPy and scikit-image': peer(['tifffile', 'scipy', 'skimage'], 'preprocess.py', 'script'),
  'OpenCV, float32, every core': peer(['tifffile', 'scipy', 'cv2'], 'preprocess.py', 'tuned'),
});

timed(ours('run', 'make.yaml', '--set', 'film.frames=960'), folder);
race('The same on 960 planes (2 GB)', folder, { scopeflow: ours(...preprocess, '--params', 'like-peers.yaml') }, 2);
