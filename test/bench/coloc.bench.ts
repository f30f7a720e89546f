import { folderWith } from '../support/folders.js';
import { ours, peer, race, timed } from './race.js';

const graphOf = (type: string, shuffles: number) => `scopeflow: 1
nodes:
  raw: { type: image.read, with: { path: in.ome.tif } }
  a: { type: image.select, in: { image: raw }, with: { channels: 0 } }
  b: { type: image.select, in: { image: raw }, with: { channels: 1 } }
  measured: { type: ${type}, in: { a: a, b: b }, with: { shuffles: ${shuffles} } }
  save: { type: table.write, in: { table: measured }, with: { path: out/coloc.csv } }`;

const folder = folderWith({
  'make.yaml': `scopeflow: 1
nodes:
  film: { type: image.simulate, with: { width: 1024, height: 1024, frames: 4 } }
  save: { type: image.write, in: { image: film }, with: { path: in.ome.tif } }`,
  'pearson.yaml': graphOf('coloc.pearson', 500),
  'costes.yaml': graphOf('coloc.costes', 500),
});
timed(ours('run', 'make.yaml'), folder);

race("Pearson's r with 500 block shuffles, at 4 time points of 1024 × 1024", folder, {
  scopeflow: ours('run', 'pearson.yaml'),
  "scopeflow, with Costes' thresholds": ours('run', 'costes.yaml'),
  NumPy: peer(['tifffile'], 'coloc.py'),
});
