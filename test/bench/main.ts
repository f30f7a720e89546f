// `npm run bench -- [NAME…]` runs the benchmarks in this folder; by default all of them.
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { removeFolders } from '../support/folders.js';

const known = readdirSync(new URL('.', import.meta.url)).flatMap((file) => /^(.*)\.bench\.js$/.exec(file)?.[1] ?? []);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : known;
if (chosen.some((name) => !known.includes(name))) {
  console.error(`The benchmarks are: ${known.join(', ')}`);
  process.exit(2);
}
process.env.SCOPEFLOW_CACHE = 'off';
console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}`);
for (const name of chosen) {
  try {
    await import(`./${name}.bench.js`);
  } finally {
    removeFolders();
  }
}
