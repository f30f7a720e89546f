// Builds `dist/`, which users run: all code in one script, with V8's bytecode for it, and a stub for each entry point.
// Loading the same code as modules, and compiling it afresh on each thread, takes twice as long.
import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import * as esbuild from 'esbuild';
import { filesIn, LAYERS, root } from './sources.js';

const CLI = 'ui/cli/main.ts';
const LIBRARY = 'ui/library.ts';
const FLAGS = 'ui/cli/v8-flags.ts';
const WORKERS = {
  worker: 'engine/compute/worker.ts',
  'native-worker': 'hardware/drivers/native/native-worker.ts',
};
/** Where the source names a worker's file, which in `dist/` is CommonJS. */
const WORKER_URL = new RegExp(`new URL\\('\\./(${Object.keys(WORKERS).join('|')})\\.js'`, 'g');
/** Runs on the thread of Node's module loader, and so by itself. */
const HOOKS = 'engine/plugins/hooks.ts';

/** Packages that carry WebAssembly, fonts or native code beside their scripts, and so stay out of the bundle. */
const EXTERNAL = [
  'onnxruntime-web',
  '@jsquash/jpeg',
  'h5wasm',
  'koffi',
  'webgpu',
  'serialport',
  'seek-bzip',
  '@resvg/resvg-wasm',
  '@expo-google-fonts/arimo',
];

/** Large packages that few graphs use. Each gets a file of its own, since every thread reads all of the bundle. */
const APART = {
  'gpu.js': './gpujs.js',
  geotiff: './geotiff.js',
  zstddec: './zstd-decoder.js',
  'numcodecs/zstd': './zstd-encoder.js',
};

const BUNDLING = { bundle: true, mainFields: ['module', 'main'], conditions: ['es2015', 'module'], metafile: true };

const inDist = (name) => join(root, 'dist', name);
const nameOf = (path) => relative(root, path).replaceAll('\\', '/');

/** A worker finds a kernel by its module's URL, so each of these gets one of its own: the bundle's, and `#` its name. */
const ownUrls = (names) => ({
  name: 'own-urls',
  setup(build) {
    build.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      if (!names.includes(nameOf(path))) return undefined;
      const url = `(importMeta.url + ${JSON.stringify(`#${nameOf(path)}`)})`;
      const source = readFileSync(path, 'utf8').replace(WORKER_URL, "new URL('./$1.cjs'");
      return { contents: source.replaceAll('import.meta.url', url), loader: 'ts' };
    });
  },
});

const keepApart = {
  name: 'keep-apart',
  setup(build) {
    build.onResolve({ filter: /^\w/ }, ({ path }) =>
      Object.hasOwn(APART, path) ? { path: APART[path], external: true } : undefined,
    );
  },
};

async function writeApart(options) {
  const { metafile } = await esbuild.build({
    ...options,
    ...BUNDLING,
    entryPoints: Object.entries(APART).map(([name, file]) => ({ in: name, out: basename(file, '.js') })),
    outdir: 'dist',
    splitting: true,
    // GPU.js asks for it, and does without.
    external: ['gl'],
    // Bundled CommonJS packages require Node's own modules.
    banner: {
      js: "import { createRequire as __requireFrom } from 'node:module';\nconst require = __requireFrom(import.meta.url);",
    },
  });
  return Object.keys(metafile.inputs);
}

/** ASCII needs no decoding. esbuild leaves other characters in patterns and tagged templates, where escapes serve too. */
const inAscii = (code) =>
  code.replace(/[\x80-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** The script is a function that gives, by name, a function for each module that is loaded from outside. */
async function writeScript(options) {
  const withUrls = filesIn(...LAYERS)
    .filter((file) => file.endsWith('.ts') && readFileSync(file, 'utf8').includes('import.meta.url'))
    .map(nameOf);
  const names = new Set([CLI, LIBRARY, FLAGS, ...Object.values(WORKERS), ...withUrls]);
  const table = [...names].map((name) => `'${name}': () => require('./${name}')`);
  table.push(`'import-meta-resolve': () => require('import-meta-resolve')`);
  const { metafile, outputFiles } = await esbuild.build({
    ...options,
    ...BUNDLING,
    stdin: { contents: `modules = { ${table.join(', ')} };`, resolveDir: root },
    plugins: [ownUrls(withUrls), keepApart],
    format: 'cjs',
    external: EXTERNAL,
    alias: { rxjs: join(root, 'node_modules/rxjs/dist/esm/index.js') },
    define: { ...options.define, 'import.meta': 'importMeta' },
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: 'none',
    write: false,
  });
  // A script that comes from bytecode cannot import, so the loader does that for it.
  const code = inAscii(outputFiles[0].text).replace(/(?<![\w$.])import\(/g, 'importModule(');
  // The brackets have V8 compile the function at once.
  writeFileSync(
    inDist('bundle.cjs'),
    `(typeof module === 'object' ? module : {}).exports = (function (require, importMeta, importModule) {
'use strict';
let modules;
${code}
return modules;
});
`,
  );
  return Object.keys(metafile.inputs);
}

async function writeStubs(options) {
  const { metafile } = await esbuild.build({
    ...options,
    entryPoints: [LIBRARY],
    metafile: true,
    write: false,
  });
  const exported = Object.values(metafile.outputs)[0].exports.join(', ');
  const stub = (body) => `import { load } from './loader.cjs';\n\n${body}\n`;
  copyFileSync(join(root, 'scripts', 'bundle-loader.cjs'), inDist('loader.cjs'));
  writeFileSync(inDist('cli.js'), `#!/usr/bin/env node\n${stub(`await load('${CLI}').default;`)}`, { mode: 0o755 });
  writeFileSync(inDist('library.js'), stub(`export const { ${exported} } = load('${LIBRARY}', { bytecode: false });`));
  for (const [name, path] of Object.entries(WORKERS))
    writeFileSync(inDist(`${name}.cjs`), `require('./loader.cjs').load('${path}');\n`);
  await esbuild.build({ ...options, entryPoints: [HOOKS], bundle: true, outfile: inDist('plugin-hooks.js') });
}

/** Gives the files that went into the bundle. */
export async function buildBundle(options) {
  const [script, apart] = await Promise.all([writeScript(options), writeApart(options), writeStubs(options)]);
  for (const thread of ['worker', 'main'])
    execFileSync(process.execPath, [join(root, 'scripts', 'build-bytecode.js'), thread], { stdio: 'pipe' });
  return [...script, ...apart];
}
