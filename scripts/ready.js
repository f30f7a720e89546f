// Installs and builds whatever is missing or stale. Uses only Node's own modules, as it runs on a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { filesIn, hashOf, LAYERS, root } from './sources.js';

const lockFile = join(root, 'package-lock.json');

function run(command, words, options = {}) {
  // Standard output is kept for the results of `npm start`.
  const { status } = spawnSync(command, words, { cwd: root, stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

function isInstalled() {
  const record = join(root, 'node_modules', '.package-lock.json');
  if (!existsSync(record)) return false;
  const installed = JSON.parse(readFileSync(record, 'utf8')).packages;
  return Object.entries(JSON.parse(readFileSync(lockFile, 'utf8')).packages).every(
    ([path, wanted]) => path === '' || wanted.optional || installed[path]?.version === wanted.version,
  );
}

// During `prepare`, npm has just installed the packages itself.
if (process.env.npm_lifecycle_event !== 'prepare' && !isInstalled()) {
  console.error('Installing packages…');
  const words = ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  run('npm', words, { shell: process.platform === 'win32' });
}

const product = filesIn(...LAYERS).filter((file) => !file.endsWith('.wasm.ts'));
const identity = hashOf([...product, join(root, 'package.json'), ...[lockFile].filter(existsSync)]);
const stamp = identity + hashOf(filesIn('scripts', 'test/bench', 'test/support'));
const stampFile = join(root, 'build', 'cache', 'stamp');
const isBuilt = existsSync(join(root, 'dist', 'cli.js')) && existsSync(stampFile);
if (!isBuilt || readFileSync(stampFile, 'utf8') !== stamp) {
  console.error('Building…');
  await (await import('./build.js')).build(identity);
  mkdirSync(dirname(stampFile), { recursive: true });
  writeFileSync(stampFile, stamp);
}

if (process.argv.includes('--types')) (await import('./build-types.js')).buildTypes();
