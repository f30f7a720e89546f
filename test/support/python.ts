import { spawnSync } from 'node:child_process';

const CANDIDATES = [process.env.SCOPEFLOW_PYTHON, '/usr/bin/python3', 'python3', 'python'].filter(Boolean) as string[];

/** A Python that has these modules, if there is one. */
export function pythonWith(...modules: string[]): string | undefined {
  const probe = 'import sys, importlib.util as u; sys.exit(not all(map(u.find_spec, sys.argv[1:])))';
  return CANDIDATES.find((python) => spawnSync(python, ['-c', probe, ...modules]).status === 0);
}

/** Runs a script, with `args` in `sys.argv[1:]`, and parses what it prints as JSON. */
export function runPython(python: string, script: string, ...args: string[]) {
  const { status, stdout, stderr } = spawnSync(python, ['-c', script, ...args], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) throw new Error(stderr);
  return stdout.trim() === '' ? undefined : JSON.parse(stdout);
}
