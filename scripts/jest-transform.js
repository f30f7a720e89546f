import { createHash } from 'node:crypto';
import { relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';

/** Compiles a module for Jest. Its URL is that of its built twin, which is what a worker thread can import. */
export default {
  process(source, file, { config }) {
    const built = resolve(config.rootDir, 'build', relative(config.rootDir, file).replace(/\.ts$/, '.js'));
    return transformSync(source, {
      loader: file.endsWith('x') ? 'tsx' : 'ts',
      jsx: 'automatic',
      jsxImportSource: 'preact',
      format: 'esm',
      target: 'node20',
      sourcefile: file,
      sourcemap: 'inline',
      define: { 'import.meta.url': JSON.stringify(pathToFileURL(built).href) },
      // Globals are twenty times slower than module constants in Jest's sandbox.
      banner: 'const { Math, Number } = globalThis;',
    });
  },
  getCacheKey: (source, file) => createHash('sha256').update(file).update(source).digest('hex'),
};
