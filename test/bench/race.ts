import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CLI } from '../support/cli.js';
import { ROOT } from '../support/folders.js';
import { pythonWith } from '../support/python.js';

/** A command, or the reason why it cannot run here. */
export type Entrant = string[] | string;

export const ours = (...words: string[]): Entrant => [process.execPath, CLI, ...words];

/** A script of test/bench/peers, if Python has the modules it needs. */
export function peer(modules: string[], script: string, ...args: string[]): Entrant {
  const python = pythonWith(...modules);
  return python
    ? [python, '-B', join(ROOT, 'test/bench/peers', script), ...args]
    : `needs Python with ${modules.join(', ')}`;
}

const MOST_ROUNDS = Number(process.env.SCOPEFLOW_BENCH_ROUNDS ?? Infinity);
const GNU_TIME = process.platform === 'linux' && existsSync('/usr/bin/time') ? ['/usr/bin/time', '-f', '%M'] : [];

/** Runs a whole process in the folder, with an empty `out` in it unless it is `resumed`. Peak memory needs GNU time. */
export function timed(
  command: Entrant,
  folder: string,
  { resumed = false } = {},
): { seconds: number; megabytes: number } {
  if (!resumed) rmSync(join(folder, 'out'), { recursive: true, force: true });
  mkdirSync(join(folder, 'out'), { recursive: true });
  const [program, ...words] = [...GNU_TIME, ...command];
  const start = performance.now();
  const { status, stderr } = spawnSync(program, words, {
    cwd: folder,
    encoding: 'utf8',
    // A cache is written as usual, but goes with `out`.
    env: { ...process.env, SCOPEFLOW_CACHE: join(folder, 'out', '.cache') },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${[...command].join(' ')} failed: ${stderr}`);
  return { seconds, megabytes: GNU_TIME.length > 0 ? Number(stderr.trim().split('\n').at(-1)) / 1024 : NaN };
}

/** Times the entrants in turn, and prints the best round of each beside the first entrant's. */
export function race(title: string, folder: string, entrants: Record<string, Entrant>, rounds = 3) {
  console.log(`\n${title}`);
  const best = new Map<string, ReturnType<typeof timed>>();
  for (let round = 0; round < Math.min(rounds, MOST_ROUNDS); round++) {
    for (const [name, command] of Object.entries(entrants)) {
      const figures = typeof command === 'string' ? undefined : timed(command, folder);
      if (figures && figures.seconds < (best.get(name)?.seconds ?? Infinity)) best.set(name, figures);
    }
  }
  const [first] = best.values();
  for (const [name, command] of Object.entries(entrants)) {
    const figures = best.get(name);
    const memory = figures?.megabytes ? `${figures.megabytes.toFixed(0).padStart(6)} MB` : '';
    const result =
      figures &&
      `${figures.seconds.toFixed(2).padStart(7)} s${memory}${(figures.seconds / first.seconds).toFixed(1).padStart(7)} ×`;
    console.log(`  ${name.padEnd(34)}${result ?? `  not run: ${command}`}`);
  }
}
