import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as esbuild from 'esbuild';
import { buildBundle } from './build-bundle.js';
import { buildPage } from './build-page.js';
import { buildSimd } from './build-simd.js';
import { filesIn, LAYERS, root } from './sources.js';

const PAGE = join(root, 'ui', 'editor', 'main.tsx');

async function bundle(options) {
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  mkdirSync(join(root, 'dist'));
  const inputs = [...(await buildBundle(options)), ...(await buildPage(PAGE, join(root, 'dist', 'editor')))];
  writeFileSync(join(root, 'dist', 'THIRD-PARTY-LICENSES.txt'), licencesOf(inputs));
}

function licencesOf(inputs) {
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const notices = [...folders].sort().map((path) => {
    const folder = join(root, path);
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
  });
  return notices.join(`\n${'-'.repeat(80)}\n\n`);
}

/** `build/` mirrors the source module by module, for the workers of tests, the generators and the benchmarks. */
async function mirror(options) {
  const folders = [...LAYERS, 'test/bench', 'test/support'];
  for (const folder of folders.map((name) => join(root, 'build', name)).filter(existsSync)) {
    rmSync(folder, { recursive: true });
  }
  const entryPoints = filesIn(...folders).filter(
    (file) => /(?<!\.as|\.d)\.ts$/.test(file) && !file.startsWith(dirname(PAGE)),
  );
  await esbuild.build({ ...options, entryPoints, outdir: 'build', outbase: root });
}

export async function build(identity) {
  await buildSimd();
  const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const options = {
    absWorkingDir: root,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    define: { SCOPEFLOW_BUILD: JSON.stringify(`${version}+${identity}`) },
    logLevel: 'warning',
  };
  await Promise.all([bundle(options), mirror(options)]);
}
