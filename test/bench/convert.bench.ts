import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from '../support/folders.js';
import { ours, peer, race, timed } from './race.js';

const folder = folderWith({
  'make.yaml': `scopeflow: 1
nodes:
  film: { type: image.simulate, with: { width: 2048, height: 2048, frames: 24 } }
  one: { type: image.select, in: { image: film }, with: { channels: 0 } }
  save: { type: image.write, in: { image: one }, with: { path: in.ome.tif } }`,
  'repeat.yaml': `scopeflow: 1
nodes:
  film: { type: image.read, with: { path: in.ome.tif } }
  long: { type: image.select, in: { image: film }, with: { t: [${Array.from({ length: 720 }, (_, t) => t % 24)}] } }
  save: { type: image.write, in: { image: long }, with: { path: long.ome.tif } }`,
  'pages.yaml': `scopeflow: 1
nodes:
  pages: { type: image.read, with: { path: in.ome.tif, axes: TYX, shape: [-1, 64, 64] } }
  save: { type: image.write, in: { image: pages }, with: { path: pages.ome.tif } }`,
  'plane.yaml': `scopeflow: 1
nodes:
  pages: { type: image.read, with: { path: pages.ome.tif } }
  one: { type: image.select, in: { image: pages }, with: { t: 19999 } }
  save: { type: image.write, in: { image: one }, with: { path: out/a.npy } }`,
  'slide.yaml': `scopeflow: 1
nodes:
  slide: { type: image.read, with: { path: slide.ome.tif } }
  part: { type: image.crop, in: { image: slide }, with: { x: 1000, y: 1000, width: 28000, height: 28000 } }
  small: { type: image.bin, in: { image: part } }
  save: { type: image.write, in: { image: small }, with: { path: out/a.ome.tif, pyramid: auto } }`,
});
const convert = (input: string, ...flags: string[]) => ours('convert', input, 'out/a.ome.tif', ...flags);
const tifffile = (input: string, how: string) => peer(['tifffile'], 'convert.py', input, how);
timed(ours('run', 'make.yaml'), folder);

race('Compress 24 planes of 2048 × 2048 with Deflate', folder, {
  scopeflow: convert('in.ome.tif', '--compression', 'deflate'),
  tifffile: tifffile('in.ome.tif', 'script'),
  'tifffile, level 1, every core': tifffile('in.ome.tif', 'tuned'),
});

timed(ours('convert', 'in.ome.tif', 'packed.ome.tif', '--compression', 'deflate'), folder);
race('Decompress them', folder, {
  scopeflow: convert('packed.ome.tif'),
  'tifffile, every core': tifffile('packed.ome.tif', 'plain'),
});

timed(ours('run', 'pages.yaml'), folder);
race('Read one plane of 24,576 pages', folder, { scopeflow: ours('run', 'plane.yaml') });

timed(ours('run', 'repeat.yaml'), folder);
const cp = process.platform === 'linux' ? ['cp', '--reflink=never', 'long.ome.tif', 'out/a.ome.tif'] : 'needs GNU cp';
// On a virtual machine, how fast the system's cache fills depends on what ran before, so both orders are shown.
race('Copy a stack of 6 GB, in turns with cp', folder, { scopeflow: convert('long.ome.tif'), cp }, 3);
race('The same, five times running', folder, { scopeflow: convert('long.ome.tif') }, 5);

const asSlide = ['--dtype', 'uint16', '--shape', '30000,30000', '--tile', '512', '--compression', 'deflate'];
timed(ours('convert', 'long.ome.tif', 'slide.ome.tif', ...asSlide), folder);
rmSync(join(folder, 'long.ome.tif'));
race(
  'Crop, bin and save as a pyramid a compressed plane of 30,000 × 30,000',
  folder,
  { scopeflow: ours('run', 'slide.yaml') },
  1,
);
