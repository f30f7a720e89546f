import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { root } from './sources.js';

/** Writes the declarations of the library and of what they refer to, which is a small part of the source. */
export function buildTypes() {
  const outDir = join(root, 'dist', 'types');
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), (path) => readFileSync(path, 'utf8'));
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const entry = join(root, 'ui', 'library.ts');
  const emitting = {
    noEmit: false,
    incremental: false,
    declaration: true,
    emitDeclarationOnly: true,
    stripInternal: true,
    outDir,
  };
  const program = ts.createProgram([entry, ...fileNames.filter((file) => file.endsWith('.d.ts'))], {
    ...options,
    ...emitting,
  });
  rmSync(outDir, { recursive: true, force: true });
  // A set also visits what is added meanwhile.
  const sources = new Set([entry]);
  for (const source of sources) {
    const { diagnostics, emitSkipped } = program.emit(program.getSourceFile(source), (path, text) => {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
      for (const { fileName } of ts.preProcessFile(text).importedFiles)
        if (fileName.startsWith('.')) sources.add(join(dirname(source), fileName.replace(/\.js$/, '.ts')));
    });
    if (emitSkipped || diagnostics.length > 0)
      throw new Error(
        `${relative(root, source)}: ${ts.flattenDiagnosticMessageText(diagnostics[0]?.messageText, '\n')}`,
      );
  }
}
