// Becomes dist/loader.js, through which each entry point reaches the one copy of the bundle on its thread.
import { createRequire } from 'node:module';

// Importing Node's modules would also load all that they put off until it is used.
const require = createRequire(import.meta.url);
const { readFileSync, writeFileSync } = require('node:fs');
const { cachedDataVersionTag } = require('node:v8');
const { Script } = require('node:vm');

const BUNDLE = require.resolve('./bundle.cjs');
const OWN = `${import.meta.url}#`;

let script;
let modules;

/** Bytecode serves only the version of V8, and the flags, that it was made with. */
const bytecodeFile = () => new URL(`bundle-${cachedDataVersionTag()}.bytecode`, import.meta.url);

function readBytecode() {
  try {
    return readFileSync(bytecodeFile());
  } catch {
    return undefined;
  }
}

function compiled() {
  script = new Script(readFileSync(BUNDLE, 'latin1'), { filename: BUNDLE, cachedData: readBytecode() });
  return script.runInThisContext();
}

const importModule = async (specifier) =>
  String(specifier).startsWith(OWN) ? load(specifier.slice(OWN.length)) : import(specifier);

/** Runs a module of the bundle, and gives its exports. Without `bytecode`, tools that hook `require` see the bundle. */
export function load(name, { bytecode = true } = {}) {
  modules ??= (bytecode ? compiled() : require(BUNDLE))(require, import.meta, importModule);
  return modules[name]();
}

/** Keeps the bytecode of every function that has run so far. */
export const saveBytecode = () => writeFileSync(bytecodeFile(), script.createCachedData());
