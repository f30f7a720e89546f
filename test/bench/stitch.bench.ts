import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from '../support/folders.js';
import { ours, peer, race } from './race.js';

const [ACROSS, EDGE, PLANES, STEP] = [3, 2048, 16, 1843];
const PLACES = Array.from({ length: ACROSS ** 2 }, (_, tile) => [tile % ACROSS, Math.floor(tile / ACROSS)]);

const read = (path: string) => `{ path: '${path}', dtype: uint16, shape: [${PLANES}, ${EDGE}, ${EDGE}] }`;
const folder = folderWith({
  'where.csv': ['y,x', ...PLACES.map((place) => place.map((index) => STEP * index))].join('\n'),
  'stitch.yaml': `scopeflow: 1
nodes:
  tiles: { type: image.read, with: ${read('tiles/{tile}.raw')} }
  where: { type: table.read, with: { path: where.csv } }
  mosaic: { type: stitch.tiles, in: { image: tiles, positions: where } }
  save: { type: image.write, in: { image: mosaic }, with: { path: out/mosaic.npy } }`,
  'focus.yaml': `scopeflow: 1
nodes:
  stack: { type: image.read, with: ${read('tiles/0.raw')} }
  scores: { type: focus.score, in: { image: stack } }
  save: { type: table.write, in: { table: scores }, with: { path: out/scores.csv } }`,
});

/** Grains of 4 × 4 pixels, the same wherever a tile sees them. */
const grain = (z: number, y: number, x: number) =>
  Math.imul(Math.imul(((y >> 2) << 16) + (x >> 2) + 977 * z, 0x9e3779b1) >>> 7, 0x85ebca6b) >>> 20;

mkdirSync(join(folder, 'tiles'));
for (const [tile, [row, column]] of PLACES.entries()) {
  const [top, left] = [STEP * row + ((5 * tile) % 7), STEP * column + ((3 * tile) % 11)];
  const pixels = new Uint16Array(PLANES * EDGE * EDGE);
  for (let z = 0, at = 0; z < PLANES; z++)
    for (let y = 0; y < EDGE; y++) for (let x = 0; x < EDGE; x++) pixels[at++] = grain(z, top + y, left + x);
  writeFileSync(join(folder, 'tiles', `${tile}.raw`), pixels);
}

race(`Stitching ${ACROSS} × ${ACROSS} tiles of ${PLANES} planes of ${EDGE} × ${EDGE}`, folder, {
  scopeflow: ours('run', 'stitch.yaml'),
  'NumPy, by phase correlation alone': peer(['numpy', 'scipy'], 'stitch.py', 'stitch', `${EDGE}`),
});
race(`The sharpness of ${PLANES} planes of ${EDGE} × ${EDGE}`, folder, {
  scopeflow: ours('run', 'focus.yaml'),
  SciPy: peer(['numpy', 'scipy'], 'stitch.py', 'focus', `${EDGE}`),
});
