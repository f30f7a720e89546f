// Becomes dist/loader.cjs, through which each entry point reaches the one copy of the bundle on its thread.
// It is CommonJS, which spares each worker the start of Node's loader for ES modules.
const { readFileSync, renameSync, rmSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { cachedDataVersionTag } = require('node:v8');
const { Script } = require('node:vm');
const { isMainThread, threadId } = require('node:worker_threads');

const BUNDLE = join(__dirname, 'bundle.cjs');
const { href: url } = pathToFileURL(__filename);

let script;
let modules;

/** Bytecode serves only the version of V8, and the flags, that it was made with. Workers need far less of it. */
const bytecodeFile = (forMain = isMainThread) =>
  join(__dirname, `${forMain ? 'main' : 'worker'}-${cachedDataVersionTag()}.bytecode`);

function readBytecode() {
  try {
    return readFileSync(bytecodeFile());
  } catch {
    return undefined;
  }
}

/** Keeps the bytecode of every function that has run so far, unless the folder cannot be written. */
function saveBytecode(forMain) {
  const file = bytecodeFile(forMain);
  const draft = `${file}.${process.pid}.${threadId}`;
  try {
    writeFileSync(draft, '', { flag: 'wx' });
  } catch {
    return;
  }
  try {
    writeFileSync(draft, script.createCachedData());
    renameSync(draft, file);
  } catch {
    rmSync(draft, { force: true });
  }
}

function fromScript() {
  const cachedData = readBytecode();
  script = new Script(readFileSync(BUNDLE, 'latin1'), { filename: BUNDLE, cachedData });
  const bundle = script.runInThisContext();
  // The package was built with another release of Node.
  if (!cachedData || script.cachedDataRejected) saveBytecode();
  return bundle;
}

const importMeta = { url, resolve: (specifier) => load('import-meta-resolve').resolve(specifier, url) };
const importModule = async (specifier) =>
  String(specifier).startsWith(`${url}#`) ? load(specifier.slice(url.length + 1)) : import(specifier);

/** Runs a module of the bundle, and gives its exports. Without `bytecode`, tools that hook `require` see the bundle. */
function load(name, { bytecode = true } = {}) {
  modules ??= (bytecode ? fromScript() : require(BUNDLE))(require, importMeta, importModule);
  return modules[name]();
}

module.exports = { load, saveBytecode };
