import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as esbuild from 'esbuild';
import { buildPage } from './build-page.js';
import { buildSimd } from './build-simd.js';
import { filesIn, LAYERS, root } from './sources.js';

const ENTRIES = {
  cli: 'ui/cli/main.ts',
  library: 'ui/library.ts',
  worker: 'engine/compute/worker.ts',
  'native-worker': 'hardware/drivers/native/native-worker.ts',
  'plugin-hooks': 'engine/plugins/hooks.ts',
};
const PAGE = join(root, 'ui', 'editor', 'main.tsx');

/** Packages that carry WebAssembly, fonts or native code beside their scripts, and so stay out of the bundle. */
const EXTERNAL = [
  'onnxruntime-web',
  '@jsquash/jpeg',
  'h5wasm',
  'koffi',
  'serialport',
  'seek-bzip',
  '@resvg/resvg-wasm',
  '@expo-google-fonts/arimo',
];

/** What nearly every graph uses, on every thread. */
const CORE = ['compute', 'data', 'expression', 'math', 'pixels', 'text'].map((folder) => `engine/${folder}`);

/**
 * Has each part that loads on demand import all of the core. esbuild makes a chunk for each set of parts that share a
 * module, which would cut the core into dozens of files, and loading a file costs more than parsing these.
 */
const oneCoreChunk = {
  name: 'one-core-chunk',
  setup(build) {
    const core = filesIn(...CORE).filter((file) => !/(\.as|\.d|worker|pool|work|cache|budget|pace)\.ts$/.test(file));
    const imports = core.map((file) => `import ${JSON.stringify(file)};`).join('');
    const onDemand = filesIn(...LAYERS).flatMap((file) =>
      [...readFileSync(file, 'utf8').matchAll(/import\('(\..*?)\.js'\)/g)].map(([, path]) =>
        join(file, '..', `${path}.ts`),
      ),
    );
    const parts = new Set([...onDemand, ...[ENTRIES.library, ENTRIES.worker].map((path) => join(root, path))]);
    build.onLoad({ filter: /\.ts$/ }, ({ path }) =>
      parts.has(path) ? { contents: imports + readFileSync(path, 'utf8'), loader: 'ts' } : undefined,
    );
  },
};

/** `dist/` is what users run: bundled, since loading hundreds of small modules would double the start-up time. */
async function bundle(options) {
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  const { metafile } = await esbuild.build({
    ...options,
    entryPoints: ENTRIES,
    plugins: [oneCoreChunk],
    outdir: 'dist',
    bundle: true,
    splitting: true,
    external: EXTERNAL,
    mainFields: ['module', 'main'],
    conditions: ['es2015', 'module'],
    alias: { rxjs: join(root, 'node_modules/rxjs/dist/esm/index.js') },
    metafile: true,
    // Bundled CommonJS packages require Node's own modules.
    banner: {
      js: "import { createRequire as __requireFrom } from 'node:module';\nconst require = __requireFrom(import.meta.url);",
    },
  });
  const page = await buildPage(PAGE, join(root, 'dist', 'editor'));
  const inputs = [...Object.keys(metafile.inputs), ...page];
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
