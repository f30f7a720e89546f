/** Finds a plug-in's code, and tells whether that has changed, without running any of it. */
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { resolve as resolveImport } from 'import-meta-resolve';
import { errorCode, fileError, messageOf, ScopeflowError } from '../errors.js';
import { fileNamed } from '../graph/subgraph.js';
import { displayPath } from '../text/paths.js';

const PACKAGE = /^(@[\w.-]+\/)?\w[\w.-]*/;
const SCRIPT = /\.[cm]?js$/;
const RELATIVE_PATH = /(['"`])(\.\.?\/[^'"`\n]+)\1/g;
const IMPORTED = /\b(?:from|import|require)\s*\(?\s*['"]([@#\w][^'"\n]*)['"]/g;
/** A larger file, such as a model, counts by its size and time. */
const MOST_HASHED = 16e6;

const importedFrom = (file: string, specifier: string): string =>
  fileURLToPath(resolveImport(specifier, pathToFileURL(file).href));

function entryOfFolder(folder: string): string {
  const manifest = join(folder, 'package.json');
  const { name, exports } = (existsSync(manifest) ? JSON.parse(readFileSync(manifest, 'utf8')) : {}) as {
    name?: string;
    exports?: unknown;
  };
  return name && exports ? importedFrom(manifest, name) : createRequire(manifest).resolve(folder);
}

function entryOfPackage(name: string, from: string): string {
  if (!PACKAGE.test(name) || name.includes(':'))
    throw new ScopeflowError('this is neither a path nor the name of a package; start a path with ./');
  for (const importer of [from, fileURLToPath(import.meta.url)]) {
    try {
      return importedFrom(importer, name);
    } catch (error) {
      if (errorCode(error) !== 'ERR_MODULE_NOT_FOUND') throw error;
    }
  }
  const install = `npm install ${PACKAGE.exec(name)?.[0]}`;
  throw new ScopeflowError(
    `no such package is installed; run "${install}" in ${displayPath(dirname(from)) || '.'}, or start a path with ./`,
  );
}

/** The module that an entry of `plugins` in the file `from` stands for. */
export function entryOf(name: string, from: string): string {
  const path = fileNamed(name, from);
  const isPath = /^[.~$]/.test(name) || isAbsolute(name) || (SCRIPT.test(name) && existsSync(path));
  try {
    if (!isPath) return realpathSync(entryOfPackage(name, from));
    return realpathSync(statSync(path).isDirectory() ? entryOfFolder(path) : path);
  } catch (error) {
    const plain = error instanceof ScopeflowError ? error : fileError(error, 'read', path);
    if (plain instanceof ScopeflowError) throw plain;
    throw new ScopeflowError(`it has no module to load (${messageOf(error).split('\n')[0]}); check its package.json`);
  }
}

/** The nearest file at this path from a folder or one above it. */
function nearestFile(folder: string, path: string): string | undefined {
  if (existsSync(join(folder, path))) return join(folder, path);
  return dirname(folder) === folder ? undefined : nearestFile(dirname(folder), path);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The files that a script names by relative paths, and the manifests of the packages that it imports. */
function namedBy(file: string, text: string): string[] {
  const folder = dirname(file);
  const paths = [...text.matchAll(RELATIVE_PATH)].map(([, , path]) => resolve(folder, path));
  const imported = [...text.matchAll(IMPORTED)].flatMap(([, specifier]) => {
    try {
      if (specifier.startsWith('#')) return importedFrom(file, specifier);
    } catch {
      return []; // Loading it will say what is wrong.
    }
    const name = PACKAGE.exec(specifier)?.[0] ?? 'scopeflow';
    return name === 'scopeflow' ? [] : (nearestFile(folder, join('node_modules', name, 'package.json')) ?? []);
  });
  return [...paths.flatMap((path) => [path, `${path}.js`, join(path, 'index.js')]), ...imported].filter(isFile);
}

/** A hash of a module and of all that it names. It does not depend on where they are installed. */
export function identityOf(entry: string): string {
  const hash = createHash('sha256');
  const files = new Set([entry]);
  for (const file of files) {
    const { size, mtimeMs } = statSync(file);
    const content = size > MOST_HASHED ? String(mtimeMs) : readFileSync(file);
    hash.update(`${size}:`).update(content);
    if (SCRIPT.test(file)) for (const other of namedBy(file, content.toString())) files.add(realpathSync(other));
  }
  return hash.digest('hex').slice(0, 16);
}
