import { simulatedBatch } from '../support/ablation.js';
import { folderWith } from '../support/folders.js';
import { ours, peer, race } from './race.js';

const [lines, samples] = (process.env.SIZE ?? '600x3000').split('x').map(Number);
const folder = folderWith({
  ...simulatedBatch(lines, samples, { spikes: 0.001 }),
  'clean.yaml': `scopeflow: 1
nodes:
  scan: { type: ablation.read, with: { path: section.b, spotSize: 20, speed: 100 } }
  clean: { type: filter.despike, in: { image: scan } }
  save: { type: image.write, in: { image: clean }, with: { path: out/clean.npy } }`,
});

race(`Reading and despiking ${lines} lines of ${samples} samples and 3 isotopes`, folder, {
  scopeflow: ours('run', 'clean.yaml'),
  'scopeflow, the graph ablation-map': ours(
    ...'run ablation-map --set input=section.b --set standards=standards.csv --set despike=8'.split(' '),
  ),
  'NumPy and SciPy': peer(['scipy'], 'ablation.py'),
});
