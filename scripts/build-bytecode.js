// Runs a little of what most graphs use, so that V8 compiles it, and keeps the bytecode beside the bundle.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import v8 from 'node:v8';
import { load, saveBytecode } from '../dist/loader.cjs';

// The build's result must not depend on its caller's settings.
for (const name of Object.keys(process.env)) if (name.startsWith('SCOPEFLOW_')) delete process.env[name];

const MAKE = `scopeflow: 1
nodes:
  cells: { type: image.simulate, with: { width: 64, height: 64 } }
  save: { type: image.write, in: { image: cells }, with: { path: cells.ome.tif } }`;
const MEASURE = `scopeflow: 1
params:
  sigma: { type: number, default: 1.5 }
nodes:
  raw: { type: image.read, with: { path: cells.ome.tif } }
  smooth:
    type: filter.gaussian
    in: { image: raw }
    with: { sigma: '\${sigma}' }
  bright: { type: threshold.otsu, in: { image: smooth } }
  objects: { type: segment.label, in: { mask: bright } }
  measured: { type: measure.regions, in: { labels: objects, image: raw } }
  small: { type: image.bin, in: { image: smooth } }
  saveImage: { type: image.write, in: { image: small }, with: { path: 'out/{name}.ome.tif' } }
  saveTable: { type: table.write, in: { table: measured }, with: { path: out/objects.csv } }`;

/** A worker may start before or after a run has set its flags. */
function forWorkers() {
  for (const name of ['engine/pixels/map-pixels.ts', 'engine/pixels/convolve.ts']) load(name);
  saveBytecode(false);
  load('ui/cli/v8-flags.ts').tuneV8();
  saveBytecode(false);
}

async function forMain() {
  const [home, folder] = [process.cwd(), mkdtempSync(join(tmpdir(), 'scopeflow-build-'))];
  process.env.SCOPEFLOW_CACHE = join(folder, 'cache');
  // The main thread reads its bytecode before any flag is set.
  v8.setFlagsFromString = () => {};
  try {
    process.chdir(folder);
    writeFileSync('make.yaml', MAKE);
    writeFileSync('measure.yaml', MEASURE);
    const { loadGraph, runGraph } = load('ui/library.ts');
    await runGraph(await loadGraph('make.yaml'), { threads: 1 });
    process.argv.splice(2, Infinity, 'run', 'measure.yaml', '--threads', '1');
    await load('ui/cli/main.ts').default;
    saveBytecode(true);
  } finally {
    process.chdir(home);
    rmSync(folder, { recursive: true, force: true });
  }
}

await (process.argv[2] === 'main' ? forMain() : forWorkers());
