import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import * as esbuild from 'esbuild';
import { root } from './sources.js';

/** Bundles a page for the browser as `index.html`, `main.js` and `main.css`. Gives the files that went into it. */
export async function buildPage(entry, outdir) {
  const { metafile } = await esbuild.build({
    absWorkingDir: root,
    entryPoints: { main: entry },
    outdir,
    bundle: true,
    format: 'esm',
    target: ['chrome111', 'firefox115', 'safari16.4'],
    jsx: 'automatic',
    jsxImportSource: 'preact',
    loader: { '.svg': 'dataurl', '.png': 'file' },
    minify: true,
    metafile: true,
    logLevel: 'warning',
    // litegraph's number widget has one. The editor does not use that, and the page's policy forbids it.
    logOverride: { 'direct-eval': 'silent' },
  });
  copyFileSync(join(root, 'ui/editor/index.html'), join(outdir, 'index.html'));
  return Object.keys(metafile.inputs);
}
