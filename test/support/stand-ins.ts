// Stand-ins for the vendors' C libraries, built from test/hardware/stand-ins/.
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { folderWith, ROOT } from './folders.js';
import { describeIf } from './suites.js';

export const NATIVE_DRIVERS = ['hamamatsu-dcam', 'photometrics-pvcam', 'pco', 'ni-daqmx', 'zwo-efw'];
const SOURCES = join(ROOT, 'test', 'hardware', 'stand-ins');

function hasKoffi() {
  try {
    return Boolean(createRequire(import.meta.url).resolve('koffi'));
  } catch {
    return false;
  }
}

export const hasStandIns = process.platform !== 'win32' && spawnSync('cc', ['--version']).status === 0 && hasKoffi();

export const describeWithStandIns = (name: string, suite: () => void) =>
  describeIf(hasStandIns, 'the C compiler cc, on Linux or macOS, and the package koffi', name, suite);

/** Compiles them, unless that was done for these sources. */
function compiled(): string {
  const files = readdirSync(SOURCES).map((name) => join(SOURCES, name));
  const hash = files.reduce((sum, file) => sum.update(readFileSync(file)), createHash('sha256')).digest('hex');
  const library = join(ROOT, 'build', 'cache', `stand-ins-${hash.slice(0, 16)}.so`);
  if (existsSync(library)) return library;
  const flags = ['-std=gnu11', '-shared', '-fPIC', '-fvisibility=hidden', '-o', `${library}.${process.pid}`];
  execFileSync('cc', [...flags, ...files.filter((file) => file.endsWith('.c')), '-ldl']);
  renameSync(`${library}.${process.pid}`, library);
  return library;
}

/**
 * A fresh copy of the stand-ins. `library` is the path for each of the `NATIVE_DRIVERS`. It is steered and watched
 * through files, so it may be loaded by this process or by another.
 */
export function buildStandIns() {
  const library = join(folderWith(), 'stand-ins.so');
  copyFileSync(compiled(), library);
  let settings: Record<string, number> = {};

  /** A function's name makes it return that code, and `hang:NAME` makes it wait. The others are in the C files. */
  function set(changes: Record<string, number>) {
    Object.assign(settings, changes);
    const lines = Object.entries(settings).map(([key, value]) => `${key} ${value}\n`);
    writeFileSync(`${library}.next`, lines.join(''));
    renameSync(`${library}.next`, `${library}.settings`);
  }

  /** The words of each line of the log, or those after the first in the lines of one kind. */
  function log(kind?: string): string[][] {
    const lines = readFileSync(`${library}.log`, 'utf8').split('\n').slice(0, -1);
    const all = lines.map((line) => line.split(' '));
    return kind === undefined ? all : all.filter(([first]) => first === kind).map((words) => words.slice(1));
  }

  function reset() {
    settings = {};
    set({});
    writeFileSync(`${library}.log`, '');
  }

  const count = (call: string) => log('call').filter(([name]) => name === call).length;

  reset();
  return {
    library,
    set,
    log,
    reset,
    count,
    /** Edges on the cameras' trigger inputs, besides those of the card. */
    pulse: (times = 1) => set({ pulses: (settings.pulses ?? 0) + times }),
    /** The last value of each `line`, `volts`, `slot` or `set`. */
    latest: (kind: string) => Object.fromEntries(log(kind).map(([name, value]) => [name, Number(value)])),
    /** What the caller did wrong, and what it has not given back. */
    faults() {
      const held: Record<string, number> = {};
      for (const [what, change] of log('hold')) held[what] = (held[what] ?? 0) + Number(change);
      const kept = Object.entries(held).filter(([, left]) => left !== 0);
      return [
        ...log('violation').map((words) => words.join(' ')),
        ...kept.map(([what, left]) => `holds ${left} ${what}`),
      ];
    },
    /** Resolves once the function has been called again. */
    async hears(call: string) {
      for (const before = count(call); count(call) === before;) await delay(2, undefined, { ref: false });
    },
  };
}
