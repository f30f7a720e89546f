// A child process that records a long stack, and prints the number of each plane that is safe.
import { writeSync } from 'node:fs';
import { Resources, Work } from '../../engine/compute/work.js';
import type { Compression } from '../../engine/formats/format.js';
import { recorderFor } from '../../hardware/recording/formats.js';
import { appendPlane, takeAt } from './takes.js';

const [path, compression, shape] = process.argv.slice(2) as [string, Compression, string];
const take = takeAt(path, JSON.parse(shape));
const work = new Work(new Resources(1, 1e9, () => {}), new AbortController().signal);
const recording = await (await recorderFor({ takes: [take], compression, overwrite: false, work })).begin(take);
let last = Promise.resolve();
for (let z = 0; z < take.description.shape.z; z++) {
  const next = appendPlane(recording, take, z).then(() => void writeSync(1, `${z}\n`));
  await last;
  last = next;
}
// It never closes the recording, and ends with the test that started it.
process.stdin.resume();
