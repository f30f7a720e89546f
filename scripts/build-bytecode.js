// Runs a little of what most graphs use, so that V8 compiles it, and keeps the bytecode beside the bundle.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { load, saveBytecode } from '../dist/loader.cjs';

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

const folder = mkdtempSync(join(tmpdir(), 'scopeflow-build-'));
const [make, measure] = ['make.yaml', 'measure.yaml'].map((name) => join(folder, name));
process.env.SCOPEFLOW_CACHE = join(folder, 'cache');
const home = process.cwd();
try {
  process.chdir(folder);
  writeFileSync(make, MAKE);
  writeFileSync(measure, MEASURE);
  // Not `run`, which sets flags of V8 at once.
  process.argv.splice(2, Infinity, 'validate', make);
  await load('ui/cli/main.ts').default;
  const { loadGraph, runGraph } = load('ui/library.ts');
  for (const file of [make, measure]) {
    const { errors } = await runGraph(await loadGraph(file), { threads: 1 });
    if (errors.length > 0) throw errors[0];
  }
  saveBytecode();
  // Workers mostly start after a run has set its flags.
  load('ui/cli/v8-flags.ts').tuneV8();
  saveBytecode();
} finally {
  process.chdir(home);
  rmSync(folder, { recursive: true, force: true });
}
