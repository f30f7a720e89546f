// Five per-pixel nodes against one, on the CPU; then the CPU against the GPU, if there is one.
import { spawnSync } from 'node:child_process';
import { CLI } from '../support/cli.js';
import { folderWith } from '../support/folders.js';
import { ours, race, timed } from './race.js';

const FRAMES = Number(process.env.SCOPEFLOW_BENCH_FRAMES ?? 64);
const MOST_RATIO = 1.5;

const graphOf = (nodes: string): string => `scopeflow: 1
nodes:
  raw: { type: image.read, with: { path: in.ome.tif } }
${nodes}
  save: { type: image.write, in: { image: last }, with: { path: out/result.ome.tif } }`;

const folder = folderWith({
  'make.yaml': `scopeflow: 1
nodes:
  film: { type: image.simulate, with: { width: 2048, height: 2048, frames: ${FRAMES} } }
  one: { type: image.select, in: { image: film }, with: { channels: 0 } }
  save: { type: image.write, in: { image: one }, with: { path: in.ome.tif } }`,
  'one.yaml': graphOf(`  last: { type: intensity.multiply, in: { image: raw }, with: { factor: 1.7, dtype: uint16 } }`),
  'five.yaml': graphOf(`  less: { type: intensity.subtract, in: { image: raw }, with: { value: 100, dtype: float32 } }
  more: { type: intensity.multiply, in: { image: less }, with: { factor: 1.7 } }
  moved: { type: image.math, in: { a: more }, with: { expression: a + 20 } }
  capped: { type: image.math, in: { a: moved }, with: { expression: 'min(a, 4000)' } }
  last: { type: image.convert, in: { image: capped }, with: { dtype: uint16 } }`),
  'gamma.yaml': graphOf(`  last: { type: image.math, in: { a: raw }, with: { expression: (a / 4096) ^ 0.45 } }`),
  'blur.yaml': graphOf(`  last: { type: filter.gaussian, in: { image: raw }, with: { sigma: 8 } }`),
});
timed(ours('run', 'make.yaml'), folder);

const size = `${FRAMES} planes of 2048 × 2048`;
const best = { one: Infinity, five: Infinity };
for (let round = 0; round < 5; round++) {
  for (const name of ['one', 'five'] as const)
    best[name] = Math.min(best[name], timed(ours('run', `${name}.yaml`, '--gpu', 'off'), folder).seconds);
}
const ratio = best.five / best.one;
console.log(`\nPer-pixel nodes on the CPU, ${size}`);
console.log(
  `  one ${best.one.toFixed(2)} s, five ${best.five.toFixed(2)} s: ${ratio.toFixed(2)} ×, of at most ${MOST_RATIO}`,
);
if (ratio > MOST_RATIO) process.exitCode = 1;

const devices = spawnSync(process.execPath, [CLI, 'devices', '--json'], { encoding: 'utf8' });
const [adapter] = (JSON.parse(devices.stdout) as { adapters: { name: string; software: boolean }[] }).adapters;
if (!adapter) console.log('\nThere is no GPU adapter to compare with.');
else {
  console.log(
    `\nThe GPU is ${adapter.name}${adapter.software ? ', a software adapter that says nothing of hardware' : ''}.`,
  );
  for (const [name, title] of Object.entries({
    five: 'Five per-pixel nodes',
    gamma: 'A power',
    blur: 'A Gaussian of σ = 8',
  })) {
    const entrants = ['off', 'on', 'auto'].map((mode) => [`--gpu ${mode}`, ours('run', `${name}.yaml`, '--gpu', mode)]);
    race(`${title}, ${size}`, folder, Object.fromEntries(entrants), adapter.software ? 1 : 3);
  }
}
