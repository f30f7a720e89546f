import { folderWith } from '../support/folders.js';
import { ours, peer, race, timed } from './race.js';

const folder = folderWith({
  'make.yaml': `scopeflow: 1
nodes:
  film: { type: image.simulate, with: { width: 2048, height: 2048, frames: 64 } }
  one: { type: image.select, in: { image: film }, with: { channels: 0 } }
  save: { type: image.write, in: { image: one }, with: { path: in.ome.tif } }`,
  'blur.yaml': `scopeflow: 1
nodes:
  raw: { type: image.read, with: { path: in.ome.tif } }
  smooth: { type: filter.gaussian, in: { image: raw }, with: { sigma: 2 } }
  whole: { type: image.convert, in: { image: smooth }, with: { dtype: uint16 } }
  save: { type: image.write, in: { image: whole }, with: { path: out/blurred.ome.tif } }`,
});
timed(ours('run', 'make.yaml'), folder);

race('A Gaussian of σ = 2 on 64 planes of 2048 × 2048', folder, {
  scopeflow: ours('run', 'blur.yaml'),
  SciPy: peer(['tifffile', 'scipy'], 'blur.py', 'script'),
  'OpenCV, float32, every core': peer(['tifffile', 'cv2'], 'blur.py', 'tuned'),
});
